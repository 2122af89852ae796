import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type Postcss from 'postcss';
import { foldersUpFrom, readFields } from '../../support/node-packages.js';
import { fileNameOf } from '../apply-filters.js';
import type { BuildContext } from '../build-context.js';
import type { Filter } from '../filter.js';
import { compileError, formatLocation, locationAtLine } from '../text/location.js';
import { wasReadAsUtf8 } from './engine-reads.js';
import { filterBase, invalidFilter } from './options.js';

export interface PostcssOptions {
  /**
   * Plugins, package names or `[name, options]` pairs; or an object from package name to options.
   * The default is the `plugins` of the project's `postcss.config.js`.
   */
  readonly plugins?: readonly unknown[] | Readonly<Record<string, unknown>>;
}

type Plugins = NonNullable<PostcssOptions['plugins']>;

const CONFIG_FILES = [
  'postcss.config.js',
  'postcss.config.mjs',
  'postcss.config.cjs',
  '.postcssrc.json',
  '.postcssrc',
];
/** What plugins commonly read without saying so. */
const AMBIENT_FILES = [
  'package.json',
  '.browserslistrc',
  'browserslist',
  'package-lock.json',
  'pnpm-lock.yaml',
  'yarn.lock',
];
const AMBIENT_VARIABLES = ['BROWSERSLIST', 'BROWSERSLIST_ENV', 'BROWSERSLIST_CONFIG', 'NODE_ENV'];

/** Runs PostCSS plugins. */
export function postcss(given: PostcssOptions | readonly unknown[] = {}): Filter {
  const options: PostcssOptions = Array.isArray(given) ? { plugins: given } : (given as PostcssOptions);
  return {
    ...filterBase('postcss', options, { plugins: 'a list or an object' }, 'refused'),
    accepts: ['css'],
    produces: 'css',
    async apply({ text, content, context }) {
      const engine = context.engine<typeof Postcss>('postcss', 'The filter "postcss"');
      const from = fileNameOf(content, context);
      const { traced } = content;
      const plugins = pluginsOf(options.plugins ?? (await configuredPlugins(context)), context);
      for (const folder of foldersUpFrom(dirname(from)))
        for (const name of AMBIENT_FILES) context.has(join(folder, name));
      for (const name of AMBIENT_VARIABLES) context.depend(`variable ${name}`);
      const locationOf = (file: string | undefined, line = 1, column = 1): string =>
        file && file !== from
          ? formatLocation(file, line, column)
          : locationAtLine(traced, line - 1, column - 1);
      try {
        const map = { inline: false, annotation: false, prev: false, sourcesContent: false };
        const result = await engine(plugins).process(text, { from, to: from, map });
        for (const { type, file, dir, glob = '**/*' } of result.messages) {
          if (type === 'dependency') wasReadAsUtf8(resolve(file), 'A PostCSS plugin', context);
          if (type === 'dir-dependency')
            for (const path of context.find(resolve(dir, glob))) context.wasRead(path);
        }
        for (const { node, line, column, text: message } of result.warnings())
          context.warn(`${locationOf(node?.source?.input.file, line, column)}: ${message}`);
        return { text: result.css, map: result.map.toString() };
      } catch (error) {
        if ((error as Error).name !== 'CssSyntaxError') throw error;
        const { file, line, column, reason } = error as Postcss.CssSyntaxError;
        if (file && file !== from) wasReadAsUtf8(file, 'A PostCSS plugin', context);
        throw compileError(locationOf(file, line, column), reason, error);
      }
    },
  };
}

function pluginsOf(given: Plugins, context: BuildContext): Postcss.AcceptedPlugin[] {
  return (Array.isArray(given) ? given : Object.entries(given)).flatMap((item) => {
    const [name, settings] = Array.isArray(item) ? item : [item];
    if (!name || settings === false) return [];
    if (typeof name !== 'string') return name;
    if (name.startsWith('.')) watchCode(resolve(context.root, name), context);
    const loaded = context.engine<{ default?: unknown }>(name, 'The filter "postcss"');
    const plugin = loaded.default ?? loaded;
    return typeof plugin === 'function' ? plugin(settings === true ? undefined : settings) : plugin;
  });
}

/** The project's own code may read anything, so it runs in each build, and as it now is. */
function watchCode(file: string, context: BuildContext): void {
  context.has(file);
  context.preventCaching();
  delete createRequire(file).cache[file];
}

async function configuredPlugins(context: BuildContext): Promise<Plugins> {
  const file = CONFIG_FILES.map((name) => join(context.root, name)).find((path) => context.has(path));
  if (file === undefined)
    throw invalidFilter('postcss', 'has no plugins. Give the option "plugins", or write postcss.config.js.');
  if (!file.endsWith('js')) return (readFields(file) as PostcssOptions).plugins ?? [];
  watchCode(file, context);
  const state = encodeURIComponent(context.stateOf(`file ${file}`));
  const { default: config } = await import(`${pathToFileURL(file)}?${state}`);
  const surroundings = { env: process.env.NODE_ENV, cwd: context.root };
  return (typeof config === 'function' ? await config(surroundings) : config)?.plugins ?? [];
}
