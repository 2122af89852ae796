import { postOrder } from '../../support/graph.js';
import { remember } from '../../support/maps.js';
import type { Member, ModuleGraph } from './link-graphs.js';

/**
 * Decides which of esbuild's outputs are written, which bundles load each, and in which order they get their
 * hashed names.
 */
export class ChunkPlan {
  /** The shared and lazy chunks. Each comes after the chunks whose hashed names it contains. */
  readonly chunks: readonly string[];
  readonly #graph: ModuleGraph;
  readonly #byEntry = new Map<string, string>();
  readonly #reached = new Map<string, ReadonlySet<string>>();
  readonly #owners = new Map<string, Member[]>();

  constructor(graph: ModuleGraph) {
    this.#graph = graph;
    for (const [output, { entryPoint }] of Object.entries(graph.metafile.outputs))
      if (entryPoint !== undefined) this.#byEntry.set(entryPoint, output);

    // esbuild also makes a chunk for an import() in code that it then drops.
    const own = new Set<string>();
    for (const member of graph.members) {
      const starts = [member.entry ?? [], ...member.proxies.values()]
        .flat()
        .map((entry) => this.outputOf(entry));
      for (const start of starts) own.add(start);
      for (const output of postOrder(starts, (name) => this.#named(name)))
        remember(this.#owners, output, () => []).push(member);
    }
    const needed = (name: string): string[] => [
      ...this.importsOf(name),
      ...this.lazyImportsOf(name).filter((target) => !this.isCircular(name, target)),
    ];
    this.chunks = postOrder(this.#owners.keys(), needed).filter((output) => !own.has(output));
  }

  outputOf(entry: string): string {
    return this.#byEntry.get(entry) as string;
  }

  ownersOf(output: string): readonly Member[] {
    return this.#owners.get(output) ?? [];
  }

  isCommonJs(output: string): boolean {
    const { inputs, outputs } = this.#graph.metafile;
    const { entryPoint = '', exports = [] } = outputs[output] ?? {};
    return inputs[entryPoint]?.format === 'cjs' && exports.includes('default');
  }

  /** The outputs and external specifiers that an output must import first, to keep the order of modules. */
  leadsOf(output: string): string[] {
    const leads = this.#graph.leads.get(this.#graph.metafile.outputs[output]?.entryPoint ?? '') ?? [];
    return leads.map((lead) => this.#byEntry.get(lead) ?? lead);
  }

  importsOf(output: string): string[] {
    return [
      ...this.leadsOf(output).filter((lead) => lead in this.#graph.metafile.outputs),
      ...this.#imports(output, 'import-statement'),
    ];
  }

  lazyImportsOf(output: string): string[] {
    return this.#imports(output, 'dynamic-import');
  }

  /** An output and all that it may load. */
  reachedFrom(output: string): ReadonlySet<string> {
    return remember(this.#reached, output, () => new Set(postOrder([output], (name) => this.#named(name))));
  }

  /**
   * Whether a lazy chunk imports its importer, directly or not. Then they cannot both contain the other's hashed
   * name.
   */
  isCircular(importer: string, target: string): boolean {
    return this.reachedFrom(target).has(importer);
  }

  #named(output: string): string[] {
    return [...this.importsOf(output), ...this.lazyImportsOf(output)];
  }

  #imports(output: string, how: string): string[] {
    const { imports = [] } = this.#graph.metafile.outputs[output] ?? {};
    return [
      ...new Set(imports.flatMap(({ path, kind, external }) => (kind === how && !external ? path : []))),
    ];
  }
}
