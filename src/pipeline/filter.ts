import type { BuildContext } from './build-context.js';
import type { Content } from './content.js';
import type { SourceMap } from './text/mapped-text.js';

/** What a filter is given. */
export interface FilterInput {
  readonly text: string;
  readonly bytes: Buffer;
  /** What the content is now, as an extension such as `css`. Empty where that is not known. */
  readonly type: string;
  /** The absolute path of the source, if it is a file. */
  readonly path: string | null;
  /** The folder of the config or the factory, else the current one. */
  readonly root: string;
  /** Names another file that the result depends on, so that the cache and `--watch` follow it. */
  dependOn(path: string): void;
  warn(message: string): void;
  /** @internal */
  readonly content: Content;
  /** @internal */
  readonly context: BuildContext;
}

export interface MappedResult {
  readonly text: string;
  /** From `text` to the input. */
  readonly map?: SourceMap | string | null;
}

export type FilterResult = string | Uint8Array | MappedResult;

/**
 * One step that an asset goes through.
 * @example const banner: Filter = { name: 'banner', accepts: ['js'], apply: ({ text }) => `// Acme\n${text}` };
 */
export interface Filter {
  readonly name: string;
  /** The types that it knows, as extensions. It passes over the other known types. The default is all. */
  readonly accepts?: readonly string[];
  /** The type of its result. The default is that of its input. */
  readonly produces?: string;
  /** Changes whenever the same input would give another result. Without it, results are reused only by this object. */
  readonly cacheKey?: string;
  apply(input: FilterInput): FilterResult | Promise<FilterResult>;
  /** A function has a `name` and an `apply` too. This makes `minify` in place of `minify()` a type error. */
  readonly call?: never;
  /** @internal What a collection must know of the filters that it runs once for many sources. */
  readonly esbuild?: {
    readonly role: 'compile' | 'minify';
    readonly options: Readonly<Record<string, unknown>>;
  };
  /** @internal True where running it costs less than reading its result from a cache. */
  readonly quick?: boolean;
}
