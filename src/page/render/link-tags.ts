import { type Attributes, parseAttributes } from '../../config/attributes.js';
import { requireSafe } from '../../config/locator.js';
import { isReference } from '../../descriptor/reference.js';
import type { TagAttributes } from '../options.js';
import type { SourceResolver } from '../requests/source-resolver.js';

/** Splits a `rel` attribute into its words, in lower case. */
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
 * Returns a link's attributes with its final URL. A preload of a script or a stylesheet also gets the file's
 * integrity, for two reasons: browsers use a preload only for a tag with the same integrity, and they never check a
 * preloaded module again.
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

/**
 * Normalises a URL for the safety check. To a browser, `HTTP://host`, `http:host` and `\\host` all name another
 * host.
 */
function asBrowsersRead(url: string): string {
  const read = URL.canParse(url, 'https://localhost') ? new URL(url, 'https://localhost') : null;
  if (read?.protocol === 'http:') return read.href;
  return read && read.hostname !== 'localhost' && !URL.canParse(url) ? read.href.replace('https:', '') : url;
}
