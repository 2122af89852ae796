import { parseDirectives } from '../../config/directives.js';
import { BoundedCache } from '../../support/bounded-cache.js';
import { AssetryError, asText, quote } from '../../support/errors.js';
import type { PagePlan } from '../render/page-plan.js';
import { elementsOf, type PageTag, RANK } from '../render/page-tag.js';
import type { ReportOnce } from '../report-once.js';
import type { SourceResolver } from '../requests/source-resolver.js';
import { compose, type PolicySettings } from './compose.js';
import { checkPolicyOptions, type PolicyCaller, type PolicyOptions, type SiteCspOptions } from './csp.js';
import {
  type InlineHashes,
  inlineHashesOf,
  mattersToPolicy,
  needsOf,
  type PolicyNeeds,
} from './policy-needs.js';
import { MOST_BYTES, sizeOf, tooLarge } from './policy-size.js';
import { inlineCodeNotSiteWide, SitePolicy } from './site-policy.js';

/** What a policy is made from. */
export interface PolicyPage {
  readonly layout: { readonly plan: PagePlan; headTags(): Iterable<PageTag>; peek(): PageTag[] };
  readonly nonce: string | null;
  readonly xml: boolean;
}

// Placeholders in a cached policy, for what differs between responses. No real header contains a NUL.
const NONCE = "'nonce-\0'";
const SCRIPT_HASHES = "'sha256-\0script'";
const STYLE_HASHES = "'sha256-\0style'";
const NO_HASHES: InlineHashes = { scriptHashes: [], styleHashes: [] };

/**
 * Makes and caches a site's policies. Pages with the same plan share one, and fill in their nonce and inline hashes.
 */
export class Policies {
  readonly #sources: SourceResolver;
  readonly #bundlePlans: () => PagePlan[];
  readonly #report: ReportOnce;
  readonly #values = new BoundedCache<string[]>(4000, (values) => 1 + sizeOf(values) / 1000);
  readonly #siteNeeds = new BoundedCache<PolicyNeeds>(2000, ({ modules }) => 4 + modules.length / 20);
  #site: SitePolicy | undefined;

  constructor(sources: SourceResolver, bundlePlans: () => PagePlan[], report: ReportOnce) {
    this.#sources = sources;
    this.#bundlePlans = bundlePlans;
    this.#report = report;
  }

