import type { BuildContext } from './build-context.js';
import type { Content } from './content.js';
import type { SourceMap } from './text/mapped-text.js';

/** The argument of a filter's `apply`. */
export interface FilterInput {
  /** The content as text. */
  readonly text: string;
  /** The content as bytes. */
  readonly bytes: Buffer;
  /** The content's current type, as an extension such as `css`. Empty if it is not known. */
  readonly type: string;
  /** The absolute path of the source, if it is a file. */
  readonly path: string | null;
  /** The folder of the config or of the factory. Without either, it is the current folder. */
  readonly root: string;
  /** Names another file that the result depends on, so that the cache and `--watch` follow it. */
  dependOn(path: string): void;
  /** Reports a warning about this source. The build goes on. */
  warn(message: string): void;
  /** @internal */
  readonly content: Content;
  /** @internal */
  readonly context: BuildContext;
}

/** A filter's result with a source map. */
export interface MappedResult {
  /** The new content. */
  readonly text: string;
  /** The source map from `text` to the filter's input, as an object or as JSON. */
  readonly map?: SourceMap | string | null;
}

/** What a filter returns: the new content as text, as bytes, or as text with a source map. */
export type FilterResult = string | Uint8Array | MappedResult;

/**
 * One step that transforms an asset's content, such as compiling or minifying it.
 * @example const banner: Filter = { name: 'banner', accepts: ['js'], apply: ({ text }) => `// Acme\n${text}` };
 */
export interface Filter {
  /** The filter's name in messages. */
  readonly name: string;
  /** The types that it handles, as extensions such as `js`. It skips other known types. The default is all. */
  readonly accepts?: readonly string[];
  /** The type of its result. The default is that of its input. */
  readonly produces?: string;
  /**
   * A text that must change whenever the same input would give another result, such as a version with the options.
   * Without it, a cached result is reused only by this same filter object.
   */
  readonly cacheKey?: string;
  /** Returns the transformed content. */
  apply(input: FilterInput): FilterResult | Promise<FilterResult>;
  /** Never set this. It makes `minify` instead of `minify()` a type error, since every function has a `call`. */
  readonly call?: never;
  /** @internal What a collection must know of the filters that it runs once for many sources. */
  readonly esbuild?: {
    readonly role: 'compile' | 'minify';
    readonly options: Readonly<Record<string, unknown>>;
  };
  /** @internal True where running it costs less than reading its result from a cache. */
  readonly quick?: boolean;
}
