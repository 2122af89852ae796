import { basename, dirname, extname, join } from 'node:path';
import { decode, decodeText } from '../../support/decode-text.js';
import { AssetryError, messageOf, quote } from '../../support/errors.js';
import { fileError } from '../../support/json-position.js';
import { importAfresh } from '../../support/load-engine.js';
import { didYouMean } from '../../support/nearest.js';
import { displayPath } from '../../support/paths.js';
import { isRecord } from '../../support/schema.js';
import type { BuildContext } from '../build-context.js';
import { formatLocation } from '../text/location.js';
import { configError, INVALID_CONFIG, readConfigJson } from './config-file.js';

export interface PostcssConfig {
  /** The config file. Null if the config comes from the filter's options. */
  readonly file: string | null;
  readonly fields: Readonly<Record<string, unknown>>;
}

type Reader = (file: string, context: BuildContext) => unknown;

interface Yaml {
  parse(text: string): unknown;
}

interface Jiti {
  (from: string, options: object): (file: string) => unknown;
  createJiti?(from: string, options: object): { import(file: string): Promise<unknown> };
}

/** The file names that postcss-load-config knows, except package.json. The first that exists is used. */
const FILES = [
  ...['js', 'mjs', 'cjs'].map((ending) => `postcss.config.${ending}`),
  '.postcssrc.json',
  '.postcssrc',
  ...['yaml', 'yml', 'js', 'mjs', 'cjs', 'ts', 'mts', 'cts'].map((ending) => `.postcssrc.${ending}`),
  ...['ts', 'mts', 'cts'].map((ending) => `postcss.config.${ending}`),
];

/** `from`, `to` and `map` are allowed but ignored, since the pipeline sets them. */
const FIELDS = ['plugins', 'parser', 'syntax', 'stringifier', 'from', 'to', 'map', '$schema'];

const READERS: readonly (readonly [name: RegExp, read: Reader])[] = [
  [/^package\.json$/, (file, context) => context.readFields(file).postcss],
  [/\.json$/, readJson],
  [/\.ya?ml$/, readYaml],
  [/js$/, (file, context) => runCode(file, context, () => importAfresh(file))],
  [/ts$/, readTypeScript],
];

/**
 * The config in the project's root, or null where it has none.
 * @param source The stylesheet's path, which is passed to a config that is a function.
 * @throws {AssetryError} `ERR_INVALID_CONFIG` or `ERR_MISSING_ENGINE`
 */
export async function postcssConfig(source: string, context: BuildContext): Promise<PostcssConfig | null> {
  const manifest = join(context.root, 'package.json');
  const [file, ...others] = [
    ...FILES.map((name) => join(context.root, name)).filter((path) => context.has(path)),
    ...(context.readFields(manifest).postcss === undefined ? [] : [manifest]),
  ];
  if (file === undefined) return null;
  for (const other of others)
    context.warn(
      `${displayPath(other)}: its PostCSS config is ignored, because ${basename(file)} is used instead. Keep only one.`,
    );

  const read = READERS.find(([name]) => name.test(basename(file)))?.[1] ?? readJsonOrYaml;
  const written = await read(file, context);
  const surroundings = {
    env: process.env.NODE_ENV,
    cwd: context.root,
    file: { dirname: dirname(source), basename: basename(source), extname: extname(source) },
    options: {},
  };
  const fields = typeof written === 'function' ? await attempt(file, () => written(surroundings)) : written;
  return { file, fields: checked(fields, file, context) };
}

function checked(fields: unknown, file: string, context: BuildContext): PostcssConfig['fields'] {
  if (!isRecord(fields))
    throw configError(
      file,
      'the PostCSS config is not an object. Make it an object with "plugins", or delete it.',
    );
  const { plugins } = fields;
  if (plugins && typeof plugins !== 'object')
    throw configError(file, '"plugins" is neither a list nor an object. Correct it.');
  for (const key of Object.keys(fields).filter((name) => !FIELDS.includes(name))) {
    const fix = didYouMean(key, FIELDS) || (plugins ? ' Remove it.' : ' Plugins go under "plugins".');
    const message = `PostCSS has no setting ${quote(key)}.${fix}`;
    if (!plugins) throw configError(file, message);
    context.warn(`${displayPath(file)}: ${message}`);
  }
  return fields;
}

function readJson(path: string, context: BuildContext): unknown {
  const file = readConfigJson(path, context);
  if (file.value === undefined) throw fileError(INVALID_CONFIG, file, file.problems);
  return file.value;
}

function readJsonOrYaml(file: string, context: BuildContext): unknown {
  const isJson = /^\s*(?:[{[/]|$)/.test(decode(context.read(file)).text);
  return isJson ? readJson(file, context) : readYaml(file, context);
}

async function readYaml(file: string, context: BuildContext): Promise<unknown> {
  const yaml = await context.engine<Yaml>('yaml', `Reading ${displayPath(file)}`);
  const text = decodeText(context.read(file), displayPath(file), (message) => context.warn(message));
  try {
    return yaml.parse(text);
  } catch (cause) {
    const { name, message, linePos } = cause as Error & { linePos?: { line: number; col: number }[] };
    // An alias without its anchor is a ReferenceError.
    if (!name.startsWith('YAML') && name !== 'ReferenceError') throw cause;
    const place = linePos?.[0] ? formatLocation(file, linePos[0].line, linePos[0].col) : displayPath(file);
    const complaint = message.split(/ at line \d|\n/)[0];
    throw new AssetryError(INVALID_CONFIG, `${place}: is not valid YAML: ${complaint}. Correct the syntax.`, {
      cause,
    });
  }
}

async function readTypeScript(file: string, context: BuildContext): Promise<unknown> {
  if (context.depend('engine jiti') === '' && Reflect.get(process.features, 'typescript'))
    return runCode(file, context, () => importAfresh(file));
  const jiti = await context.engine<Jiti>('jiti', `Reading ${displayPath(file)}`);
  // Tailwind 3 brings jiti 1, which has the older of these two interfaces.
  return runCode(file, context, () =>
    jiti.createJiti
      ? jiti.createJiti(file, { moduleCache: false, fsCache: false, interopDefault: false }).import(file)
      : jiti(file, { requireCache: false, cache: false })(file),
  );
}

/** A config that is code may read any file or variable, so its results are not cached. */
async function runCode(file: string, context: BuildContext, load: () => unknown): Promise<unknown> {
  context.preventCaching();
  return context.once(`config ${file}`, () =>
    attempt(file, async () => {
      const loaded = await load();
      return (isRecord(loaded) && loaded.default) || loaded;
    }),
  );
}

async function attempt(file: string, run: () => unknown): Promise<unknown> {
  try {
    return await run();
  } catch (cause) {
    const complaint = messageOf(cause).split('\n')[0]?.trim();
    throw configError(file, `does not run (${complaint}). Correct it, or install what it imports.`, cause);
  }
}
