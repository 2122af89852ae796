import type * as Esbuild from 'esbuild';
import { folderOf } from '../content.js';
import { esbuildError, esbuildWarning } from '../engines/esbuild-messages.js';
import { compilerOptionsFor } from '../engines/tsconfig.js';
import type { Filter, FilterInput } from '../filter.js';
import { withSourceMap } from '../text/mapped-text.js';
import { scriptOf, stylesheetOf } from '../text/syntax.js';
import type { TracedText } from '../text/traced-text.js';
import { type EngineOptions, filterBase, invalidFilter } from './options.js';

/** @internal The esbuild options that apply only when bundling. */
export const GRAPH_OPTIONS = new Set([
  'external',
  'alias',
  'conditions',
  'mainFields',
  'loader',
  'plugins',
  'inject',
]);
/** The options that the pipeline sets itself. */
const RESERVED = ['bundle', 'format', 'outfile', 'outdir', 'sourcemap', 'splitting', 'entryPoints', 'write'];

/** Whether esbuild may add helper functions. Minified, their short global names could clash with another script's. */
function addsHelpers(options: EngineOptions): boolean {
  return ['target', 'supported', 'keepNames', 'tsconfigRaw'].some((option) => option in options);
}

/** A quick check for decorators, which need helper functions too. It may give a false positive. */
function mayDecorate(text: string): boolean {
  return text.includes('class') && (text.includes('@') || text.includes('accessor'));
}

function esbuildFilter(
  name: string,
  role: 'compile' | 'minify',
  options: EngineOptions,
): Pick<Filter, 'name' | 'cacheKey' | 'esbuild' | 'quick'> {
  const base = filterBase(name, options, {}, 'to the engine');
  const reserved = RESERVED.find((option) => option in options);
  if (reserved) throw invalidFilter(name, `sets "${reserved}" itself. Remove the option.`);
  return { ...base, esbuild: { role, options }, quick: true };
}

/** @internal No browser runs decorators or `accessor`, but esbuild's default target does not compile them. */
export const NO_DECORATORS = { decorators: false };

/** @internal Chunks are loaded by `import()`, so an older `target` must not turn that into `require`. */
export function browserSyntax({ supported }: { readonly supported?: unknown }): Record<string, boolean> {
  return { ...NO_DECORATORS, 'dynamic-import': true, 'import-meta': true, ...(supported as object) };
}

/** @internal */
export async function transform(
  name: string,
  source: TracedText,
  options: EngineOptions,
  { context }: Pick<FilterInput, 'context'>,
): Promise<TracedText> {
  const esbuild = await context.engine<typeof Esbuild>('esbuild', `The filter "${name}"`);
  const own = Object.entries(options).filter(
    ([key, value]) => !GRAPH_OPTIONS.has(key) || typeof value === 'string',
  );
  try {
    const { code, map, warnings } = await esbuild.transform(source.text, {
      ...Object.fromEntries(own),
      supported: browserSyntax(options),
      sourcemap: 'external',
      sourcesContent: false,
      logLevel: 'silent',
    });
    for (const warning of warnings) context.warn(esbuildWarning(warning, () => source));
    return withSourceMap(code, JSON.parse(map), () => source);
  } catch (error) {
    throw esbuildError(error, () => source);
  }
}

function compiler(
  name: string,
  accepts: string[],
  loaders: Record<string, string>,
  options: EngineOptions,
): Filter {
  return {
    ...esbuildFilter(name, 'compile', options),
    accepts,
    produces: 'js',
    apply(input) {
      const { content, context, type } = input;
      const compilerOptions = compilerOptionsFor(folderOf(content, context), context);
      const loader = loaders[type] ?? loaders.other;
      return transform(name, content.traced, { tsconfigRaw: { compilerOptions }, ...options, loader }, input);
    },
  };
}

/** Compiles TypeScript with esbuild, which checks no types. The options are esbuild's. */
export function typescript(options: EngineOptions = {}): Filter {
  return compiler('typescript', ['ts', 'tsx'], { tsx: 'tsx', other: 'ts' }, options);
}

/** Compiles JSX with esbuild, in `.js` files too. The options are esbuild's. */
export function jsx(options: EngineOptions = {}): Filter {
  return compiler('jsx', ['jsx', 'tsx', 'js'], { tsx: 'tsx', other: 'jsx' }, options);
}

/** Minifies JavaScript and CSS with esbuild. Licence comments and top-level names stay. The options are esbuild's. */
export function minify(options: EngineOptions = {}): Filter {
  const base = esbuildFilter('minify', 'minify', options);
  const all = { minify: true, legalComments: 'inline', ...options };
  return {
    ...base,
    esbuild: { role: 'minify', options: all },
    accepts: ['js', 'css'],
    async apply(input) {
      const { type, content } = input;
      const isCss = type === 'css' || (type !== 'js' && looksLikeCss(content.traced));
      if (isCss) return transform('minify', content.traced, { ...all, loader: 'css' }, input);
      if (!addsHelpers(options)) return transform('minify', content.traced, all, input);

      const lowered = await transform('minify', content.traced, { ...all, minify: false }, input);
      return transform('minify', lowered, { ...all, keepNames: false }, input);
    },
  };
}

function looksLikeCss(text: TracedText): boolean {
  return scriptOf(text).error !== null && stylesheetOf(text).error === null;
}

/** @internal Merges `typescript` and `minify` into one esbuild pass. Null if that could change the result. */
export function fuse(filters: readonly Filter[], texts: readonly string[]): Filter | null {
  const [first, second] = filters.map(({ esbuild }) => esbuild);
  if (filters[0]?.name !== 'typescript' || !first || second?.role !== 'minify') return null;
  const options = { ...first.options, ...second.options };
  const clash = Object.keys(first.options).some((option) => option in second.options);
  return clash || texts.some(mayDecorate) || addsHelpers(options) ? null : typescript(options);
}
