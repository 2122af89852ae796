import type { Command } from 'commander';
import { add } from './commands/add.js';
import { audit } from './commands/audit.js';
import { build } from './commands/build.js';
import { cdn } from './commands/cdn.js';
import { init } from './commands/init.js';
import { licenses } from './commands/licenses.js';
import { list } from './commands/list.js';
import { outdated } from './commands/outdated.js';
import { publish } from './commands/publish.js';
import { remove } from './commands/remove.js';
import { serve } from './commands/serve.js';
import { tag } from './commands/tag.js';
import { types } from './commands/types.js';
import { update } from './commands/update.js';
import { validate } from './commands/validate.js';

/** In the order of `--help`. A command imports what is heavy inside its action. */
export const COMMANDS: readonly ((program: Command) => void)[] = [
  init,
  add,
  update,
  remove,
  cdn,
  list,
  types,
  tag,
  validate,
  outdated,
  audit,
  licenses,
  build,
  serve,
  publish,
];
