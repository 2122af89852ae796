import type { Entry } from '../../catalog/entry.js';
import type { Kind } from '../../descriptor/descriptor.js';
import type { PageTag } from './page-tag.js';

/** One call of `render` for one section. */
interface Rendering {
  readonly section: string;
  readonly kind: Kind | undefined;
  readonly tags: readonly PageTag[];
}

/** What a page has rendered so far. A log never changes, so trying out a rendering leaves no trace. */
export class RenderLog {
  readonly #renderings: readonly Rendering[];
  #tags: Map<string, PageTag> | undefined;

  constructor(renderings: readonly Rendering[] = []) {
    this.#renderings = renderings;
  }

  get isEmpty(): boolean {
    return this.#renderings.length === 0;
  }

  with(section: string, kind: Kind | undefined, tags: readonly PageTag[]): RenderLog {
    return new RenderLog([...this.#renderings, { section, kind, tags }]);
  }

  without(section: string): RenderLog {
    return new RenderLog(this.#renderings.filter((rendering) => rendering.section !== section));
  }

  sections(): string[] {
    return this.#renderings.map(({ section }) => section);
  }

  /** The rendered tags by key, each with the section that it came out in. */
  get tags(): ReadonlyMap<string, PageTag> {
    this.#tags ??= new Map(
      this.#renderings.flatMap(({ section, tags }) => tags.map((tag) => [tag.key, { ...tag, section }])),
    );
    return this.#tags;
  }

  entries(): Set<Entry> {
    return new Set(this.isEmpty ? [] : [...this.tags.values()].flatMap(({ entry }) => entry ?? []));
  }

  /** Whether the place for a tag has been rendered. */
  isClosed(place: Pick<PageTag, 'section' | 'kind'>): boolean {
    return this.#renderings.some(
      ({ section, kind }) => section === place.section && (kind === undefined || kind === place.kind),
    );
  }
}
