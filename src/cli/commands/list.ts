import type { Command } from 'commander';
import { configOf, defineCommand, formatOption } from '../options.js';
import { print, printJson, table } from '../output.js';
import { openBases, type ReportOptions, warnOfInvalid } from '../vendoring.js';

export function list(program: Command): void {
  defineCommand(program, 'list', 'show the installed scripts and stylesheets', ['list', 'list --format json'])
    .addOption(formatOption('json'))
    .action(async (options: ReportOptions) => {
      const { listFiles } = await import('../../vendoring/inventory/list.js');
      const bases = await openBases(options);
      const files = listFiles(bases, configOf(options).prefix);
      const rows = files.map(({ kind, reference, url, overridden }) => [
        kind,
        reference,
        overridden ? `${url} (override)` : url,
      ]);
      if (options.format === 'json') printJson(files);
      else if (rows.length > 0) print(table([['Kind', 'Reference', 'URL'], ...rows]));
      else print('Nothing is installed. Run "assetry add PACKAGE".');
      warnOfInvalid(bases);
    });
}
