import type { Catalog } from '../catalog/catalog.js';
import type { Entry } from '../catalog/entry.js';
import type { Bundle } from '../config/bundle.js';
import type { Project } from '../config/project.js';
import { BoundedCache } from '../support/bounded-cache.js';
import { makePlan, type PagePlan } from './render/page-plan.js';
import { keyOfAll, type PageRequest } from './requests/request.js';
import { RequestResolver } from './requests/request-resolver.js';
import { SourceResolver } from './requests/source-resolver.js';

/** What a site has worked out for its pages. It lasts as long as the manager's catalog. */
export class SiteCache {
  readonly sources: SourceResolver;
  readonly requests: RequestResolver;
  readonly #plans = new BoundedCache<PagePlan>(6000, ({ graph }) => 1 + graph.length);

  constructor(
    project: Project,
    readonly catalog: Catalog,
    bundles: ReadonlyMap<string, Bundle>,
  ) {
    this.sources = new SourceResolver(project, catalog);
    this.requests = new RequestResolver(this.sources, bundles);
  }

  /**
   * The plan for a page. Pages that ask for the same share one.
   * @param rendered The descriptors whose tags the page has rendered already.
   */
  plan(requests: readonly PageRequest[], rendered: ReadonlySet<Entry>): PagePlan {
    const key = rendered.size === 0 ? keyOfAll(requests) : null;
    return this.#plans.get(key, () => makePlan(requests, this.sources, rendered));
  }
}
