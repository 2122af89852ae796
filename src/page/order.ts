import { postOrder } from '../support/graph.js';
import { dependencyCycle } from './selection.js';
import { commonSection, HEAD, type Vertex } from './vertex.js';

function byOrderThenAdding(a: Vertex, b: Vertex): number {
  return a.order - b.order || a.serial - b.serial;
}

/**
 * The files by `order` and adding, each after what it needs. Gates are among them.
 * @throws {AssetryError} `ERR_DEPENDENCY_CYCLE`
 */
export function sortVertices(vertices: readonly Vertex[]): Vertex[] {
  const files = vertices.filter(({ file }) => file).sort(byOrderThenAdding);
  return postOrder(
    files,
    (vertex) => vertex.needs.sort(byOrderThenAdding),
    (cycle) => {
      throw dependencyCycle(cycle.map(({ label }) => label));
    },
  );
}

/** Each file's section: the one that needs it, and the head if it belongs there or two sections need it. */
export function placeVertices(sorted: readonly Vertex[]): Map<Vertex, string> {
  const sections = new Map<Vertex, string>();
  for (const vertex of sorted.toReversed()) {
    const neededIn = sections.get(vertex);
    let section = neededIn ?? vertex.wantedIn ?? vertex.home;
    if (vertex.file && vertex.home === HEAD) section = HEAD;
    else if (vertex.wantedIn !== null) section = commonSection(neededIn, vertex.wantedIn);
    sections.set(vertex, section);
    for (const need of vertex.needs) sections.set(need, commonSection(sections.get(need), section));
  }
  return sections;
}
