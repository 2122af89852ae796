// Works out which sources a directive needs in order to allow a page's files.

import type { MappedFile } from '../../config/mapping.js';
import { isRemote } from '../../descriptor/url.js';
import { AssetryError, quote } from '../../support/errors.js';
import type { PolicyNeed } from '../requests/page-file.js';
import type { PolicyNeeds } from './policy-needs.js';
import { allowsUrl, has, SELF, STRICT_DYNAMIC, sourceOf } from './sources.js';

export interface PolicyContext {
  /** The nonce, written as a source: `'nonce-…'`. */
  readonly nonce: string | null;
  readonly origin: string | undefined;
  report(error: AssetryError): void;
}

/** The error for something that a page needs and that its policy will block. */
export function incomplete(message: string): AssetryError {
  return new AssetryError('ERR_POLICY_INCOMPLETE', message);
}

function loadsOf({ loads }: PolicyNeeds, wanted: PolicyNeed['directive']): PolicyNeed[] {
  return loads.filter(({ directive }) => directive === wanted);
}

// Without an origin, only 'self' could allow a local script. But that allows every script of the site, even in an
// injected tag.
function originNeeded(url: string, keepsUnsafeInline: boolean): AssetryError {
  const message = keepsUnsafeInline
    ? `The response's policy has 'unsafe-inline', which a nonce or a hash would switch off, so it must list the full URL of the script ${quote(url)}. Pass { origin: 'https://…' }, and start the script's path with "/".`
    : `The script ${quote(url)} has no integrity, so a policy must list its full URL. Give the page a nonce, or pass csp({ origin: 'https://…' }) and start the script's path with "/".`;
  return new AssetryError('ERR_ORIGIN_NEEDED', message);
}

/**
 * Returns the source for a URL that a file loads, or null if that needs an origin and there is none. The user did
 * not write this URL, so one that would allow a whole host is reported and left out.
 */
function sourceOfLoad(url: string, { origin, report }: PolicyContext): string[] | null {
  const source = sourceOf(url, origin);
  if (source === null) return null;
  if (!/^(?:https?:\/\/)?[^/]*\/?$/i.test(source)) return [source];
  const message = `A file of the page loads ${quote(url)}, which a policy can allow only by allowing its whole host. To do that, add ${quote(source)} to "extra" or to the bundle's "csp".`;
  report(incomplete(message));
  return [];
}

/**
 * Returns the sources that `script-src` needs for a page.
 * @param existing The sources that the directive already has.
 * @param keepsUnsafeInline True if `'unsafe-inline'` must stay in effect. A nonce or a hash would switch it off, so
 * only URLs are used.
 * @throws {AssetryError} `ERR_ORIGIN_NEEDED`
 */
export function scriptSources(
  needs: PolicyNeeds,
  existing: readonly string[],
  keepsUnsafeInline: boolean,
  context: PolicyContext,
): string[] {
  const { origin, report } = context;
  const nonce = keepsUnsafeInline ? null : context.nonce;
  const isAllowed = (url: string): boolean => allowsUrl(existing, url, origin);
  const ofFile = ({ url, integrity }: MappedFile): string[] => {
    if (integrity && !keepsUnsafeInline) return integrity.split(' ').map((hash) => `'${hash}'`);
    if (isAllowed(url)) return [];
    const source = sourceOf(url, origin);
    if (source === null) throw originNeeded(url, keepsUnsafeInline);
    return [source];
  };
  const hashed = new Set(
    keepsUnsafeInline ? [] : needs.modules.flatMap(({ url, integrity }) => (integrity ? url : [])),
  );
  const ofWorklet = (url: string): string[] => {
    if (isAllowed(url) || has(existing, STRICT_DYNAMIC)) return [];
    const sources = sourceOfLoad(url, context);
    const message = `The policy blocks the worklet ${quote(url)}: a worklet takes no nonce or hash, so the policy must list its full URL. Pass the site's origin, as in csp: { origin: 'https://example.com' }.`;
    if (!sources) report(incomplete(message));
    return sources ?? [];
  };
  const ofLoad = ({ url, isPreload, isWorklet }: PolicyNeed): string[] => {
    if (isWorklet) return ofWorklet(url);
    if (isAllowed(url) || (nonce !== null && !isPreload && !isRemote(url))) return [];
    const sources = sourceOfLoad(url, context);
    if (!sources && nonce === null && !hashed.has(url)) report(originNeeded(url, keepsUnsafeInline));
    return sources ?? [];
  };

  const unchecked =
    nonce === null && has(existing, STRICT_DYNAMIC) && needs.scripts.find(({ integrity }) => !integrity);
  if (unchecked) {
    const message = `With 'strict-dynamic', browsers ignore the URLs in a policy, and ${quote(unchecked.url)} has neither an integrity nor a nonce. Give it one of them.`;
    report(incomplete(message));
  }
  return [
    ...(nonce === null ? [...needs.scripts, ...needs.modules].flatMap(ofFile) : [nonce]),
    ...loadsOf(needs, 'script-src').flatMap(ofLoad),
    ...(keepsUnsafeInline ? [] : needs.scriptHashes),
  ];
}

/**
 * Returns the sources that `style-src` needs for a page. Browsers cannot allow a stylesheet by its hash, and an
 * `@import` does not inherit the nonce, so those need URLs.
 */
export function styleSources(
  needs: PolicyNeeds,
  existing: readonly string[],
  keepsUnsafeInline: boolean,
  context: PolicyContext,
): string[] {
  const { origin } = context;
  const nonce = keepsUnsafeInline ? null : context.nonce;
  const ofLocal = (url: string): string[] =>
    allowsUrl(existing, url, origin) ? [] : [sourceOf(url, origin) ?? SELF];
  const ofTag = (url: string): string[] => {
    if (isRemote(url)) return [sourceOf(url, origin) as string];
    return nonce === null ? ofLocal(url) : [];
  };
  const ofLoad = ({ url }: PolicyNeed): string[] => {
    if (!isRemote(url)) return ofLocal(url);
    return (
      sourceOfLoad(url, allowsUrl(existing, url, origin) ? { ...context, report: () => {} } : context) ?? []
    );
  };
  return [
    ...(nonce === null ? [] : [nonce]),
    ...needs.styles.flatMap(ofTag),
    ...loadsOf(needs, 'style-src').flatMap(ofLoad),
    ...(keepsUnsafeInline ? [] : needs.styleHashes),
  ];
}

/** Returns the sources that `worker-src` needs for a page. */
export function workerSources(
  needs: PolicyNeeds,
  existing: readonly string[],
  context: PolicyContext,
): string[] {
  return loadsOf(needs, 'worker-src').flatMap(({ url }) =>
    allowsUrl(existing, url, context.origin) ? [] : (sourceOfLoad(url, context) ?? SELF),
  );
}
