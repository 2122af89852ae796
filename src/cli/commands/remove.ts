import type { Command } from 'commander';
import type { Config } from '../../config/config.js';
import { parseSelector, type Selector } from '../../vendoring/base/product-id.js';
import type { ConfigReference } from '../../vendoring/remove.js';
import { configOf, defineCommand, each, formatOption } from '../options.js';
import { plain, print, printJson, printWarning } from '../output.js';
import { changeBases, type WriteOptions } from '../vendoring.js';

export function remove(program: Command): void {
  defineCommand(program, 'remove', 'take releases out of the first base, and repoint their aliases', [
    'remove npm/bootstrap',
    'remove npm/jquery@3.6.0',
  ])
    .argument('<product...>', 'vendor/product[@version] (default version: all)', each(parseSelector))
    .option('--force', 'remove it although it is required, overridden or edited')
    .addOption(formatOption('json'))
    .action(async (selectors: Selector[], options: WriteOptions) => {
      const { removeReleases } = await import('../../vendoring/remove.js');
      const removal = await changeBases(options, { mayCreate: false }, (changes) =>
        removeReleases(changes, selectors, referencesIn(configOf(options))),
      );
      for (const warning of removal.warnings) printWarning(warning);
      if (options.format === 'json') return printJson(removal);
      for (const release of removal.removed) print(`Removed ${plain(release)}.`);
      for (const release of removal.unneeded)
        print(`No package requires ${plain(release)} now. Remove it unless a page uses it.`);
    });
}

function referencesIn({ bundles }: Config): ConfigReference[] {
  return [...bundles].flatMap(([name, bundle]) => {
    const by = `the bundle ${name}`;
    const listed = (['js', 'css'] as const).flatMap((kind) =>
      bundle[kind].flatMap(({ source }) =>
        source.type === 'reference' ? { by, kind, reference: source.reference } : [],
      ),
    );
    return [...listed, ...bundle.imports.map(({ reference }) => ({ by, kind: 'js' as const, reference }))];
  });
}
