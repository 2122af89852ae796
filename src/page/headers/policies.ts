import { parseDirectives } from '../../config/directives.js';
import { BoundedCache } from '../../support/bounded-cache.js';
import { AssetryError, quote } from '../../support/errors.js';
import type { PagePlan } from '../render/page-plan.js';
import { elementsOf, type PageTag } from '../render/page-tag.js';
import type { ReportOnce } from '../report-once.js';
import type { SourceResolver } from '../requests/source-resolver.js';
import { compose, type PolicySettings } from './compose.js';
import { checkPolicyOptions, type PolicyCaller, type PolicyOptions, type SiteCspOptions } from './csp.js';
import {
  type InlineHashes,
  inlineHashesOf,
  joinNeeds,
  mattersToPolicy,
  needsOf,
  type PolicyNeeds,
} from './policy-needs.js';
import { MOST_BYTES, sizeOf, tooLarge } from './policy-size.js';
import { INLINE_CODE, notSiteWide, SitePolicy } from './site-policy.js';

/** What a policy is made from. */
export interface PolicyPage {
  readonly layout: { readonly plan: PagePlan; headTags(): Iterable<PageTag>; peek(): PageTag[] };
  readonly nonce: string | null;
  readonly xml: boolean;
}

// A cached policy has these in the place of what each response has of its own. No header can hold a NUL.
const NONCE = "'nonce-\0'";
const SCRIPT_HASHES = "'sha256-\0script'";
const STYLE_HASHES = "'sha256-\0style'";
const NO_HASHES: InlineHashes = { scriptHashes: [], styleHashes: [] };

/** Makes a site's policies. Pages with the same plan share one, but for their nonce and inline code. */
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
    return this.#checked(values, true)[0] as string;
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
    const existing = nonce === null ? present : present.map((value) => value.replaceAll(nonce, NONCE));
    const inline = nonce === null ? this.#inlineHashes(page, isSiteWide) : NO_HASHES;
    const standIns = {
      scriptHashes: inline.scriptHashes.length > 0 ? [SCRIPT_HASHES] : [],
      styleHashes: inline.styleHashes.length > 0 ? [STYLE_HASHES] : [],
    };
    const links: PageTag[] = [];
    for (const tag of layout.headTags()) if (mattersToPolicy(tag)) links.push(tag);

    const { plan } = layout;
    const form = `${+xml}${+(nonce === null)}${standIns.scriptHashes.length}${standIns.styleHashes.length}`;
    let key = `${plan.id} ${caller} ${form} ${keyOf(options)} ${existing.join('\n')}`;
    for (const { html } of links) key += `\0${html.plain}`;
    const shared = this.#values.get(key, () => {
      const settings = this.#settings(options, caller, nonce === null ? null : NONCE, existing);
      const needs = { ...needsOf(plan, links, this.#sources, !xml), ...standIns };
      if (!isSiteWide) return composeForPage(needs, settings);
      const beyond = this.#sitePolicy().beyond(needs, plan, settings);
      return compose(joinNeeds([this.#needsOfSite(options, settings), beyond]), settings);
    });
    const filled = (value: string): string =>
      nonce === null
        ? value
            .replaceAll(SCRIPT_HASHES, [...new Set(inline.scriptHashes)].join(' '))
            .replaceAll(STYLE_HASHES, [...new Set(inline.styleHashes)].join(' '))
        : value.replaceAll(NONCE, nonce);
    return this.#checked(shared.map(filled), isSiteWide);
  }

  #inlineHashes({ layout, xml }: PolicyPage, isSiteWide: boolean): InlineHashes {
    const inline = inlineHashesOf(elementsOf(layout.peek(), xml));
    if (!isSiteWide) return inline;
    const { hashes } = this.#sitePolicy();
    const own = { ...inline, scriptHashes: inline.scriptHashes.filter((hash) => !hashes.has(hash)) };
    if (own.scriptHashes.length + own.styleHashes.length > 0)
      this.#report('inline code', () => notSiteWide(INLINE_CODE));
    return own;
  }

  #sitePolicy(): SitePolicy {
    this.#site ??= new SitePolicy(this.#bundlePlans(), this.#sources);
    return this.#site;
  }

  #needsOfSite(options: SiteCspOptions, settings: PolicySettings): PolicyNeeds {
    // A nonce of the app's own differs in each response, and has no say in what fits.
    const existing = settings.existing.join('\n').replace(/'nonce-[^']*'/gi, NONCE);
    return this.#siteNeeds.get(`${keyOf(options)} ${existing}`, () => this.#sitePolicy().needs(settings));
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
      origin: options.origin ?? undefined,
      extra: parseDirectives(options.extra),
      nonce,
      existing,
      report,
    };
  }

  #checked(values: string[], isSiteWide: boolean): string[] {
    const bytes = sizeOf(values);
    if (bytes >= MOST_BYTES) this.#report(`too large ${isSiteWide}`, () => tooLarge(bytes, isSiteWide));
    return values;
  }
}

/** With a nonce, Vite's preloads get it from the page's meta tag, so their URLs are not worth a refused response. */
function composeForPage(needs: PolicyNeeds, settings: PolicySettings): string[] {
  const values = compose(needs, settings);
  if (settings.nonce === null || sizeOf(values) < MOST_BYTES - 100) return values;
  return compose({ ...needs, loads: needs.loads.filter(({ isPreload }) => !isPreload) }, settings);
}

function notSent(): AssetryError {
  return new AssetryError(
    'ERR_POLICY_NOT_SENT',
    "A response has a Content-Security-Policy already, so the page's own was not sent, and its scripts may be blocked. Pass csp: { merge: true } to add the page's needs to that policy.",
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
    `The nonce ${quote(nonce)} cannot stand in a policy. Use base64.`,
  );
}
