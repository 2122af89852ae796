import type { Entry } from '../../catalog/entry.js';
import type { Kind } from '../../descriptor/descriptor.js';
import { escapeText } from '../../markup/escape.js';
import { type Tag, withNonce } from '../../markup/tag.js';
import { joinTag, prepareTag, type TagText } from '../../markup/write-text.js';
import { HEAD } from '../sections.js';

/** The order of tags within a section. Module preloads follow the import map, or Firefox would ignore the map. */
export const RANK = {
  charset: 0,
  title: 1,
  meta: 2,
  link: 3,
  other: 4,
  style: 5,
  data: 6,
  importMap: 7,
  preload: 8,
  script: 9,
} as const;

/** The `property` of the meta tag that Vite takes the nonce from. */
export const VITE_NONCE = 'csp-nonce';

/** A tag with its place on a page. */
export interface PageTag {
  /** A page has one tag for each key. */
  readonly key: string | symbol;
  /** The tag's id for `page.has` and `page.delete`. */
  readonly id: string | null;
  /**
   * Whether `render` prints it with the scripts or with the stylesheets. Null for a title, a meta tag and the like.
   */
  readonly kind: Kind | null;
  readonly rank: number;
  readonly section: string;
  readonly tag: Tag;
  readonly entry: Entry | null;
  readonly fallback: Fallback | null;
  /** The tag written as HTML ahead of time, with a gap for the nonce. */
  readonly html: TagText;
}

/** What makes a file on a CDN fall back to its local copy. */
export interface Fallback {
  /** The file's tag, with the inline scripts that notice its failure. */
  readonly tags: readonly Tag[];
  /** The tag of the local copy, which those scripts then insert. */
  readonly local: Tag;
}

export function pageTag(
  place: Pick<PageTag, 'key' | 'id' | 'kind' | 'rank' | 'section'>,
  tag: Tag,
  entry: Entry | null = null,
  fallback: Fallback | null = null,
): PageTag {
  const { key, id, kind, rank, section } = place;
  return { key, id, kind, rank, section, tag, entry, fallback, html: prepareTag(tag, false) };
}

/** A tag that assetry adds to the head for the sake of a page's scripts, such as the import map or a preload. */
export function generatedTag(key: string, rank: number, tag: Tag): PageTag {
  return pageTag({ key, id: null, kind: 'js', rank, section: HEAD }, tag);
}

export function byRank(a: PageTag, b: PageTag): number {
  return a.rank - b.rank;
}

/** The tags as text, one a line. */
export function writeTags(tags: readonly PageTag[], xml: boolean, nonce: string | null): string {
  const escaped = escapeText(nonce ?? '', xml);
  let text = '';
  for (const { tag, html, fallback } of tags) {
    for (const element of fallback && !xml ? fallback.tags : [tag]) {
      const prepared = element === tag && !xml ? html : prepareTag(element, xml);
      text += (text && '\n') + joinTag(prepared, takesNonce(element) ? escaped : '');
    }
  }
  return text;
}

/**
 * Returns the elements to print, with the scripts of each fallback. XML has no `document.write`, and so no
 * fallbacks.
 */
export function elementsOf(tags: readonly PageTag[], xml: boolean): Tag[] {
  const elements: Tag[] = [];
  for (const { tag, fallback } of tags) {
    if (fallback && !xml) elements.push(...fallback.tags);
    else elements.push(tag);
  }
  return elements;
}

export function attributeOf(tag: Tag, name: string): string | undefined {
  const value = tag.attributes.find((attribute) => attribute[0] === name)?.[1];
  return value === true ? '' : value;
}

/** The URL that a script or a link loads. */
export function urlOfTag(tag: Tag): string | undefined {
  return attributeOf(tag, 'src') ?? attributeOf(tag, 'href');
}

/** Whether a tag is a link with one of these relations. `rel` is a list of words in any case. */
export function hasRel(tag: Tag, ...relations: string[]): boolean {
  if (tag.name !== 'link') return false;
  const rel = (attributeOf(tag, 'rel') ?? '').toLowerCase();
  return relations.some(
    (relation) => rel === relation || (rel.includes(relation) && rel.split(/\s+/).includes(relation)),
  );
}

function takesNonce(tag: Tag): boolean {
  // Only assetry's own meta tag for Vite takes the nonce. One that the user added also has a `content` attribute.
  if (tag.name === 'meta') return tag.attributes.length === 1 && attributeOf(tag, 'property') === VITE_NONCE;
  return (
    tag.name === 'script' || tag.name === 'style' || hasRel(tag, 'stylesheet', 'preload', 'modulepreload')
  );
}

export function withPageNonce(tag: Tag, nonce: string | null): Tag {
  return takesNonce(tag) ? withNonce(tag, nonce) : tag;
}
