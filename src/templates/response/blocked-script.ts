import { isRemote } from '../../descriptor/url.js';
import type { Tag } from '../../markup/tag.js';
import { Policy } from '../../page/headers/policy.js';
import { inlineHashesOf } from '../../page/headers/policy-needs.js';
import { allowsInline, allowsUrl, has, STRICT_DYNAMIC } from '../../page/headers/sources.js';
import type { Page } from '../../page/page.js';
import { attributeOf, elementsOf } from '../../page/render/page-tag.js';

/**
 * Describes the first inline or remote script of a page that the app's own policy blocks. Local files are not checked,
 * since a policy may allow them by the site's origin, which is not known here.
 * @param policies The header's value.
 */
export function blockedScript(page: Page, policies: string): string | undefined {
  const scripts = elementsOf(page.parts().layout.peek(), false).filter(
    (tag) => tag.name === 'script' && !isLocalFile(tag),
  );
  return firstBlocked(scripts, policies, undefined, page.nonce);
}

/**
 * Describes the first of these scripts that a policy blocks.
 * @param nonce The nonce that the scripts get, if it is not among their attributes.
 */
export function firstBlocked(
  scripts: readonly Tag[],
  policies: string,
  origin: string | undefined,
  nonce?: string | null,
): string | undefined {
  if (scripts.length === 0) return undefined;
  for (const text of policies.split(',')) {
    const sources = new Policy(text).inEffect('script-src-elem');
    if (!sources) continue;
    const hasNonce = (tag: Tag): boolean => sources.includes(`'nonce-${attributeOf(tag, 'nonce') ?? nonce}'`);
    const blocked = scripts.find((tag) => !hasNonce(tag) && !isAllowed(tag, sources, origin));
    if (!blocked) continue;
    const url = attributeOf(blocked, 'src');
    if (url !== undefined) return `the script ${url}`;
    return attributeOf(blocked, 'type') === 'importmap' ? 'the import map' : 'an inline script';
  }
  return undefined;
}

function isAllowed(script: Tag, sources: readonly string[], origin: string | undefined): boolean {
  const url = attributeOf(script, 'src');
  if (url === undefined) {
    if (allowsInline(sources, 'script-src')) return true;
    // A data block has no hash, and needs none.
    return inlineHashesOf([script]).scriptHashes.every((hash) => sources.includes(hash));
  }
  const hashes = attributeOf(script, 'integrity')?.split(' ');
  if (hashes?.every((hash) => sources.includes(`'${hash}'`))) return true;
  return !has(sources, STRICT_DYNAMIC) && allowsUrl(sources, url, origin);
}

function isLocalFile(script: Tag): boolean {
  const url = attributeOf(script, 'src');
  return url !== undefined && !isRemote(url);
}
