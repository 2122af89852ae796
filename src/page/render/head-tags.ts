import { type Attributes, parseAttributes } from '../../config/attributes.js';
import { kindOfMime } from '../../descriptor/descriptor.js';
import { makeTag, type Tag } from '../../markup/tag.js';
import { isVoidElement } from '../../markup/write-text.js';
import { AssetryError, quote } from '../../support/errors.js';
import { parseOptions, type TagAttributes, type TagOptions } from '../options.js';
import { HEAD } from '../sections.js';
import { jsonText } from './inline-code.js';
import { isImportMap, parseImportMap } from './own-import-map.js';
import { hasRel, type PageTag, pageTag, RANK } from './page-tag.js';

/** A tag that has no dependencies: a title, a meta tag, a link, a data block or any other element. */
export interface HeadTag extends PageTag {
  readonly order: number;
}

// The Open Graph properties that may repeat. A structured one is followed by its details, as `og:image` is by
// `og:image:width`, so even equal tags must all stay.
const STRUCTURED_ARRAY = /^(?:og:(?:image|video|audio)|music:(?:song|album)|video:actor)(?::|$)/;
const PLAIN_ARRAY =
  /^(?:og:locale:alternate|(?:article|book):(?:author|tag)|music:musician|video:(?:director|writer|tag))$/;
const URL_ATTRIBUTES = /^(?:href|src|action|formaction|data|poster|cite|background)$/;

/** @param name Of two tags with the same name, the later replaces the earlier. Null for a tag that may repeat. */
function headTag(
  rank: number,
  name: string | null,
  id: string | null,
  tag: Tag,
  section = HEAD,
  order = 0,
): HeadTag {
  const key = name === null ? Symbol() : `tag ${name}`;
  return Object.assign(pageTag({ key, id, kind: null, rank, section }, tag), { order });
}

export function titleTag(text: string): HeadTag {
  return headTag(RANK.title, 'title', 'title', makeTag('title', {}, text));
}

export function metaTag(attribute: 'name' | 'property', name: string, content: string): HeadTag {
  const id = `${attribute === 'name' ? 'meta' : 'property'}:${name}`;
  const key = STRUCTURED_ARRAY.test(name)
    ? null
    : PLAIN_ARRAY.test(name)
      ? `${id} ${content}`
      : id.toLowerCase();
  return headTag(RANK.meta, key, id, {
    name: 'meta',
    attributes: [
      [attribute, name],
      ['content', content],
    ],
  });
}

/** @param id The link's id for `page.has` and `page.delete`. An `id` attribute takes its place. */
export function linkTag(rel: string, href: string, id: string, given: TagAttributes): HeadTag {
  const { rel: _, href: __, ...others } = parseAttributes(given);
  const tag = makeTag('link', requireSafeUrls({ rel, href, ...others }));
  if (rel.trim().toLowerCase() === 'canonical') return headTag(RANK.link, 'canonical', 'canonical', tag);
  return headTag(
    rankOfLink(tag),
    others.id ? `id ${others.id}` : JSON.stringify(tag),
    others.id ? String(others.id) : id,
    tag,
  );
}

/** A `modulepreload` goes after the import map, since Firefox ignores a map once a module has started to load. */
function rankOfLink(tag: Tag): number {
  return hasRel(tag, 'modulepreload') ? RANK.preload : RANK.link;
}

export function dataTag(data: unknown, options?: TagOptions): HeadTag {
  const { type = 'application/json', ...others } = options ?? {};
  if (runsAsCode(type))
    throw new AssetryError(
      'ERR_INVALID_ATTRIBUTE',
      `A block of type ${quote(type)} would run as code. Use inlineScript(), or a JSON type.`,
    );
  return elementTag('script', { type: String(type), id: options?.id }, jsonText(data), others);
}

export function runsAsCode(type: unknown): boolean {
  const text = String(type === true ? '' : type || '')
    .trim()
    .toLowerCase();
  return text === '' || text === 'module' || kindOfMime(text) === 'js';
}

export function elementTag(
  name: string,
  given: TagAttributes,
  text: string | undefined,
  options?: TagOptions,
): HeadTag {
  const refuse = (cause: string): AssetryError =>
    new AssetryError('ERR_INVALID_ARGUMENT', `The element ${quote(name)} ${cause}`);
  if (!/^[a-z][a-z\d-]*$/.test(name) || name === 'plaintext')
    throw refuse('cannot be written. Use a name of letters, digits and "-".');
  if (text !== undefined && isVoidElement(name)) throw refuse('cannot hold text. Leave the text out.');
  if (name === 'script' && /<\/?script/i.test(text ?? ''))
    throw refuse('holds a script tag, which cannot be escaped in a block of this type. Use page.json().');
  const { id, section, order, requires, attributes: more } = parseOptions(options);
  if (requires.length > 0) throw refuse('cannot require anything. Add the bundle to the page instead.');

  const attributes = requireSafeUrls({ ...parseAttributes(given), ...more });
  const tag = makeTag(name, attributes, isVoidElement(name) ? undefined : (text ?? ''));
  const ranks: Readonly<Record<string, number>> = {
    meta: attributes.charset ? RANK.charset : RANK.meta,
    base: RANK.meta,
    link: rankOfLink(tag),
    script: RANK.data,
  };
  const rank = Object.hasOwn(ranks, name) ? (ranks[name] as number) : RANK.other;
  const ownId = id ?? (attributes.id ? String(attributes.id) : null);
  // A repeated meta tag or link is printed only once. Any other element is printed each time.
  const nameIfUnique = rank <= RANK.link || rank === RANK.preload ? JSON.stringify(tag) : null;
  if (name === 'script' && isImportMap(attributes.type)) {
    parseImportMap(text ?? '');
    const map = headTag(RANK.importMap, ownId === null ? JSON.stringify(tag) : `id ${ownId}`, ownId, tag);
    return { ...map, kind: 'js' };
  }
  return headTag(rank, ownId === null ? nameIfUnique : `id ${ownId}`, ownId, tag, section ?? HEAD, order);
}

function requireSafeUrls(attributes: Attributes): Attributes {
  for (const [name, value] of Object.entries(attributes)) {
    // Browsers skip spaces and control characters before a scheme, and tabs and line ends inside it.
    const url = URL_ATTRIBUTES.test(name) ? String(value).replace(/[\s\p{Cc}]/gu, '') : '';
    if (/^(?:javascript:|vbscript:|data:(?!image\/|,$))/i.test(url)) {
      throw new AssetryError(
        'ERR_INVALID_URL',
        `The URL ${quote(value)} could run code. Use a path, an https:// URL or data:image/….`,
      );
    }
  }
  return attributes;
}
