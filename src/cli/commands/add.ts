import type { Command } from 'commander';
import type { AddOptions } from '../../vendoring/add.js';
import { parseProductId } from '../../vendoring/base/product-id.js';
import { printInstalled } from '../installed.js';
import { collect, configOf, defineCommand, formatOption, usage } from '../options.js';
import { changeBases, errorsIn, type WriteOptions } from '../vendoring.js';

export function add(program: Command): void {
  defineCommand(program, 'add', "copy npm packages' browser files into the first base, with descriptors", [
    'add bootstrap@5 --save',
    'add preact --module',
    'add date-fns@4 date-fns@4/locale/de --bundle',
    "add ./node_modules/flatpickr --file 'dist/l10n/de.js'",
  ])
    .argument('<spec...>', 'a name with a version, range or tag, and a subpath; a tarball; or a folder')
    .option(
      '--as <vendor/product>',
      'the product to add it as (default: npm/NAME, or SCOPE/NAME)',
      usage(parseProductId),
    )
    .option('--module', 'also take the module build')
    .option(
      '--file <glob>',
      'pick these scripts and stylesheets instead of the main ones; repeatable',
      collect,
    )
    .option('--include <glob>', 'also copy these files; repeatable', collect)
    .option('--bundle', 'join the module and the named subpaths into a few minified files')
    .option('--no-maps', 'leave out source maps')
    .option('--save', "put each package's bundle into the config, under the product's name")
    .option('--force', 'overwrite files that were written or edited by hand')
    .addOption(formatOption('json'))
    .action(async (texts: string[], options: AddOptions & WriteOptions, command: Command) => {
      const { addPackages } = await import('../../vendoring/add.js');
      const { parseSpec } = await import('../../vendoring/npm/spec.js');
      const specs = texts.map(parseSpec);
      if (options.as && new Set(specs.map((spec) => ('name' in spec ? spec.name : spec.path))).size > 1)
        command.error('error: --as takes one package at a time');
      const result = await changeBases(options, { mayCreate: true }, (changes, onProgress) =>
        addPackages(changes, specs, { ...options, errorsIn, onProgress, root: configOf(options).root }),
      );
      if (options.save) await (await import('../save-bundles.js')).saveAndPrint(result, options);
      else printInstalled(result, options);
    });
}
