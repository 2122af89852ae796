import type { Command } from 'commander';
import { formatId } from '../../vendoring/base/product-id.js';
import { defineCommand, formatOption } from '../options.js';
import { print, printJson, printWarning, table, withProgress } from '../output.js';
import { printUnchecked, type ReportOptions, storeOf } from '../vendoring.js';

export function outdated(program: Command): void {
  defineCommand(program, 'outdated', 'compare the installed releases with the registry', [
    'outdated',
    'outdated --format json',
  ])
    .addOption(formatOption('json'))
    .action(async (options: ReportOptions) => {
      const [{ compareWithRegistry }, { releasesOf }, { Scratch }] = await Promise.all([
        import('../../vendoring/inventory/outdated.js'),
        import('../../vendoring/inventory/releases.js'),
        import('../../vendoring/package/scratch.js'),
      ]);
      const store = await storeOf(options);
      const releases = releasesOf(store.allEntries());
      const { standings, failures } = await withProgress((show) =>
        Scratch.during((scratch) => compareWithRegistry(releases, scratch, show)),
      );

      const rows = standings.map((row) => [
        formatId(row),
        row.version,
        row.newest,
        row.latest ?? '',
        row.behind ? 'behind' : '',
      ]);
      if (options.format === 'json') printJson(standings);
      else if (rows.length > 0)
        print(table([['Product', 'Installed', 'Newest in major', 'Latest'], ...rows]));
      for (const id of new Set(releases.filter(({ npm }) => !npm).map(formatId)))
        printWarning(`${id} is not checked, since its descriptors have no "npm" field.`);
      printUnchecked([...store.problems(), ...[...failures.values()].map(({ message }) => message)]);
      if (standings.some(({ behind }) => behind)) process.exitCode = 1;
    });
}
