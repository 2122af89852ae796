// Bundles with different filter options can still share modules. One call of esbuild takes one set of options, so
// the options that differ are applied separately, to each source or to each chunk.
import type * as Esbuild from 'esbuild';
import { listOf, quote } from '../../support/errors.js';
import type { BuildContext } from '../build-context.js';
import { keyOfOptions } from '../cache/filter-key.js';
import { folderOf } from '../content.js';
import { compilerOptionsFor } from '../engines/tsconfig.js';
import type { Filter } from '../filter.js';
import { GRAPH_OPTIONS, transform } from '../filters/esbuild.js';
import { displayName } from '../text/location.js';
import type { GraphRoot } from './graph-root.js';

type Options = Readonly<Record<string, unknown>>;

/**
 * The options that apply to a finished chunk. Any other option that is not in `GRAPH_OPTIONS` applies to a
 * source.
 */
const OF_CHUNK = /^(?:minify|legalComments|mangle|reserveProps|charset|banner|footer|lineLimit)/;

export interface MergedSettings {
  /** The options for the call of esbuild that bundles the graph. */
  readonly options: Esbuild.BuildOptions;
  /** A filter that applies the differing options to a source of these bundles, if there are any. */
  compilerFor(owners: readonly GraphRoot[], path: string): Filter | undefined;
  /** A filter that applies the differing options to a chunk of these bundles, if there are any. */
  finisherFor(owners: readonly GraphRoot[]): Filter | undefined;
}

export function mergeSettings(roots: readonly GraphRoot[], context: BuildContext): MergedSettings {
  const all = roots.map(({ options }) => options as Options);
  const valuesOf = (key: string): unknown[] => all.map((options) => options[key]);
  const keys = [...new Set(all.flatMap(Object.keys))];
  const differing = keys.filter(
    (key) => !GRAPH_OPTIONS.has(key) && valuesOf(key).some((value) => !isSame(value, all[0]?.[key])),
  );
  const optionsOf = (owners: readonly GraphRoot[], wanted: readonly string[]): Options =>
    Object.fromEntries(
      wanted
        .map((key) => [key, merge(owners.map(({ options }) => (options as Options)[key]))])
        .filter(([, value]) => value !== undefined),
    );
  const ofSource = differing.filter((key) => !OF_CHUNK.test(key));
  const ofChunk = differing.filter((key) => OF_CHUNK.test(key));

  return {
    options: optionsOf(
      roots,
      keys.filter((key) => !differing.includes(key)),
    ),
    compilerFor(owners, path) {
      const own = optionsOf(owners, ofSource);
      if (Object.keys(own).length === 0) return undefined;
      const shared = optionsOf(
        roots,
        keys.filter((key) => key.startsWith('jsx') || key === 'tsconfigRaw'),
      );
      const compile = (options: Options): Filter =>
        compiler({ ...omit(shared, differing), ...options }, roots);
      return {
        ...compile(own),
        async apply(input) {
          const result = await compile(own).apply(input);
          // Most files compile the same under either value of the option, so warn only if the results differ.
          for (const other of owners.filter((owner) => contradicts(optionsOf([owner], ofSource), own))) {
            const theirs = await compile({ ...own, ...optionsOf([other], ofSource) }).apply(input);
            if ((theirs as { text: string }).text !== (result as { text: string }).text)
              warnOfClash(path, owners, context);
          }
          return result;
        },
      };
    },
    finisherFor(owners) {
      const own = optionsOf(owners, ofChunk);
      if (Object.keys(own).length === 0) return undefined;
      const { target, supported } = owners[0]?.options ?? {};
      const options = { target, supported, ...own, format: 'esm' };
      return {
        name: 'minify',
        quick: true,
        apply: (input) => transform('minify', input.content.traced, options, input),
      };
    },
  };
}

function omit(options: Options, without: readonly string[]): Options {
  return Object.fromEntries(Object.entries(options).filter(([key]) => !without.includes(key)));
}

function compiler(options: Options, roots: readonly GraphRoot[]): Filter {
  const hasJsxInJs = roots.some((root) => root.options.loader?.['.js'] === 'jsx');
  return {
    name: 'typescript',
    quick: true,
    produces: 'js',
    apply(input) {
      const compilerOptions = compilerOptionsFor(folderOf(input.content, input.context), input.context);
      const loader = input.type === 'js' && hasJsxInJs ? 'jsx' : input.type;
      return transform(
        'typescript',
        input.content.traced,
        { tsconfigRaw: { compilerOptions }, ...options, loader },
        input,
      );
    },
  };
}

/** Merges the values of one option. Arrays and objects are combined. Otherwise the first value wins. */
function merge(values: readonly unknown[]): unknown {
  const given = values.filter((value) => value !== undefined);
  const [first] = given;
  if (Array.isArray(first)) return [...new Set(given.flat())];
  return isTable(first) ? Object.assign({}, ...given.toReversed()) : first;
}

function isSame(a: unknown, b: unknown): boolean {
  return a === b || (keyOfOptions([a]) ?? a) === (keyOfOptions([b]) ?? b);
}

function isTable(value: unknown): value is Options {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

function contradicts(own: Options, used: Options): boolean {
  return Object.entries(own).some(([key, value]) =>
    isTable(value) ? contradicts(value, used[key] as Options) : !isSame(value, used[key]),
  );
}

function warnOfClash(path: string, owners: readonly GraphRoot[], context: BuildContext): void {
  const names = owners.map(({ name }) => name);
  context.warn(
    `${displayName(path)}: the bundles ${listOf(names)} share this module, but their filters would compile it differently. It is compiled once, with the options of ${quote(names[0])}. Give the filters the same options.`,
  );
}
