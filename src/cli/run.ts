import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { AssetryError, messageOf } from '../support/errors.js';
import { withWarnings } from '../support/warnings.js';
import { COMMANDS } from './commands.js';
import { printFailure, printWarning } from './output.js';

/** Runs one command line. A failure is printed and sets `process.exitCode`: 2 for wrong usage, else 1. */
export async function run(args: readonly string[]): Promise<void> {
  try {
    await withWarnings(printWarning, () => defineProgram().parseAsync(args, { from: 'user' }));
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : 2;
      return;
    }
    // A stack trace helps only where the fault is assetry's own.
    const expected = error instanceof AssetryError || (error instanceof Error && 'syscall' in error);
    printFailure(expected ? messageOf(error) : String((error as Error).stack ?? error));
    process.exitCode = 1;
  }
}

function defineProgram(): Command {
  const { version } = createRequire(import.meta.url)('assetry/package.json') as { version: string };
  const program = new Command('assetry')
    .description("Manages a site's JavaScript and CSS, so that the browser runs exactly the declared bytes.")
    .version(version)
    .showHelpAfterError('Add --help to see how it is used.')
    .exitOverride();
  for (const define of COMMANDS) define(program);
  return program;
}