  ofSite(options: SiteCspOptions): string {
    const values = this.#values.get(`site ${keyOf(options)}`, () => {
      const settings = this.#settings(options, 'site.csp()', null, []);
      return compose(this.#needsOfSite(options, settings), settings);
    });
    return this.#reportIfTooLarge(values, true)[0] as string;
  }

  /** @param given The values that the response's header has so far. */
  ofPage(page: PolicyPage, options: PolicyOptions, caller: PolicyCaller, given: readonly string[]): string[] {
    const present = given.filter((value) => value.trim() !== '');
    if (present.length > 0 && !options.merge) {
      this.#report('not sent', notSent);
      return present;
    }
    const { layout, xml } = page;
    const isSiteWide = options.scope === 'site';
    const nonce = isSiteWide || page.nonce === null ? null : nonceSource(page.nonce);
    const replacements = new Map<string, string>(nonce === null ? [] : [[NONCE, nonce]]);
    const existing = present.map((value) => withoutNonces(value, replacements));
    const inline = nonce === null ? this.#inlineHashes(page, isSiteWide) : NO_HASHES;
    const placeholder = (name: string, hashes: readonly string[]): string[] => {
      if (hashes.length === 0) return [];
      replacements.set(name, [...new Set(hashes)].join(' '));
      return [name];
    };
    const placeholders = {
      scriptHashes: placeholder(SCRIPT_HASHES, inline.scriptHashes),
      styleHashes: placeholder(STYLE_HASHES, inline.styleHashes),
    };
    const links: PageTag[] = [];
    for (const tag of layout.headTags()) if (mattersToPolicy(tag)) links.push(tag);

    const { plan } = layout;
    const flags = `${+xml}${+(nonce === null)}${placeholders.scriptHashes.length}${placeholders.styleHashes.length}`;
    let key = `${plan.id} ${caller} ${flags} ${keyOf(options)} ${existing.join('\n')}`;
    for (const { html } of links) key += `\0${html.plain}`;
    const shared = this.#values.get(key, () => {
      const settings = this.#settings(options, caller, nonce === null ? null : NONCE, existing);
      const needs = { ...needsOf(plan, links, this.#sources, !xml), ...placeholders };
      if (!isSiteWide) return composeForPage(needs, settings);
      const site = this.#needsOfSite(options, settings);
      return compose(this.#sitePolicy().withPage(site, needs, plan, settings), settings);
    });
    const filled = (value: string): string => {
      let text = value;
      for (const [name, source] of replacements) text = text.replaceAll(name, source);
      return text;
    };
    return this.#reportIfTooLarge(shared.map(filled), isSiteWide);
  }

  #inlineHashes({ layout, xml }: PolicyPage, isSiteWide: boolean): InlineHashes {
    const inline = inlineHashesOf(elementsOf(layout.peek(), xml));
    if (!isSiteWide) return inline;
    const { hashes } = this.#sitePolicy();
    const pageOnly = { ...inline, scriptHashes: inline.scriptHashes.filter((hash) => !hashes.has(hash)) };
    // An import map that differs from the site's is reported in `site-import-map.ts`, so it is not reported here.
    const maps = layout.plan.tags.filter(({ rank }) => rank === RANK.importMap).map(({ tag }) => tag);
    const [map] = inlineHashesOf(maps).scriptHashes;
    if (pageOnly.styleHashes.length > 0 || pageOnly.scriptHashes.some((hash) => hash !== map))
      this.#report('inline code', inlineCodeNotSiteWide);
    return pageOnly;
  }

  #sitePolicy(): SitePolicy {
    this.#site ??= new SitePolicy(this.#bundlePlans(), this.#sources);
    return this.#site;
  }

  #needsOfSite(options: SiteCspOptions, settings: PolicySettings): PolicyNeeds {
    const key = `${keyOf(options)} ${settings.existing.join('\n')}`;
    return this.#siteNeeds.get(key, () => this.#sitePolicy().needs(settings));
  }

  #settings(
    options: PolicyOptions,
    caller: PolicyCaller,
    nonce: string | null,
    existing: readonly string[],
  ): PolicySettings {
    const report = (error: AssetryError): void => this.#report(error.message, () => error);
    checkPolicyOptions(options, caller, report);
    return {
      origin: options.origin ? asText(options.origin) : undefined,
      extra: parseDirectives(options.extra),
      nonce,
      existing,
      report,
    };
  }

  #reportIfTooLarge(values: string[], isSiteWide: boolean): string[] {
    const bytes = sizeOf(values);
    if (bytes >= MOST_BYTES) this.#report(`too large ${isSiteWide}`, () => tooLarge(bytes, isSiteWide));
    return values;
  }
}

/**
 * Replaces each nonce in a header with a placeholder, so that the header can be part of a cache key. The app may
 * have nonces of its own, which are added to `replacements`.
 */
function withoutNonces(value: string, replacements: Map<string, string>): string {
  return value.replace(/'nonce-[\w+/=-]+'/gi, (source) => {
    for (const [name, known] of replacements) if (known === source) return name;
    const name = `'nonce-\0${replacements.size}'`;
    replacements.set(name, source);
    return name;
  });
}

/**
 * Composes a page's policy. If it has a nonce and is too large for proxies, it drops the URLs of imported scripts.
 * They still load: an import inherits the nonce, and Vite reads it from a meta tag.
 */
function composeForPage(needs: PolicyNeeds, settings: PolicySettings): string[] {
  const values = compose(needs, settings);
  if (settings.nonce === null || sizeOf(values) < MOST_BYTES - 100) return values;
  return compose(
    { ...needs, loads: needs.loads.filter(({ directive }) => directive !== 'script-src') },
    settings,
  );
}

function notSent(): AssetryError {
  return new AssetryError(
    'ERR_POLICY_NOT_SENT',
    "A response has a Content-Security-Policy already, so the page's own was not sent, and its scripts may be blocked. Pass csp: { merge: true } to add the page's needs to that policy. If the request passes two bindings, mount only one for each route.",
  );
}

function keyOf(options: PolicyOptions): string {
  try {
    return JSON.stringify(options);
  } catch (cause) {
    // A cycle or a BigInt.
    if (!(cause instanceof TypeError)) throw cause;
    throw new AssetryError('ERR_INVALID_ARGUMENT', "A policy's options must be plain values. Pass strings.", {
      cause,
    });
  }
}

function nonceSource(nonce: string): string {
  if (/^[\w+/-]+={0,2}$/.test(nonce)) return `'nonce-${nonce}'`;
  throw new AssetryError(
    'ERR_INVALID_ARGUMENT',
    `The nonce ${quote(nonce)} has characters that a policy does not allow. Use base64.`,
  );
}
