import type { Catalog } from '../catalog/catalog.js';
import type { Entry } from '../catalog/entry.js';
import type { Bundle } from '../config/bundle.js';
import type { Project } from '../config/project.js';
import { BoundedCache } from '../support/bounded-cache.js';
import { Policies } from './headers/policies.js';
import { makePlan, type PagePlan } from './render/page-plan.js';
import { type SiteModules, siteModulesOf } from './render/site-import-map.js';
import type { ReportOnce } from './report-once.js';
import { keyOfAll, type PageRequest } from './requests/request.js';
import { RequestResolver } from './requests/request-resolver.js';
import { SourceResolver } from './requests/source-resolver.js';
import type { Typos } from './typos/typos.js';

/** What a site has worked out for its pages. It lasts as long as the manager's catalog. */
export class SiteCache {
  readonly sources: SourceResolver;
  readonly requests: RequestResolver;
  readonly policies: Policies;
  /** Whether anything here was made from all the bundles, so that a new bundle outdates it. */
  hasSeenAllBundles = false;
  readonly #plans = new BoundedCache<PagePlan>(6000, ({ graph }) => 1 + graph.length);
  readonly #report: ReportOnce;
  #modules: SiteModules | undefined;
  #planCount = 0;

  constructor(
    project: Project,
    readonly catalog: Catalog,
    bundles: ReadonlyMap<string, Bundle>,
    report: ReportOnce,
    readonly typos: Typos,
  ) {
    this.sources = new SourceResolver(project, catalog);
    this.requests = new RequestResolver(this.sources, bundles, typos);
    this.#report = report;
    // With the empty page, which has the site's import map.
    const bundlePlans = (): PagePlan[] =>
      [[], ...this.#allBundles().map((bundle) => [bundle])].map((requests) =>
        this.plan(requests, new Set(), false),
      );
    this.policies = new Policies(this.sources, bundlePlans, report);
  }

  /**
   * The plan for a page. Pages that ask for the same share one.
   * @param rendered The descriptors whose tags the page has rendered already.
   */
  plan(requests: readonly PageRequest[], rendered: ReadonlySet<Entry>, hasNonce: boolean): PagePlan {
    const key = rendered.size === 0 ? keyOfAll(requests) : null;
    return this.#plans.get(key !== null && hasNonce ? `n${key}` : key, () => {
      const settings = { id: this.#planCount++, rendered, hasNonce, site: this.#siteModules() };
      return makePlan(requests, this.sources, settings);
    });
  }

  #siteModules(): SiteModules | null {
    if (this.sources.config.importMap !== 'site') return null;
    this.#modules ??= siteModulesOf(this.#allBundles(), this.sources, this.#report);
    return this.#modules;
  }

  #allBundles(): PageRequest[] {
    this.hasSeenAllBundles = true;
    const { bundles } = this.requests;
    return bundles.names().map((name) => bundles.named(name));
  }
}
