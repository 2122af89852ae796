import { resolve } from 'node:path';
import type { Command } from 'commander';
import { displayPath } from '../../support/paths.js';
import { type CommonOptions, defineCommand } from '../options.js';
import { print, printError, withProgress } from '../output.js';
import { openBases, warnOfInvalid } from '../vendoring.js';

interface TypesFlags extends CommonOptions {
  readonly out: string;
  readonly check?: boolean;
  readonly force?: boolean;
}

export function types(program: Command): void {
  defineCommand(
    program,
    'types',
    'write declarations that make a ResourceManager request for what is not installed a compile error',
    ['types', 'types --out src/assetry-env.d.ts --check'],
  )
    .option('--out <file>', 'the file to write', 'assetry-env.d.ts')
    .option('--check', 'write nothing, and fail if the file is not up to date')
    .option('--force', 'overwrite a file that this command did not write')
    .action(async (options: TypesFlags) => {
      const { declarationsOf, isCurrent, writeDeclarations } = await import(
        '../../vendoring/inventory/types.js'
      );
      const file = resolve(options.out);
      const declare = async (): Promise<string> => {
        const bases = await openBases(options);
        warnOfInvalid(bases);
        return declarationsOf(bases);
      };
      const wasOutdated = options.check
        ? !isCurrent(file, await declare())
        : await withProgress(() => writeDeclarations(file, declare, options.force ?? false));
      if (!wasOutdated) print(`${displayPath(file)} is up to date.`);
      else if (options.check) {
        printError(`${displayPath(file)} is missing or out of date. Run "assetry types" without --check.`);
        process.exitCode = 1;
      } else print(`Wrote ${displayPath(file)}. It takes effect where tsconfig.json includes it.`);
    });
}
