import type { Tag } from '../../markup/tag.js';
import { attributeOf, hasRel } from '../render/page-tag.js';
import { urlForHeader } from './header-text.js';

// A preload is only used for a tag that agrees with it in these.
const MATCHED = ['crossorigin', 'integrity', 'referrerpolicy', 'media', 'nonce', 'fetchpriority'];

/** The value of a `Link` header that preloads these tags: as many whole entries as fit. */
export function linkHeaderFor(tags: readonly Tag[], maxBytes: number): string {
  let header = '';
  for (const entry of new Set(tags.flatMap((tag) => entryFor(tag) ?? []))) {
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
    return attributeOf(tag, 'type') === 'module' ? 'rel=modulepreload' : 'rel=preload; as=script';
  }
  if (attributeOf(tag, 'rel') === 'stylesheet') return 'rel=preload; as=style';
  const as = attributeOf(tag, 'as') ?? '';
  if (hasRel(tag, 'preload'))
    return /^\w+$/.test(as) && !attributeOf(tag, 'imagesrcset') ? `rel=preload; as=${as}` : null;
  const rel = attributeOf(tag, 'rel');
  return rel === 'modulepreload' || rel === 'preconnect' ? `rel=${rel}` : null;
}
