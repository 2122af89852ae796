import { isRemote } from '../../descriptor/url.js';
import { AssetryError, listOf } from '../../support/errors.js';
import type { PagePlan } from '../render/page-plan.js';
import { elementsOf } from '../render/page-tag.js';
import type { BundlePolicy } from '../requests/request.js';
import type { SourceResolver } from '../requests/source-resolver.js';
import type { PolicySettings } from './compose.js';
import { inlineHashesOf, joinNeeds, needsOf, type PolicyNeeds } from './policy-needs.js';
import { shrinkSiteNeeds } from './policy-size.js';
import { allowsUrl } from './sources.js';

function notSiteWide(message: string): AssetryError {
  return new AssetryError('ERR_NOT_SITE_WIDE', message);
}

const POLICY_IS_KEPT = "A Turbo visit or an htmx swap keeps the first page's policy";

export function inlineCodeNotSiteWide(): AssetryError {
  return notSiteWide(
    `A page has inline code, which only that page's own policy allows. ${POLICY_IS_KEPT}, and blocks it. Move the code into a bundle, and its data into page.json().`,
  );
}

/** What all the bundles of a site need, so that one policy works for every page. */
export class SitePolicy {
  /** The hashes of the inline scripts that assetry writes itself: import maps and fallbacks. */
  readonly hashes: ReadonlySet<string>;
  readonly #plans: readonly PagePlan[];
  readonly #needs: PolicyNeeds;
  readonly #hasManyMaps: boolean;

  /** @param plans The plan of the empty page, and one for each bundle, since two bundles may conflict on one page. */
  constructor(plans: readonly PagePlan[], sources: SourceResolver) {
    const needs = plans.map((plan) => ({
      ...needsOf(plan, [], sources, true),
      ...inlineHashesOf(elementsOf(plan.tags, false)),
      bundles: [],
    }));
    this.#plans = plans;
    this.#needs = joinNeeds(needs);
    this.hashes = new Set(this.#needs.scriptHashes);
    this.#hasManyMaps =
      sources.config.importMap !== 'site' && plans.some(({ importMap }) => importMap.isNeeded);
  }

  /** @throws {AssetryError} `ERR_ORIGIN_NEEDED` */
  needs(settings: PolicySettings): PolicyNeeds {
    if (this.#hasManyMaps) {
      settings.report(
        notSiteWide(
          `Each page has an import map of its own. ${POLICY_IS_KEPT} and map, so the next page's modules may not load. Set "importMap": "site" in the config.`,
        ),
      );
    }
    for (const { bundlePolicies } of this.#plans) reportBundles(bundlePolicies, settings);
    const owners = new Map(this.#plans.flatMap(({ importMap }) => [...importMap.owners]));
    return shrinkSiteNeeds(this.#needs, owners, settings);
  }

  /**
   * Adds what a page needs and no bundle has. Only this page's policy allows that, so it is reported to `onError`.
   * @param siteNeeds The result of `needs`.
   */
  withPage(siteNeeds: PolicyNeeds, page: PolicyNeeds, plan: PagePlan, settings: PolicySettings): PolicyNeeds {
    const site = this.#needs;
    const scripts = new Set([...site.scripts, ...site.modules].map(({ url, integrity }) => integrity ?? url));
    const styles = new Set(site.styles);
    const loads = new Set(site.loads.map(({ directive, url }) => `${directive} ${url}`));
    const isAllowed = (directive: string, url: string): boolean =>
      allowsUrl(settings.extra.get(directive) ?? [], url, settings.origin);
    const isNew = (file: PolicyNeeds['scripts'][number]): boolean =>
      !scripts.has(file.integrity ?? file.url) && !isAllowed('script-src', file.url);
    const rest = {
      ...page,
      scripts: page.scripts.filter(isNew),
      modules: page.modules.filter(isNew),
      styles: page.styles.filter((url) => !styles.has(url) && !isAllowed('style-src', url)),
      loads: page.loads.filter(
        ({ directive, url }) => !loads.has(`${directive} ${url}`) && !isAllowed(directive, url),
      ),
      bundles: [],
    };

    const urls = new Set([
      ...[...rest.scripts, ...rest.modules].map(({ url }) => url),
      ...rest.styles.filter(isRemote),
      ...rest.loads.flatMap(({ directive, url }) => (directive !== 'style-src' || isRemote(url) ? url : [])),
    ]);
    if (urls.size > 0) {
      settings.report(
        notSiteWide(
          `No bundle has ${listOf([...urls], 5)}, so only that page's own policy allows it. ${POLICY_IS_KEPT}, and blocks it. Add it to a bundle, in the config or with site.define().`,
        ),
      );
    }
    reportBundles(plan.bundlePolicies, settings);
    const all = joinNeeds([siteNeeds, rest]);
    return rest.modules.length > 0 ? shrinkSiteNeeds(all, plan.importMap.owners, settings) : all;
  }
}

function reportBundles(policies: readonly BundlePolicy[], { extra, report }: PolicySettings): void {
  for (const { label, directives } of policies) {
    const isInExtra = [...directives].every(([name, sources]) =>
      sources.every((source) => extra.get(name)?.includes(source)),
    );
    if (isInExtra) continue;
    report(
      notSiteWide(
        `The "csp" of ${label} is left out of the site's policy, since it would apply to every page. If that is what you want, write it in "extra".`,
      ),
    );
  }
}
