import type { Command } from 'commander';
import { type ProductId, parseProductId } from '../../vendoring/base/product-id.js';
import { defineCommand, each, formatOption } from '../options.js';
import { withProgress } from '../output.js';
import { basePathsOf, errorsIn, printInstalled, type ReportOptions } from '../vendoring.js';

interface Options extends ReportOptions {
  readonly force?: boolean;
}

export function update(program: Command): void {
  defineCommand(program, 'update', 'add the newest release of each installed major', [
    'update',
    'update npm/bootstrap',
  ])
    .argument('[product...]', 'vendor/product (default: all that "add" wrote)', each(parseProductId))
    .option('--force', 'overwrite files that were written or edited by hand, except overrides')
    .addOption(formatOption('json'))
    .action(async (ids: ProductId[], options: Options) => {
      const { updatePackages } = await import('../../vendoring/update.js');
      const paths = basePathsOf(options);
      printInstalled(
        await withProgress((onProgress) => updatePackages(paths, ids, { ...options, errorsIn, onProgress })),
        options,
      );
    });
}
