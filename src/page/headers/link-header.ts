import type { Tag } from '../../markup/tag.js';
import { isImportMap } from '../render/own-import-map.js';
import { attributeOf, hasRel } from '../render/page-tag.js';
import { urlForHeader } from './header-text.js';

// A preload is only used for a tag that agrees with it in these.
const MATCHED = ['crossorigin', 'integrity', 'referrerpolicy', 'media', 'nonce', 'fetchpriority'];
const MODULE = 'rel=modulepreload';

/** The value of a `Link` header that preloads these tags: as many whole entries as fit. */
export function linkHeaderFor(tags: readonly Tag[], maxBytes: number): string {
  // The header comes before the import map, and Firefox takes no map once a module has begun to load.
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
  const url = attributeOf(tag, 'src') ?? attributeOf(tag, 'href');
  const relation = relationOf(tag);
  if (url === undefined || relation === null || url.startsWith('data:')) return null;
  const values = [...MATCHED, ...(hasRel(tag, 'preload') ? ['type'] : [])].flatMap((name) => {
    const value = attributeOf(tag, name)?.replaceAll(', ', ',');
    return value === undefined ? [] : [[name, value] as const];
  });
  // Without one of its values, the file would be fetched twice.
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
