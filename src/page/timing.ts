import type { Attributes } from '../config/attributes.js';
import { AssetryError } from '../support/errors.js';
import type { PageFile } from './page-file.js';
import type { Vertex } from './vertex.js';

// When a script runs, from the surest to the least sure.
const BLOCKING = 0;
const DEFERRED = 1;
const ASYNC = 2;

function isModule({ attributes }: PageFile): boolean {
  return attributes.type === 'module';
}

function declaredTiming(file: PageFile): number {
  if (file.code !== null && !isModule(file)) return BLOCKING;
  if (file.attributes.async) return ASYNC;
  return file.attributes.defer || isModule(file) ? DEFERRED : BLOCKING;
}

/**
 * The attributes of the scripts whose `async` or `defer` must change, so that each runs after what it needs.
 * @throws {AssetryError} `ERR_INLINE_NEEDS_MODULE`
 */
export function retimeScripts(sorted: readonly Vertex[]): Map<Vertex, Attributes> {
  const scripts = sorted.filter(({ kind }) => kind === 'js');
  const timings = new Map<Vertex, number>();
  const hasScript = new Set<Vertex>();
  const awaitedModule = new Map<Vertex, Vertex>();

  // A module cannot block, so all that comes after one has to wait too.
  for (const vertex of scripts) {
    const { file, needs } = vertex;
    const follows = needs.some((need) => hasScript.has(need));
    const module =
      file && isModule(file) ? vertex : needs.map((need) => awaitedModule.get(need)).find(Boolean);
    if (file || follows) hasScript.add(vertex);
    if (module) awaitedModule.set(vertex, module);
    if (!file) continue;
    if (module && file.code !== null && module !== vertex) {
      throw new AssetryError(
        'ERR_INLINE_NEEDS_MODULE',
        `${vertex.label} would run before the module ${module.label}, which it requires. Give it { type: 'module' }.`,
      );
    }
    const declared = declaredTiming(file);
    timings.set(
      vertex,
      (declared === ASYNC && follows) || (declared === BLOCKING && module) ? DEFERRED : declared,
    );
  }

  const changed = new Map<Vertex, Attributes>();
  for (const vertex of scripts.toReversed()) {
    const { file, needs } = vertex;
    const timing = timings.get(vertex) ?? ASYNC;
    for (const need of needs) timings.set(need, Math.min(timings.get(need) ?? ASYNC, timing));
    if (file && timing !== declaredTiming(file)) {
      changed.set(vertex, {
        ...file.attributes,
        async: false,
        defer: timing === DEFERRED && !isModule(file),
      });
    }
  }
  return changed;
}
