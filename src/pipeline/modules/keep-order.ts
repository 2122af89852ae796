import { AssetryError } from '../../support/errors.js';
import { remember } from '../../support/maps.js';
import type { BuildContext } from '../build-context.js';
import type { Bundled, Bundler, Pass } from '../join/bundler.js';
import { specifierOf, type VirtualModule, virtualName } from '../join/virtual-plugin.js';
import { awaitingModules, modulesWithEffects, NO_TOP_LEVEL_AWAIT } from './module-facts.js';
import { type EntryOrder, entryOrders, partsOf, type RunStep } from './run-order.js';

const DEFERRED = virtualName('deferred');
/** One more chunk adds about as many bytes as wrapping this many modules in functions. */
const COST_OF_CHUNK = 12;

export interface OrderedGraph extends Bundled {
  /**
   * For each entry, its leads: the outputs, other entries or external specifiers that it must import before
   * anything else.
   */
  readonly leads: ReadonlyMap<string, readonly string[]>;
}

/**
 * Makes the modules run in the order of their imports, which esbuild's code splitting does not keep. It uses the first
 * of these that works and is cheap enough:
 * 1. Each entry imports its chunks in the right order.
 * 2. Chunks are split further, wherever the order alternates between two of them.
 * 3. Shared modules are wrapped in functions, which run at the place of the import.
 * @param hasTag Whether an external import has a script tag of its own, which then decides when it runs.
 */
export async function keepOrder(
  bundler: Bundler,
  pass: Pass,
  bundled: Bundled,
  hasTag: (specifier: string) => boolean,
  context: BuildContext,
): Promise<OrderedGraph> {
  const { metafile } = bundled;
  const outputs = Object.values(metafile.outputs);
  if (outputs.every(({ imports }) => imports.length === 0)) return { ...bundled, leads: new Map() };
  const withEffects = modulesWithEffects(bundler, metafile, context);
  const counts = (name: string): boolean => (name in metafile.inputs ? withEffects.has(name) : !hasTag(name));
  const entries = outputs.flatMap(({ entryPoint }) => entryPoint ?? []);
  const orders = entryOrders(metafile, entries, counts);
  const asItIs = withLeads(bundled, orders);
  if (asItIs) return asItIs;

  const broken = orders.filter(({ leads }) => leads === null);
  const cuts = broken.reduce(
    (sum, { runs }) => sum + Math.max(1, runs.length - new Set(runs.map(([first]) => first?.output)).size),
    0,
  );
  const shared = outputs.flatMap(({ entryPoint, inputs }) =>
    entryPoint === undefined ? Object.keys(inputs) : [],
  );
  if (cuts <= 1 + shared.length / COST_OF_CHUNK) {
    const parts = new Parts(bundler, pass);
    const starters = splitBetweenRuns(broken, parts);
    const cut = await bundler.run(parts.pass());
    const ordered = withLeads(cut, entryOrders(cut.metafile, entries, counts, starters));
    if (ordered) return ordered;
  }

  try {
    return await defer(orders, new Set(), bundler, pass);
  } catch (error) {
    // The first try forbids a top-level await. If no module has one, the error has another cause.
    const awaiting = error instanceof AssetryError ? await awaitingModules(bundler, metafile, context) : null;
    if (!awaiting?.size) throw error;
    return defer(orders, awaiting, bundler, pass);
  }
}

function withLeads(bundled: Bundled, orders: readonly EntryOrder[]): OrderedGraph | null {
  if (orders.some(({ leads }) => leads === null)) return null;
  return { ...bundled, leads: new Map(orders.map(({ entry, leads }) => [entry, leads ?? []])) };
}

/**
 * Extra entry points for a pass, each of which imports some modules. They force splits, because esbuild makes
 * one chunk for each set of entries that reach a module.
 */
class Parts {
  readonly #bundler: Bundler;
  readonly #pass: Pass;
  readonly #names = new Map<string, string>();

  constructor(bundler: Bundler, pass: Pass) {
    this.#bundler = bundler;
    this.#pass = pass;
  }

  get isEmpty(): boolean {
    return this.#names.size === 0;
  }

  /** Code that imports these steps. A module from a plugin has no path to import, so it stays with its importer. */
  importing(steps: readonly RunStep[]): string {
    const files = steps.filter(
      ({ name, output }) => output !== null && !/^(?:[\w-]{2,}|\(disabled\)):/.test(name),
    );
    const paths = new Set(
      files.map(({ name }) => specifierOf(this.#bundler.pathOf(name), this.#bundler.root)),
    );
    return [...paths].map((path) => `import ${path};`).join('\n');
  }

  /** Adds an entry that imports these steps, and returns its name. */
  add(steps: readonly RunStep[]): string {
    return remember(this.#names, this.importing(steps), () => virtualName(`part-${this.#names.size}`));
  }

  pass(): Pass {
    const added = [...this.#names].map(([code, name]): [string, VirtualModule] => [name, { code }]);
    const { entries, modules } = this.#pass;
    return {
      ...this.#pass,
      entries: [...entries, ...this.#names.values()],
      modules: new Map([...modules, ...added]),
    };
  }
}

/**
 * Adds an entry for everything before each change of chunk, which makes esbuild split there. CommonJS that would
 * run late gets its own entry. Returns those entries, by module.
 */
function splitBetweenRuns(orders: readonly EntryOrder[], parts: Parts): Map<string, string> {
  const starters = new Map<string, string>();
  for (const { runs } of orders) {
    for (let count = 1; count < runs.length; count++) parts.add(runs.slice(0, count).flat());
    for (const step of runs.flat()) if (step.isLate) starters.set(step.name, parts.add([step]));
  }
  return starters;
}

/**
 * Wraps shared modules in functions. esbuild does that for any module that a `require` reaches, and calls the
 * function where the module is imported. So one `require` that never runs is enough. External imports and
 * modules with a top-level `await` cannot be wrapped, so whatever precedes them becomes an entry that is
 * imported first.
 */
async function defer(
  orders: readonly EntryOrder[],
  awaiting: ReadonlySet<string>,
  bundler: Bundler,
  pass: Pass,
): Promise<OrderedGraph> {
  const parts = new Parts(bundler, pass);
  const leadOf = (steps: readonly RunStep[]): string =>
    steps[0]?.output === null ? steps[0].name : parts.add(steps);
  const leads = new Map(orders.map((order) => [order.entry, partsOf(order, awaiting).map(leadOf)]));
  // Extra entries change how chunks are split, so with any of them every module may end up in a shared chunk.
  const waiting = orders.flatMap(({ output, runs }) =>
    runs.flat().filter((step) => !awaiting.has(step.name) && (!parts.isEmpty || step.output !== output)),
  );
  const { entries, modules: given } = parts.pass();
  const [first = ''] = entries;
  const module = given.get(first) as VirtualModule;
  const modules = new Map(given)
    .set(DEFERRED, { code: parts.importing(waiting) })
    .set(first, { ...module, code: `${module.code}\nfunction never() { require("${DEFERRED}"); }` });
  // esbuild sometimes wraps a top-level await in a function without an error, so make it refuse every one.
  const supported = { ...pass.options.supported, ...(awaiting.size === 0 && NO_TOP_LEVEL_AWAIT) };
  return {
    ...(await bundler.run({ ...pass, entries, modules, options: { ...pass.options, supported } })),
    leads,
  };
}
