import type { Entry } from '../../catalog/entry.js';
import { postOrder } from '../../support/graph.js';
import { type LibraryRequest, type PageRequest, throwCycle, withRequirements } from '../requests/request.js';
import type { SourceResolver } from '../requests/source-resolver.js';
import { commonSection, HEAD } from '../sections.js';
import { DependencyGraph, type GraphNode } from './dependency-graph.js';
import { chooseLibraries } from './libraries.js';
import { adjustTiming } from './timing.js';

export interface OrderedFiles {
  /** Sorted so that each node comes after those that it needs. */
  readonly graph: GraphNode[];
  /** The libraries that are only imported, and so have no tag. */
  readonly modules: ReadonlySet<Entry>;
}

/**
 * Decides the release, the order, the section and the `async` or `defer` of each file of a page.
 * @param rendered The descriptors whose tags are rendered already.
 * @throws {AssetryError} `ERR_VERSION_CONFLICT`, `ERR_DEPENDENCY_CYCLE` or `ERR_INLINE_NEEDS_MODULE`
 */
export function orderFiles(
  added: readonly PageRequest[],
  sources: SourceResolver,
  rendered: ReadonlySet<Entry>,
): OrderedFiles {
  const requirements = withRequirements(added);
  const libraries = chooseLibraries(sources.catalog, librariesIn(requirements.keys()), rendered);
  const { nodes, modules } = new DependencyGraph(new Set(added), requirements, libraries, sources);
  const graph = sort(nodes);
  assignSections(graph);
  adjustTiming(graph);
  return { graph, modules };
}

export function librariesIn(requests: Iterable<PageRequest>): LibraryRequest[] {
  const libraries: LibraryRequest[] = [];
  for (const { css, js, imports } of requests) {
    for (const { library } of [...css, ...js]) if (library) libraries.push(library.request);
    libraries.push(...imports);
  }
  return libraries;
}

function byOrderThenAdding(a: GraphNode, b: GraphNode): number {
  return a.order - b.order || a.serial - b.serial;
}

function sort(nodes: readonly GraphNode[]): GraphNode[] {
  const files = nodes.filter(({ file }) => file).sort(byOrderThenAdding);
  return postOrder(
    files,
    ({ needs }) => (needs.length > 1 ? needs.sort(byOrderThenAdding) : needs),
    throwCycle,
  );
}

/**
 * Moves each dependency to the section that needs it. It goes to the head if it asks for that, or if two different
 * sections need it.
 */
function assignSections(sorted: readonly GraphNode[]): void {
  const neededIn = new Map<GraphNode, string>();
  for (const node of sorted.toReversed()) {
    const needed = neededIn.get(node);
    if (!node.file || node.section !== HEAD)
      node.section =
        node.addedFor === undefined ? (needed ?? node.section) : commonSection(needed, node.addedFor);
    for (const need of node.needs) neededIn.set(need, commonSection(neededIn.get(need), node.section));
  }
}
