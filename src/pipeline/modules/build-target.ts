import type { OutputCollector } from '../build/output-collector.js';
import type { FilterManager } from '../factory/filter-manager.js';

/** Where the files that scripts name are built, and with which filters. */
export interface BuildTarget {
  readonly collector: OutputCollector;
  readonly manager: FilterManager;
  /** The path at which the site's own origin serves the output folder. */
  readonly buildUrl: string;
}
