import type { Command } from 'commander';
import { tag } from './commands/tag.js';
import { validate } from './commands/validate.js';

/** In the order of `--help`. A command imports what is heavy inside its action. */
export const COMMANDS: readonly ((program: Command) => void)[] = [tag, validate];
