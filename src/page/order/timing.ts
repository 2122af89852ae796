import { AssetryError } from '../../support/errors.js';
import type { PageFile } from '../requests/page-file.js';
import type { GraphNode } from './dependency-graph.js';

// When a script runs. A script can rely on an earlier one only if that has the same number or a lower one.
const BLOCKING = 0;
const DEFERRED = 1;
const ASYNC = 2;

function isModule({ attributes }: PageFile): boolean {
  return attributes.type === 'module';
}

function declaredTiming(file: PageFile): number {
  if (file.isInline && !isModule(file)) return BLOCKING;
  if (file.attributes.async) return ASYNC;
  return file.attributes.defer || isModule(file) ? DEFERRED : BLOCKING;
}

/**
 * Changes `async` and `defer` where a script could otherwise run before what it needs.
 * @throws {AssetryError} `ERR_INLINE_NEEDS_MODULE`
 */
export function adjustTiming(sorted: readonly GraphNode[]): void {
  const scripts = sorted.filter(({ kind }) => kind === 'js');
  const timings = timingsAfterNeeds(scripts);
  // A dependency must not run later than the script that needs it: if a script blocks, its dependencies block too.
  for (const node of scripts.toReversed()) {
    const { file, needs } = node;
    const timing = timings.get(node) ?? ASYNC;
    for (const need of needs) timings.set(need, Math.min(timings.get(need) ?? ASYNC, timing));
    if (!file || timing === declaredTiming(file)) continue;
    const defer = timing === DEFERRED && !isModule(file);
    node.file = { ...file, attributes: { ...file.attributes, async: false, defer } };
  }
}

/**
 * Returns each script's timing once it waits for its dependencies. An async script with a dependency becomes
 * deferred. So does a blocking script that needs a module, since modules are always deferred.
 */
function timingsAfterNeeds(scripts: readonly GraphNode[]): Map<GraphNode, number> {
  const timings = new Map<GraphNode, number>();
  const leadsToScript = new Set<GraphNode>();
  const awaitedModule = new Map<GraphNode, GraphNode>();
  for (const node of scripts) {
    const { file, needs } = node;
    const needsScript = needs.some((need) => leadsToScript.has(need));
    const module = file && isModule(file) ? node : needs.map((need) => awaitedModule.get(need)).find(Boolean);
    if (file || needsScript) leadsToScript.add(node);
    if (module) awaitedModule.set(node, module);
    if (!file) continue;
    if (module && file.isInline && module !== node) {
      throw new AssetryError(
        'ERR_INLINE_NEEDS_MODULE',
        `${node.label} would run before the module ${module.label}, which it requires. Give it { type: 'module' }.`,
      );
    }
    const declared = declaredTiming(file);
    const mustWait = (declared === ASYNC && needsScript) || (declared === BLOCKING && module);
    timings.set(node, mustWait ? DEFERRED : declared);
  }
  return timings;
}
