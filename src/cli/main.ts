#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { AssetryError, codeOf, messageOf } from '../support/errors.js';
import { COMMANDS } from './commands.js';
import { paint, plain, printError } from './output.js';

async function main(): Promise<void> {
  const { version } = createRequire(import.meta.url)('assetry/package.json') as { version: string };
  const program = new Command('assetry')
    .description("Manages a site's JavaScript and CSS, so that the browser runs exactly the declared bytes.")
    .version(version)
    .showHelpAfterError('Add --help to see how it is used.')
    .exitOverride();
  for (const define of COMMANDS) define(program);
  await program.parseAsync();
}

// A reader such as `head` may close the pipe early, which is no fault.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error;
});

main().catch((error: unknown) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
    return;
  }
  // A stack trace helps only where the fault is assetry's own.
  const expected = error instanceof AssetryError || (error instanceof Error && 'syscall' in error);
  printError(
    `${paint('red', 'error', process.stderr)}: ${expected ? plain(messageOf(error)) : ((error as Error).stack ?? error)}`,
  );
  process.exitCode = 1;
});
