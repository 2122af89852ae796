import type { Entry } from '../../catalog/entry.js';
import type { Kind } from '../../descriptor/descriptor.js';
import type { PageTag } from './page-tag.js';

/** One call of `render` for one section. */
interface Rendering {
  readonly section: string;
  readonly kind: Kind | undefined;
  readonly tags: readonly PageTag[];
}

/** What a page has rendered so far. */
export class RenderLog {
  readonly #renderings: Rendering[];
  #tags: Map<PageTag['key'], PageTag> | undefined;

  constructor(renderings: Rendering[] = []) {
    this.#renderings = renderings;
  }

  get isEmpty(): boolean {
    return this.#renderings.length === 0;
  }

  record(section: string, tags: readonly PageTag[], kind?: Kind): void {
    this.#renderings.push({ section, kind, tags });
    this.#tags = undefined;
  }

  copy(withoutSection?: string): RenderLog {
    return new RenderLog(this.#renderings.filter(({ section }) => section !== withoutSection));
  }

  sections(): string[] {
    return this.#renderings.map(({ section }) => section);
  }

  /**
   * The rendered tags by key. Each has the section that it was printed in, which differs from its own if it came
   * late.
   */
  get tags(): ReadonlyMap<PageTag['key'], PageTag> {
    this.#tags ??= new Map(
      this.#renderings.flatMap(({ section, tags }) => tags.map((tag) => [tag.key, { ...tag, section }])),
    );
    return this.#tags;
  }

  /** The keys of the rendered tags, in a new set that the caller may change. */
  keys(): Set<PageTag['key']> {
    const keys = new Set<PageTag['key']>();
    for (const { tags } of this.#renderings) for (const { key } of tags) keys.add(key);
    return keys;
  }

  entries(): Set<Entry> {
    return new Set(this.isEmpty ? [] : [...this.tags.values()].flatMap(({ entry }) => entry ?? []));
  }

  /** Whether the section has been rendered, either whole or for this kind of tag. */
  isClosed(place: Pick<PageTag, 'section' | 'kind'>): boolean {
    return this.#renderings.some(
      ({ section, kind }) => section === place.section && (kind === undefined || kind === place.kind),
    );
  }
}
