import { dirname, join, resolve } from 'node:path';
import type Postcss from 'postcss';
import { type AssetryError, messageOf, quote } from '../../support/errors.js';
import { entryOf } from '../../support/find-engine.js';
import { isOwnCode } from '../../support/load-engine.js';
import { foldersUpFrom } from '../../support/node-packages.js';
import { isRecord } from '../../support/schema.js';
import { fileNameOf } from '../apply-filters.js';
import type { BuildContext } from '../build-context.js';
import { browserslistError, followBrowserslist } from '../engines/browserslist.js';
import { configError } from '../engines/config-file.js';
import { type PostcssConfig, postcssConfig } from '../engines/postcss-config.js';
import type { Filter } from '../filter.js';
import { compileError, locationOf } from '../text/location.js';
import { type Place, placeAtLine, placeIn, reachedFrom } from '../text/place.js';
import { sourceOf } from '../text/traced-text.js';
import { wasReadAsUtf8 } from './engine-reads.js';
import { filterBase, invalidFilter } from './options.js';

/** The options of the `postcss` filter. */
export interface PostcssOptions {
  /**
   * Plugins, package names or `[name, options]` pairs; or an object from package name to options.
   * The default is the project's PostCSS config, such as `postcss.config.js`.
   */
  readonly plugins?: readonly unknown[] | Readonly<Record<string, unknown>>;
}

const USER = 'The filter "postcss"';
/** A lock file changes with the plugins' own dependencies, such as caniuse-lite. */
const LOCK_FILES = ['package-lock.json', 'pnpm-lock.yaml', 'yarn.lock', 'bun.lock'];

/**
 * Runs PostCSS plugins. Without any given, it uses the project's PostCSS config.
 * @example postcss({ plugins: ['autoprefixer'] })
 */
export function postcss(given: PostcssOptions | readonly unknown[] = {}): Filter {
  const options: PostcssOptions = Array.isArray(given) ? { plugins: given } : (given as PostcssOptions);
  return {
    ...filterBase('postcss', options, { plugins: 'a list or an object' }, 'refused'),
    accepts: ['css'],
    produces: 'css',
    async apply({ text, content, context }) {
      const engine = await context.engine<typeof Postcss>('postcss', USER);
      const from = fileNameOf(content, context);
      const { traced } = content;
      followBrowserslist(from, context);
      for (const folder of foldersUpFrom(dirname(from)))
        for (const name of LOCK_FILES) context.has(join(folder, name));
      context.depend('variable NODE_ENV');
      const { plugins: own } = options;
      const config = own ? { file: null, fields: { plugins: own } } : await postcssConfig(from, context);
      if (!config)
        throw invalidFilter(
          'postcss',
          'has no plugins. Give the option "plugins", or write postcss.config.js.',
        );
      const plugins = await pluginsOf(config, context);
      const syntaxes = await syntaxesOf(config, context);
      const placeOf = (file: string | undefined, line = 1, column = 1): Place | null => {
        if (!file || file === from) return placeAtLine(traced, line - 1, column - 1);
        if (!context.has(file)) return { name: file, line, column, chain: [] };
        return placeIn(reachedFrom(from, sourceOf(file, context.read(file))), line, column);
      };
      try {
        const map = { inline: false, annotation: false, prev: false, sourcesContent: false };
        const result = await engine(plugins).process(text, { ...syntaxes, from, to: from, map });
        for (const { type, file, dir, glob = '**/*' } of result.messages) {
          if (type === 'dependency') wasReadAsUtf8(resolve(file), 'A PostCSS plugin', context);
          if (type === 'dir-dependency')
            for (const path of context.find(resolve(dir, glob))) context.wasRead(path);
        }
        for (const { node, line, column, text: message } of result.warnings())
          context.warn(`${locationOf(placeOf(node?.source?.input.file, line, column))}: ${message}`);
        return { text: result.css, map: result.map?.toString() };
      } catch (error) {
        if ((error as Error).name !== 'CssSyntaxError')
          throw browserslistError(error, from, config.file, context) ?? error;
        const { file, line, column, reason } = error as Postcss.CssSyntaxError;
        if (file && file !== from) wasReadAsUtf8(file, 'A PostCSS plugin', context);
        throw compileError(placeOf(file, line, column), reason, error);
      }
    },
  };
}

function refusal({ file }: PostcssConfig, message: string, cause?: unknown): AssetryError {
  return file === null ? invalidFilter('postcss', message) : configError(file, message, cause);
}

async function pluginsOf(config: PostcssConfig, context: BuildContext): Promise<Postcss.AcceptedPlugin[]> {
  const given = config.fields.plugins || [];
  const plugins: Postcss.AcceptedPlugin[] = [];
  for (const item of Array.isArray(given) ? given : Object.entries(given)) {
    const [name, settings] = Array.isArray(item) ? item : [item];
    if (!name || settings === false) continue;
    let plugin = typeof name === 'string' ? await moduleNamed(name, context) : defaultOf(name);
    const label = typeof name === 'string' ? quote(name) : `number ${plugins.length + 1}`;
    // A function without options may be the plugin itself or its factory. PostCSS tells them apart.
    if (typeof plugin === 'function' && (typeof name === 'string' || isRecord(settings))) {
      try {
        plugin = plugin(settings === true ? undefined : (settings ?? undefined));
      } catch (cause) {
        throw refusal(
          config,
          `cannot start the plugin ${label} (${messageOf(cause)}). Correct its options.`,
          cause,
        );
      }
    }
    if (!isPlugin(plugin))
      throw refusal(config, `lists ${label}, which is not a PostCSS plugin. Correct or remove it.`);
    plugins.push(plugin);
  }
  return plugins;
}

function isPlugin(value: unknown): value is Postcss.AcceptedPlugin {
  if (typeof value === 'function') return true;
  return isRecord(value) && ['postcssPlugin', 'postcss', 'plugins'].some((mark) => value[mark]);
}

async function syntaxesOf({ fields }: PostcssConfig, context: BuildContext): Promise<Postcss.ProcessOptions> {
  const syntaxes: Record<string, unknown> = {};
  for (const key of ['parser', 'syntax', 'stringifier']) {
    const value = fields[key];
    if (value) syntaxes[key] = typeof value === 'string' ? await moduleNamed(value, context) : value;
  }
  return syntaxes;
}

async function moduleNamed(name: string, context: BuildContext): Promise<unknown> {
  if (name.startsWith('.')) context.has(resolve(context.root, name));
  const entry = entryOf(name, context.root);
  if (entry !== null && isOwnCode(entry, context.root)) {
    // The project's own code may read anything, so it runs in each build.
    context.has(entry);
    context.preventCaching();
  }
  return defaultOf(await context.engine(name, USER));
}

/** A CommonJS file that was compiled from an ES module has its export under `default`. */
function defaultOf(loaded: unknown): unknown {
  return (loaded as { default?: unknown } | null)?.default ?? loaded;
}
