import { applyFilters } from '../apply-filters.js';
import type { BuildContext } from '../build-context.js';
import type { Cache } from '../cache/cache.js';
import { cached } from '../cache/cached.js';
import { digestOf } from '../cache/digest.js';
import { identityOf } from '../cache/filter-key.js';
import { Content, type ContentFacts } from '../content.js';
import type { Filter } from '../filter.js';
import type { PendingSource } from '../join/prepare-source.js';
import { requireMethod } from '../require-argument.js';
import { Asset, type Leaf } from './asset.js';
import { requireAsset } from './asset-collection.js';

/**
 * Caches an asset's result. Its filters run again only if a source, an option, an engine or a file that they read
 * has changed.
 * @example
 * const css = new AssetCache(new FileAsset('main.scss', [sass()]), new FilesystemCache('.cache'));
 */
export class AssetCache extends Asset {
  readonly #asset: Asset;
  readonly #cache: Cache;

  /** Wraps `asset`, and keeps its results in `cache`. */
  constructor(asset: Asset, cache: Cache) {
    super([], requireAsset(asset).getSourceRoot(), asset.getSourcePath());
    this.#asset = asset;
    this.#cache = requireMethod(cache, 'get', 'a cache such as new FilesystemCache(folder)');
    this.projectRoot = asset.projectRoot;
    this.setTargetPath(asset.getTargetPath());
  }

  override ensureFilter(filter: Filter): void {
    this.#asset.ensureFilter(filter);
  }

  override getFilters(): Filter[] {
    return this.#asset.getFilters();
  }

  override clearFilters(): void {
    this.#asset.clearFilters();
  }

  override load(): Promise<void> {
    return this.#asset.load();
  }

  override getContent(): Buffer | null {
    return this.#asset.getContent();
  }

  override setContent(content: string | Uint8Array): void {
    this.#asset.setContent(content);
  }

  override getLastModified(): Promise<number | null> {
    return this.#asset.getLastModified();
  }

  /** @internal */
  override sources(context: BuildContext, additionalFilter?: Filter): Promise<PendingSource[]> {
    return this.#asset.sources(context, additionalFilter);
  }

  /** @internal Inside a collection, each leaf is cached separately, after its own filters. */
  async leaves(context: BuildContext, ancestors: readonly Asset[]): Promise<Leaf[]> {
    return (await this.#asset.leaves(context, ancestors)).map((leaf) => ({
      identity: leaf.identity,
      type: '',
      filters: [],
      read: async (reader) => {
        const source = { content: await leaf.read(reader), filters: leaf.filters };
        const make = (part: BuildContext): Promise<Content> =>
          applyFilters(source.content, source.filters, part);
        return (await this.#cached('leaf', [source], reader, make)) as Content;
      },
      copy: (filters) => new AssetCache(leaf.copy([...leaf.filters, ...filters]), this.#cache),
    }));
  }

  /** @internal */
  combine(sources: readonly PendingSource[], context: BuildContext): Promise<Content | null> {
    const form = Symbol.asyncIterator in this.#asset ? 'joined' : 'leaf';
    return this.#cached(form, sources, context, (part) => this.#asset.combine(sources, part));
  }

  #cached(
    form: string,
    sources: readonly PendingSource[],
    context: BuildContext,
    make: (context: BuildContext) => Promise<Content | null>,
  ): Promise<Content | null> {
    // A file is keyed by its name, so an edit replaces its entry. Other content can only be keyed by its hash.
    const names = sources.map(({ content: { facts, untouched, bytes }, filters }) => [
      untouched ? facts.name : digestOf(bytes),
      filters.map(identityOf),
    ]);
    const fingerprints = sources.map(({ content, filters }) => [
      content.facts,
      digestOf(content.bytes),
      filters.map(identityOf),
    ]);
    return cached<Content | null, [ContentFacts, string] | null>(this.#cache, context, {
      name: JSON.stringify([form, names, context.settings.target, context.settings.webRoot]),
      inputs: [fingerprints, this.#asset.getTargetPath()],
      make,
      store: (content) => content && [content.facts, content.bytes.toString('base64')],
      restore: (stored) => stored && new Content(stored[0], Buffer.from(stored[1], 'base64')),
    });
  }
}
