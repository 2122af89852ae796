// Which sources a directive must gain, so that it admits what a page needs.

import type { MappedFile } from '../../config/mapping.js';
import { isRemote } from '../../descriptor/url.js';
import { AssetryError, quote } from '../../support/errors.js';
import type { PolicyNeed } from '../requests/page-file.js';
import type { PolicyNeeds } from './policy-needs.js';
import { admitsUrl, has, SELF, STRICT_DYNAMIC, sourceOf } from './sources.js';

export interface PolicyContext {
  /** As a source: `'nonce-…'`. */
  readonly nonce: string | null;
  readonly origin: string | undefined;
  report(error: AssetryError): void;
}

function loadsOf({ loads }: PolicyNeeds, wanted: PolicyNeed['directive']): PolicyNeed[] {
  return loads.filter(({ directive }) => directive === wanted);
}

// 'self' would admit every script of the site, and so one that an injected tag names.
function originNeeded(url: string, byUrl: boolean): AssetryError {
  const message = byUrl
    ? `The response's policy has 'unsafe-inline', which a nonce or a hash would switch off, so it must name the script ${quote(url)} in full. Pass { origin: 'https://…' } and a path from the root.`
    : `The script ${quote(url)} has no integrity, so a policy must name it in full. Give the page a nonce, or pass csp({ origin: 'https://…' }) and a path from the root.`;
  return new AssetryError('ERR_ORIGIN_NEEDED', message);
}

/** The source for what a file loads. The user did not write that URL, so it must not open a whole host. */
function sourceOfLoad(url: string, { origin, report }: PolicyContext): string[] | null {
  const source = sourceOf(url, origin);
  if (source === null) return null;
  if (!/^(?:https?:\/\/)?[^/]*\/?$/i.test(source)) return [source];
  const message = `A file of the page loads ${quote(url)}, which a policy can only admit with its whole host. To do that, add ${quote(source)} to "extra" or to the bundle's "csp".`;
  report(new AssetryError('ERR_POLICY_INCOMPLETE', message));
  return [];
}

/**
 * @param known The sources that the directive has.
 * @param byUrl Whether `'unsafe-inline'` must stay in effect, which rules out the nonce and all hashes.
 * @throws {AssetryError} `ERR_ORIGIN_NEEDED`
 */
export function scriptSources(
  needs: PolicyNeeds,
  known: readonly string[],
  byUrl: boolean,
  context: PolicyContext,
): string[] {
  const { origin, report } = context;
  const nonce = byUrl ? null : context.nonce;
  const isOpen = (url: string): boolean => admitsUrl(known, url, origin);
  const ofFile = ({ url, integrity }: MappedFile): string[] => {
    if (integrity && !byUrl) return integrity.split(' ').map((hash) => `'${hash}'`);
    if (isOpen(url)) return [];
    const source = sourceOf(url, origin);
    if (source === null) throw originNeeded(url, byUrl);
    return [source];
  };
  const hashed = new Set(byUrl ? [] : needs.modules.flatMap(({ url, integrity }) => (integrity ? url : [])));
  const ofWorklet = (url: string): string[] => {
    if (isOpen(url) || has(known, STRICT_DYNAMIC)) return [];
    const sources = sourceOfLoad(url, context);
    const message = `The policy blocks the worklet ${quote(url)}: a worklet takes no nonce or hash, so the policy must name its full URL. Pass the site's origin, as in csp: { origin: 'https://example.com' }.`;
    if (!sources) report(new AssetryError('ERR_POLICY_INCOMPLETE', message));
    return sources ?? [];
  };
  const ofLoad = ({ url, isPreload, isWorklet }: PolicyNeed): string[] => {
    if (isWorklet) return ofWorklet(url);
    if (isOpen(url) || (nonce !== null && !isPreload && !isRemote(url))) return [];
    const sources = sourceOfLoad(url, context);
    if (!sources && nonce === null && !hashed.has(url)) report(originNeeded(url, byUrl));
    return sources ?? [];
  };

  const unchecked =
    nonce === null && has(known, STRICT_DYNAMIC) && needs.scripts.find(({ integrity }) => !integrity);
  if (unchecked) {
    const message = `Under 'strict-dynamic' no URL admits a script, and ${quote(unchecked.url)} has neither an integrity nor a nonce. Give it one of them.`;
    report(new AssetryError('ERR_POLICY_INCOMPLETE', message));
  }
  return [
    ...(nonce === null ? [...needs.scripts, ...needs.modules].flatMap(ofFile) : [nonce]),
    ...loadsOf(needs, 'script-src').flatMap(ofLoad),
    ...(byUrl ? [] : needs.scriptHashes),
  ];
}

/** Browsers admit no stylesheet by its hash, and hand no nonce on to an `@import`. */
export function styleSources(
  needs: PolicyNeeds,
  known: readonly string[],
  byUrl: boolean,
  context: PolicyContext,
): string[] {
  const { origin } = context;
  const nonce = byUrl ? null : context.nonce;
  const ofLocal = (url: string): string[] =>
    admitsUrl(known, url, origin) ? [] : [sourceOf(url, origin) ?? SELF];
  const ofTag = (url: string): string[] => {
    if (isRemote(url)) return [sourceOf(url, origin) as string];
    return nonce === null ? ofLocal(url) : [];
  };
  const ofLoad = ({ url }: PolicyNeed): string[] => {
    if (!isRemote(url)) return ofLocal(url);
    return (
      sourceOfLoad(url, admitsUrl(known, url, origin) ? { ...context, report: () => {} } : context) ?? []
    );
  };
  return [
    ...(nonce === null ? [] : [nonce]),
    ...needs.styles.flatMap(ofTag),
    ...loadsOf(needs, 'style-src').flatMap(ofLoad),
    ...(byUrl ? [] : needs.styleHashes),
  ];
}

export function workerSources(
  needs: PolicyNeeds,
  known: readonly string[],
  context: PolicyContext,
): string[] {
  return loadsOf(needs, 'worker-src').flatMap(({ url }) =>
    admitsUrl(known, url, context.origin) ? [] : (sourceOfLoad(url, context) ?? SELF),
  );
}
