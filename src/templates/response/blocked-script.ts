import { isRemote } from '../../descriptor/url.js';
import type { Tag } from '../../markup/tag.js';
import { Policy } from '../../page/headers/policy.js';
import { inlineHashesOf } from '../../page/headers/policy-needs.js';
import { admitsUrl, allowsInline } from '../../page/headers/sources.js';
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
  if (scripts.length === 0) return undefined;
  for (const text of policies.split(',')) {
    const sources = new Policy(text).inEffect('script-src-elem');
    if (!sources || sources.includes(`'nonce-${page.nonce}'`)) continue;
    const blocked = scripts.find((tag) => !isAllowed(tag, sources));
    if (!blocked) continue;
    const url = attributeOf(blocked, 'src');
    return url === undefined ? 'an inline script or the import map' : `the script ${url}`;
  }
  return undefined;
}

function isAllowed(script: Tag, sources: readonly string[]): boolean {
  const url = attributeOf(script, 'src');
  if (url === undefined) {
    if (allowsInline(sources, 'script-src')) return true;
    // A data block has no hash, and needs none.
    return inlineHashesOf([script]).scriptHashes.every((hash) => sources.includes(hash));
  }
  const hashes = attributeOf(script, 'integrity')?.split(' ');
  return (
    admitsUrl(sources, url, undefined) || Boolean(hashes?.every((hash) => sources.includes(`'${hash}'`)))
  );
}

function isLocalFile(script: Tag): boolean {
  const url = attributeOf(script, 'src');
  return url !== undefined && !isRemote(url);
}
