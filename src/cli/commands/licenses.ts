import type { Command } from 'commander';
import { formatId } from '../../vendoring/base/product-id.js';
import type { Notice } from '../../vendoring/inventory/notices.js';
import { defineCommand, formatOption } from '../options.js';
import { plain, print, printJson } from '../output.js';
import { openBases, printUnchecked, type ReportOptions } from '../vendoring.js';

const SEPARATOR = `\n\n${'-'.repeat(72)}\n\n`;

export function licenses(program: Command): void {
  defineCommand(
    program,
    'licenses',
    'print the licence notices, or a bill of materials, of all that is installed',
    ['licenses > NOTICES.txt', 'licenses --format cyclonedx > bom.json'],
  )
    .addOption(formatOption('json', 'cyclonedx'))
    .action(async (options: ReportOptions) => {
      const { billOfMaterials } = await import('../../vendoring/inventory/cyclonedx.js');
      const { noticesOf } = await import('../../vendoring/inventory/notices.js');
      const bases = await openBases(options);
      if (options.format === 'cyclonedx') printJson(billOfMaterials(bases));
      else if (options.format === 'json') printJson(noticesOf(bases));
      else print(plain(noticesOf(bases).map(asText).join(SEPARATOR)));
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
