import type { Entry } from '../catalog/entry.js';
import type { Kind } from '../descriptor/descriptor.js';
import { type Tag, withNonce } from '../markup/tag.js';
import { prepareTag } from '../markup/write-text.js';

/** The order within a section. Module preloads follow the import map, which they could otherwise shut out. */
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

/** One thing that a page prints. */
export interface Item {
  readonly key: string;
  readonly kind: Kind | null;
  readonly rank: number;
  readonly section: string;
  readonly tag: Tag;
  readonly entry?: Entry | null;
  /** For a file on a CDN: the inline scripts around its tag, and the tag that they put in its place. */
  readonly fallback?: { readonly tags: readonly Tag[]; readonly local: Tag } | null;
}

/** Items that are printed together. Their text is kept cut at the nonces, so printing them again only joins strings. */
export class Block {
  #html: readonly string[] | undefined;
  #xhtml: readonly string[] | undefined;

  constructor(readonly items: readonly Item[]) {}

  /** @param nonce From `nonceText`. */
  text(xml: boolean, nonce: string): string {
    let pieces = xml ? this.#xhtml : this.#html;
    if (!pieces) {
      pieces = cutAtNonces(this.items, xml);
      if (xml) this.#xhtml = pieces;
      else this.#html = pieces;
    }
    let text = pieces[0] as string;
    for (let index = 1; index < pieces.length; index++) text += nonce + pieces[index];
    return text;
  }
}

function cutAtNonces(items: readonly Item[], xml: boolean): string[] {
  const pieces: string[] = [];
  let parts: string[] = [];
  for (const [index, tag] of tagsOf(items, xml).entries()) {
    const { before, after } = prepareTag(tag, xml);
    parts.push(index === 0 ? '' : '\n', before);
    if (takesNonce(tag)) {
      pieces.push(parts.join(''));
      parts = [];
    }
    parts.push(after);
  }
  return [...pieces, parts.join('')];
}

/** XML has no `document.write`, so there a file goes without its fallback. */
export function tagsOf(items: readonly Item[], xml: boolean): Tag[] {
  return items.flatMap(({ tag, fallback }) => (fallback && !xml ? fallback.tags : tag));
}

export function attributeOf(tag: Tag, name: string): string | undefined {
  const value = tag.attributes.find(([key]) => key === name)?.[1];
  return value === true ? '' : value;
}

export function hasRel(tag: Tag, pattern: RegExp): boolean {
  return (
    tag.name === 'link' &&
    (attributeOf(tag, 'rel') ?? '')
      .toLowerCase()
      .split(/\s+/)
      .some((rel) => pattern.test(rel))
  );
}

function takesNonce(tag: Tag): boolean {
  return (
    tag.name === 'script' || tag.name === 'style' || hasRel(tag, /^(?:stylesheet|preload|modulepreload)$/)
  );
}

export function finishTag(tag: Tag, nonce: string | null): Tag {
  return takesNonce(tag) ? withNonce(tag, nonce) : tag;
}
