import type { Command } from 'commander';
import { formatId } from '../../vendoring/base/product-id.js';
import type { Notice } from '../../vendoring/inventory/notices.js';
import { defineCommand, formatOption } from '../options.js';
import { plain, print, printJson } from '../output.js';
import { openBases, printUnchecked, type ReportOptions } from '../vendoring.js';

export function licenses(program: Command): void {
  defineCommand(
    program,
    'licenses',
    'print the licence notices, or a bill of materials, of all that is installed',
    ['licenses > NOTICES.txt', 'licenses --format cyclonedx > bom.json'],
  )
    .addOption(formatOption('json', 'cyclonedx'))
    .action(async (options: ReportOptions) => {
      const [{ billOfMaterials }, { noticeOf }, { releasesOf }] = await Promise.all([
        import('../../vendoring/inventory/cyclonedx.js'),
        import('../../vendoring/inventory/notices.js'),
        import('../../vendoring/inventory/releases.js'),
      ]);
      const bases = await openBases(options);
      const releases = releasesOf(bases.allEntries());
      const notices = (): Notice[] => releases.map((release) => noticeOf(bases, release));
      if (options.format === 'cyclonedx') printJson(billOfMaterials(bases, releases));
      else if (options.format === 'json') printJson(notices());
      else
        print(
          plain(
            notices()
              .map(asText)
              .join(`\n\n${'-'.repeat(72)}\n\n`),
          ),
        );
      printUnchecked(bases.problems());
    });
}

function asText(notice: Notice): string {
  const { version, expression, homepage, license, text } = notice;
  const links = license.map(({ name, url }) => `${name}: ${url}`);
  return [
    `${formatId(notice)} ${version} (${expression})`,
    ...(homepage ? [homepage] : []),
    ...links,
    ...(text ? ['', text] : []),
  ].join('\n');
}
