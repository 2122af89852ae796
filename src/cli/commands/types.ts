import { dirname, resolve } from 'node:path';
import type { Command } from 'commander';
import { displayPath } from '../../support/paths.js';
import { type CommonOptions, configOf, defineCommand } from '../options.js';
import { print, printError, printWarning, withProgress } from '../output.js';
import { openBases, warnOfInvalid } from '../vendoring.js';

interface TypesFlags extends CommonOptions {
  readonly out: string;
  readonly pages?: boolean;
  readonly check?: boolean;
  readonly force?: boolean;
}

export function types(program: Command): void {
  defineCommand(
    program,
    'types',
    'write declarations that make a ResourceManager request for what is not installed a compile error',
    ['types', 'types --pages', 'types --out src/assetry-env.d.ts --check'],
  )
    .option('--out <file>', 'the file to write', 'assetry-env.d.ts')
    .option('--pages', 'also check the bundle names and references in page.add, script, style and imports')
    .option('--check', 'write nothing, and fail if the file is not up to date')
    .option('--force', 'overwrite a file that this command did not write')
    .action(async (options: TypesFlags) => {
      const { declarationsOf, textAt, isCurrent, writeDeclarations } = await import(
        '../../vendoring/inventory/types.js'
      );
      const { PAGES_NOTE, pageDeclarations } = await import('../page-types.js');
      const file = resolve(options.out);
      const declare = async (): Promise<string> => {
        const config = configOf(options);
        // A site may have bundles and no packages.
        const bases = await openBases(options, options.pages && config.bases.length === 0);
        warnOfInvalid(bases);
        const pages = options.pages
          ? pageDeclarations(config, bases.catalog, bases.allEntries(), dirname(file))
          : '';
        return declarationsOf(bases) + pages;
      };
      if (!options.pages && textAt(file)?.includes(PAGES_NOTE))
        printWarning(
          `${displayPath(file)} was written with --pages. Pass that again to keep the checks of pages.`,
        );
      const wasOutdated = options.check
        ? !isCurrent(file, await declare())
        : await withProgress(() => writeDeclarations(file, declare, options.force ?? false));
      if (!wasOutdated) print(`${displayPath(file)} is up to date.`);
      else if (options.check) {
        const command = options.pages ? 'assetry types --pages' : 'assetry types';
        printError(`${displayPath(file)} is missing or out of date. Run "${command}" without --check.`);
        process.exitCode = 1;
      } else print(`Wrote ${displayPath(file)}. It takes effect where tsconfig.json includes it.`);
    });
}
