import { type Attributes, parseAttributes } from '../../config/attributes.js';
import { requireSafe } from '../../config/locator.js';
import { isReference } from '../../descriptor/reference.js';
import type { TagAttributes } from '../options.js';
import type { SourceResolver } from '../requests/source-resolver.js';

/** `rel` is a list of words in any case. */
export function relationsOf(rel: unknown): string[] {
  return String(rel ?? '')
    .toLowerCase()
    .split(/[\t\n\f\r ]+/)
    .filter(Boolean);
}

/** Whether a link fetches a script or a stylesheet ahead of its use. */
export function preloadsCode(relations: readonly string[], as: unknown): boolean {
  return (
    relations.includes('modulepreload') ||
    (relations.includes('preload') && /^(?:script|style)$/i.test(String(as)))
  );
}

/**
 * A link's attributes with its final URL. A preload of code gets the integrity too: it is only used for a tag that
 * has the same, and a module that it has fetched is never checked again.
 * @throws {AssetryError} `ERR_UNSAFE_URL`, or what is wrong with the source
 */
export function locateLink(
  rel: string,
  target: string,
  given: TagAttributes,
  sources: SourceResolver,
): Attributes & { readonly href: string } {
  const attributes = parseAttributes(given);
  const relations = relationsOf(rel);
  const isCode = preloadsCode(relations, attributes.as);
  const isSource =
    !relations.includes('canonical') && (sources.isSource(target) || (isCode && isReference(target)));
  const { url, integrity: known } = isSource ? sources.locate(target) : { url: target, integrity: null };
  if (!isCode) return { ...attributes, href: url };

  const integrity = attributes.integrity ?? known;
  requireSafe(asBrowsersRead(url), integrity);
  return { ...(integrity && { crossorigin: 'anonymous', integrity }), ...attributes, href: url };
}

/** Browsers also take `HTTP://host`, `http:host` and `\\host` for another host's URL. */
function asBrowsersRead(url: string): string {
  const read = URL.canParse(url, 'https://localhost') ? new URL(url, 'https://localhost') : null;
  if (read?.protocol === 'http:') return read.href;
  return read && read.hostname !== 'localhost' && !URL.canParse(url) ? read.href.replace('https:', '') : url;
}
