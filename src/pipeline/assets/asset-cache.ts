import type { Cache } from '../cache.js';
import { Content, type ContentFacts } from '../content.js';
import type { Filter } from '../filter.js';
import type { Pending } from '../join/piece.js';
import { applyFilters } from '../run/apply-filter.js';
import { digestOf, identityOf } from '../run/digest.js';
import { reuse } from '../run/reuse.js';
import type { Session } from '../run/session.js';
import { Asset, type Leaf } from './asset.js';
import { requireAsset } from './asset-collection.js';

/** All that sources bring to a result. */
function fingerprintOf(sources: readonly Pending[]): unknown[] {
  return sources.map(({ content: { facts, bytes }, filters }) => [
    facts,
    digestOf(bytes),
    filters.map(identityOf),
  ]);
}

/** An asset whose filters run again only when a source, an option, an engine or a file that they read has changed. */
export class AssetCache extends Asset {
  readonly #asset: Asset;
  readonly #cache: Cache;

  constructor(asset: Asset, cache: Cache) {
    super([], requireAsset(asset).getSourceRoot(), asset.getSourcePath());
    this.#asset = asset;
    this.#cache = cache;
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
  override sources(session: Session, additionalFilter?: Filter): Promise<Pending[]> {
    return this.#asset.sources(session, additionalFilter);
  }

  /** @internal In a collection, each leaf is cached as far as its own filters go. */
  async leaves(session: Session, way: readonly Asset[]): Promise<Leaf[]> {
    return (await this.#asset.leaves(session, way)).map((leaf) => ({
      identity: leaf.identity,
      type: '',
      filters: [],
      read: async (reader) => {
        const source = { content: await leaf.read(reader), filters: leaf.filters };
        const make = (part: Session): Promise<Content> => applyFilters(source.content, source.filters, part);
        return (await this.#reuse('leaf', [source], reader, make)) as Content;
      },
      copy: () => {
        const asset = leaf.copy();
        for (const filter of leaf.filters) asset.ensureFilter(filter);
        return new AssetCache(asset, this.#cache);
      },
    }));
  }

  /** @internal */
  combine(sources: readonly Pending[], session: Session): Promise<Content | null> {
    const form = Symbol.asyncIterator in this.#asset ? 'joined' : 'leaf';
    return this.#reuse(form, sources, session, (part) => this.#asset.combine(sources, part));
  }

  #reuse(
    form: string,
    sources: readonly Pending[],
    session: Session,
    make: (session: Session) => Promise<Content | null>,
  ): Promise<Content | null> {
    // Files keep one entry through their edits. Texts have nothing but their content to tell them apart.
    const names = sources.map(({ content: { facts, untouched, bytes }, filters }) => [
      untouched ? facts.name : digestOf(bytes),
      filters.map(identityOf),
    ]);
    return reuse<Content | null, [ContentFacts, string] | null>(this.#cache, session, {
      slot: JSON.stringify([form, names, session.settings.target, session.settings.webRoot]),
      inputs: [fingerprintOf(sources), this.#asset.getTargetPath()],
      make,
      store: (content) => content && [content.facts, content.bytes.toString('base64')],
      restore: (stored) => stored && new Content(stored[0], Buffer.from(stored[1], 'base64')),
    });
  }
}
