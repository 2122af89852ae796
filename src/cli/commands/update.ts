import type { Command } from 'commander';
import { type ProductId, parseProductId } from '../../vendoring/base/product-id.js';
import { printInstalled } from '../installed.js';
import { configOf, defineCommand, each, formatOption } from '../options.js';
import { changeBases, errorsIn, type WriteOptions } from '../vendoring.js';

export function update(program: Command): void {
  defineCommand(program, 'update', 'add the newest release of each installed major', [
    'update',
    'update npm/bootstrap',
  ])
    .argument('[product...]', 'vendor/product (default: all that "add" wrote)', each(parseProductId))
    .option('--force', 'overwrite files that were written or edited by hand, except overrides')
    .addOption(formatOption('json'))
    .action(async (ids: ProductId[], options: WriteOptions) => {
      const { updatePackages } = await import('../../vendoring/update.js');
      const result = await changeBases(options, { mayCreate: false }, (changes, onProgress) =>
        updatePackages(changes, ids, { errorsIn, onProgress, root: configOf(options).root }),
      );
      printInstalled(result, options);
    });
}
