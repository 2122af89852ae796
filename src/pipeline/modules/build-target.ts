import type { OutputCollector } from '../build/output-collector.js';
import type { BuildContext } from '../build-context.js';
import type { FilterManager } from '../factory/filter-manager.js';

/** Where the files that scripts name are built, and with which filters. */
export interface BuildTarget {
  readonly collector: OutputCollector;
  readonly manager: FilterManager;
  /** The path at which the site's own origin serves the output folder. */
  readonly buildUrl: string;
  /** Takes the stylesheets that no script has the name of, to build them as jobs of their own. Each stands in the record under its key. */
  readonly later?: Map<string, (target: BuildTarget, context: BuildContext) => Promise<string[]>> | undefined;
}
