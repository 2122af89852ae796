import type { OutputCollector } from '../build/output-collector.js';
import type { BuildContext } from '../build-context.js';
import type { FilterManager } from '../factory/filter-manager.js';

/** What is needed to build the stylesheets, images and workers that scripts refer to. */
export interface BuildTarget {
  readonly collector: OutputCollector;
  readonly manager: FilterManager;
  /** The path at which the site's own origin serves the output folder. */
  readonly buildUrl: string;
  /**
   * If set, a stylesheet whose hashed name no script contains is not built now, but added here to become its own
   * job. Until then, its key stands in for its name in `references`.
   */
  readonly deferredStyles?:
    | Map<string, (target: BuildTarget, context: BuildContext) => Promise<string[]>>
    | undefined;
}
