import type { Command } from 'commander';
import { formatId } from '../../vendoring/base/product-id.js';
import { defineCommand, formatOption } from '../options.js';
import { print, printJson, printWarning, table, withProgress } from '../output.js';
import { openBases, printUnchecked, type ReportOptions } from '../vendoring.js';

export function outdated(program: Command): void {
  defineCommand(program, 'outdated', 'compare the installed releases with the registry', [
    'outdated',
    'outdated --format json',
  ])
    .addOption(formatOption('json'))
    .action(async (options: ReportOptions) => {
      const { compareWithRegistry } = await import('../../vendoring/inventory/outdated.js');
      const { releasesOf } = await import('../../vendoring/inventory/releases.js');
      const bases = await openBases(options);
      const releases = releasesOf(bases.allEntries());
      const { statuses, failures, warnings } = await withProgress((show) =>
        compareWithRegistry(releases, show),
      );

      const rows = statuses.map((row) => [
        formatId(row),
        row.version,
        row.newest,
        row.latest ?? '',
        row.behind ? 'behind' : '',
      ]);
      if (options.format === 'json') printJson(statuses);
      else if (rows.length > 0)
        print(table([['Product', 'Installed', 'Newest in major', 'Latest'], ...rows]));
      for (const warning of warnings) printWarning(warning);
      for (const id of new Set(releases.filter(({ npm }) => !npm).map(formatId)))
        printWarning(`${id} is not checked, since its descriptors have no "npm" field.`);
      printUnchecked([...bases.problems(), ...new Set([...failures.values()].map(({ message }) => message))]);
      if (statuses.some(({ behind }) => behind)) process.exitCode = 1;
    });
}
