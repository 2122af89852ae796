import type { Tag } from '../../markup/tag.js';
import { isImportMap } from '../render/own-import-map.js';
import { attributeOf, hasRel, urlOfTag } from '../render/page-tag.js';
import { urlForHeader } from './header-text.js';

// Browsers use a preload only for a tag that has the same values of these attributes.
const MUST_MATCH = ['crossorigin', 'integrity', 'referrerpolicy', 'media', 'nonce', 'fetchpriority'];
const MODULE = 'rel=modulepreload';

/** The value of a `Link` header that preloads these tags: as many whole entries as fit. */
export function linkHeaderFor(tags: readonly Tag[], maxBytes: number): string {
  // The header arrives before the import map, and Firefox ignores a map once a module has started to load.
  const hasMap = tags.some((tag) => tag.name === 'script' && isImportMap(attributeOf(tag, 'type')));
  const early = hasMap ? tags.filter((tag) => relationOf(tag) !== MODULE) : tags;
  let header = '';
  for (const entry of new Set(early.flatMap((tag) => entryFor(tag) ?? []))) {
    // Node's writeEarlyHints refuses a space after the comma, and a quote before it.
    const longer = header ? `${header},${entry}` : entry;
    if (longer.length <= maxBytes) header = longer;
  }
  return header;
}

function entryFor(tag: Tag): string | null {
  const url = urlOfTag(tag);
  const relation = relationOf(tag);
  if (url === undefined || relation === null || url.startsWith('data:')) return null;
  const values = [...MUST_MATCH, ...(hasRel(tag, 'preload') ? ['type'] : [])].flatMap((name) => {
    const value = attributeOf(tag, name)?.replaceAll(', ', ',');
    return value === undefined ? [] : [[name, value] as const];
  });
  // If a header cannot hold one of the values, the preload would not match its tag, and the file would load twice.
  if (values.some(([, value]) => /[^!-~]|[";\\]/.test(value))) return null;
  const parameters = values.map(([name, value]) =>
    /^[\w-]+$/.test(value) && name !== 'nonce' ? `${name}=${value}` : `${name}="${value}"`,
  );
  return [`<${urlForHeader(url)}>`, ...parameters, relation].join('; ');
}

function relationOf(tag: Tag): string | null {
  if (tag.name === 'script') {
    if (attributeOf(tag, 'nomodule') !== undefined) return null;
    return attributeOf(tag, 'type')?.trim().toLowerCase() === 'module' ? MODULE : 'rel=preload; as=script';
  }
  if (hasRel(tag, 'stylesheet')) return hasRel(tag, 'alternate') ? null : 'rel=preload; as=style';
  if (hasRel(tag, 'modulepreload')) return MODULE;
  const as = attributeOf(tag, 'as')?.toLowerCase() ?? '';
  if (hasRel(tag, 'preload'))
    return /^\w+$/.test(as) && !attributeOf(tag, 'imagesrcset') ? `rel=preload; as=${as}` : null;
  return hasRel(tag, 'preconnect') ? 'rel=preconnect' : null;
}
