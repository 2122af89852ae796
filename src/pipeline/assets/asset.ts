import { readsAsUtf8 } from '../../support/decode-text.js';
import { AssetryError, quote } from '../../support/errors.js';
import { mapInTurn } from '../../support/in-turn.js';
import { reportWarning } from '../../support/warnings.js';
import { BuildContext } from '../build-context.js';
import { bytesOf, type Content, familyOf } from '../content.js';
import type { Filter } from '../filter.js';
import type { PendingSource } from '../join/prepare-source.js';

/** @internal One source of an asset, with its own filters and those of the collections around it. */
export interface Leaf {
  /** Equal for leaves that are the same source. */
  readonly identity: unknown;
  /** The type of the content that `read` returns. Empty if it is not known in advance. */
  readonly type: string;
  readonly filters: readonly Filter[];
  read(context: BuildContext): Content | Promise<Content>;
  /** The leaf as a separate asset, with the given filters instead of `filters`. */
  copy(filters: readonly Filter[]): Asset;
}

/** The base class of all assets: content that filters transform. `dump` returns the result. */
export abstract class Asset {
  #filters: Filter[] = [];
  #targetPath: string | null = null;
  #loaded: Buffer | null = null;
  #replaced: Buffer | null = null;
  readonly #sourceRoot: string | null;
  readonly #sourcePath: string | null;
  /** @internal The folder from which engines and the paths in options are resolved. Null for the current folder. */
  projectRoot: string | null = null;

  /** @internal */
  constructor(filters: Iterable<Filter>, sourceRoot: string | null, sourcePath: string | null) {
    for (const filter of itemsOf(filters, 'filters')) Asset.prototype.ensureFilter.call(this, filter);
    this.#sourceRoot = sourceRoot;
    this.#sourcePath = sourcePath;
  }

  /** @internal `ancestors` are the assets that contain this one, for finding cycles. */
  abstract leaves(context: BuildContext, ancestors: readonly Asset[]): Leaf[] | Promise<Leaf[]>;

  /** @internal Filters the sources into one content. Null where there are none. */
  abstract combine(sources: readonly PendingSource[], context: BuildContext): Promise<Content | null>;

  /** Adds a filter, unless the asset has it already. */
  ensureFilter(filter: Filter): void {
    if (typeof filter?.apply !== 'function' || typeof filter === 'function') {
      const given = typeof filter === 'function' ? `the function ${(filter as Filter).name}` : quote(filter);
      throw new AssetryError(
        'ERR_INVALID_FILTER',
        `Expected a filter, but got ${given}. Give an object with "name" and "apply", such as minify().`,
      );
    }
    if (!this.#filters.includes(filter)) this.#filters.push(filter);
  }

  /** Returns the asset's filters, in the order in which they run. */
  getFilters(): Filter[] {
    return [...this.#filters];
  }

  /** Removes all of the asset's filters. */
  clearFilters(): void {
    this.#filters = [];
  }

  /** Reads the sources, so that `getContent` can return them. It runs no filter. */
  async load(): Promise<void> {
    this.#replaced = null;
    const context = this.context();
    const sources = await this.sources(context);
    const lines = sources.flatMap(({ content }) => {
      // Joined sources must share one encoding, so they are converted to UTF-8.
      const isText = ['js', 'css'].includes(familyOf(content.facts.type) ?? '');
      const converts = sources.length > 1 && isText && !readsAsUtf8(content.bytes);
      return [Buffer.from('\n'), converts ? bytesOf(content.readBy(context).traced.text) : content.bytes];
    });
    this.#loaded = Buffer.concat(lines.slice(1));
  }

  /** Returns the content before any filter. It is null until `load` or `setContent` is called. */
  getContent(): Buffer | null {
    return this.#replaced ?? this.#loaded;
  }

  /** Replaces the content of the sources until the next `load`. The filters still apply to it. */
  setContent(content: string | Uint8Array): void {
    this.#replaced = bytesOf(content);
  }

  /**
   * Reads the sources, runs the filters and returns the result.
   * @param additionalFilter A filter that runs after the others, in this call only.
   */
  async dump(additionalFilter?: Filter): Promise<Buffer> {
    const context = this.context();
    const sources = await this.sources(context, additionalFilter);
    return (await this.combine(sources, context))?.bytes ?? Buffer.alloc(0);
  }

  /** Returns when the newest source was changed, in seconds since 1970, or null if that is not known. */
  async getLastModified(): Promise<number | null> {
    const leaves = await this.leaves(this.context(), []);
    const times = await mapInTurn(leaves, (leaf) => leaf.copy([]).getLastModified());
    return times.reduce((a, b) => (a === null || (b !== null && b > a) ? b : a), null);
  }

  /** Returns the folder that the source path starts from, or null. */
  getSourceRoot(): string | null {
    return this.#sourceRoot;
  }

  /** Returns the source's path from the source root, with forward slashes, or null. */
  getSourcePath(): string | null {
    return this.#sourcePath;
  }

  /** Returns the path that an `AssetWriter` writes the asset to, inside the writer's folder, or null. */
  getTargetPath(): string | null {
    return this.#targetPath;
  }

  /** Sets the path that an `AssetWriter` writes the asset to, such as `css/all.css`. */
  setTargetPath(path: string | null): void {
    this.#targetPath = path === null ? null : path.replaceAll('\\', '/');
  }

  /** @internal The content from `setContent`. */
  get replaced(): Buffer | null {
    return this.#replaced;
  }

  /** @internal */
  context(): BuildContext {
    return new BuildContext({
      root: this.projectRoot ?? process.cwd(),
      target: this.getTargetPath(),
      webRoot: this.getSourceRoot(),
      onWarning: reportWarning,
    });
  }

  /** @internal */
  async sources(context: BuildContext, additionalFilter?: Filter): Promise<PendingSource[]> {
    return mapInTurn(await this.leaves(context, []), async (leaf) => ({
      content: await leaf.read(context),
      filters: additionalFilter ? [...leaf.filters, additionalFilter] : leaf.filters,
    }));
  }
}

/** @internal */
export function itemsOf<Item>(items: Iterable<Item>, what: string): Item[] {
  if (typeof items === 'object' && items !== null && Symbol.iterator in items) return [...items];
  throw new AssetryError('ERR_INVALID_ARGUMENT', `Expected a list of ${what}. Put them in an array.`);
}
