import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { AssetryError, messageOf } from '../../support/errors.js';
import { foldersUpFrom } from '../../support/node-packages.js';
import { displayPath } from '../../support/paths.js';
import type { BuildContext } from '../build-context.js';
import { INVALID_CONFIG } from './config-file.js';

const CONFIG_FILES = ['browserslist', '.browserslistrc'];
const FILES = [...CONFIG_FILES, 'package.json', 'browserslist-stats.json'];
const PATH_VARIABLES = ['BROWSERSLIST_CONFIG', 'BROWSERSLIST_STATS'];
const VARIABLES = [...PATH_VARIABLES, 'BROWSERSLIST', 'BROWSERSLIST_ENV', 'BROWSERSLIST_ROOT_PATH'];

/** Records what Browserslist reads for a stylesheet, which plugins such as Autoprefixer do not report. */
export function followBrowserslist(stylesheet: string, context: BuildContext): void {
  for (const folder of foldersUpFrom(dirname(stylesheet))) {
    for (const name of FILES) context.has(join(folder, name));
    for (const file of CONFIG_FILES.map((name) => join(folder, name)))
      if (context.has(file) && /#[^\n]*\r[^\r\n]/.test(String(context.read(file))))
        context.warn(
          `${displayPath(file)}: this file has CR line endings, so Browserslist reads the lines after a comment as part of it. Save it with LF line endings.`,
        );
  }
  for (const name of VARIABLES) context.depend(`variable ${name}`);
  for (const path of PATH_VARIABLES.map((name) => process.env[name])) if (path) context.has(resolve(path));

  // Browserslist caches each config for the life of the process, so a second build would use the old one.
  context.once('browserslist', () => {
    for (const [file, module] of Object.entries(createRequire(stylesheet).cache))
      if (/[/\\]browserslist[/\\]index\.js$/.test(file)) module?.exports.clearCaches?.();
    return true;
  });
}

/** Adds the config's path to a Browserslist error, which does not name it. Null for any other error. */
export function browserslistError(
  cause: unknown,
  stylesheet: string,
  postcssConfig: string | null,
  context: BuildContext,
): Error | null {
  if ((cause as Error | null)?.name !== 'BrowserslistError') return null;
  const file = foldersUpFrom(dirname(stylesheet))
    .flatMap((folder) => [...CONFIG_FILES, 'package.json'].map((name) => join(folder, name)))
    .find((path) => (path.endsWith('.json') ? context.readFields(path).browserslist : context.has(path)));
  const { BROWSERSLIST, BROWSERSLIST_CONFIG } = process.env;
  const place = BROWSERSLIST
    ? 'BROWSERSLIST'
    : BROWSERSLIST_CONFIG || displayPath(file ?? postcssConfig ?? stylesheet);
  const complaint = messageOf(cause).replace(/\.$/, '');
  const fix = "Correct the list of browsers, here or in a plugin's options. Browserslist reads only UTF-8.";
  return new AssetryError(INVALID_CONFIG, `${place}: ${complaint}. ${fix}`, { cause });
}
