import type { Command } from 'commander';
import { add } from './commands/add.js';
import { build } from './commands/build.js';
import { publish } from './commands/publish.js';
import { serve } from './commands/serve.js';
import { tag } from './commands/tag.js';
import { validate } from './commands/validate.js';

/** In the order of `--help`. A command imports what is heavy inside its action. */
export const COMMANDS: readonly ((program: Command) => void)[] = [add, tag, validate, build, serve, publish];
