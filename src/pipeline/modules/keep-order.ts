import { AssetryError } from '../../support/errors.js';
import { remember } from '../../support/maps.js';
import type { BuildContext } from '../build-context.js';
import type { Bundled, Bundler, Pass } from '../join/bundler.js';
import { specifierOf, type VirtualModule, virtualName } from '../join/virtual-plugin.js';
import { awaitingModules, modulesWithEffects, NO_TOP_LEVEL_AWAIT } from './module-facts.js';
import { type EntryOrder, entryOrders, partsOf, type RunStep } from './run-order.js';

const DEFERRED = virtualName('deferred');
/** About what a visitor downloads for one more chunk, counted in modules that are put into a function. */
const COST_OF_CHUNK = 12;

export interface OrderedGraph extends Bundled {
  /** What the output of an entry must import first, by the entry: outputs, other entries or external specifiers. */
  readonly leads: ReadonlyMap<string, readonly string[]>;
}

/**
 * Makes the modules run in the order of the sources, in the cheapest of three ways: an entry imports its
 * chunks in another order, the chunks are cut where their modules take turns, or shared modules wait to be called.
 * @param hasTag Whether an external import runs by a tag of its own anyway.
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
    const starters = cutAtTurns(broken, parts);
    const cut = await bundler.run(parts.pass());
    const ordered = withLeads(cut, entryOrders(cut.metafile, entries, counts, starters));
    if (ordered) return ordered;
  }

  try {
    return await defer(orders, new Set(), bundler, pass);
  } catch (error) {
    const awaiting = error instanceof AssetryError ? await awaitingModules(bundler, metafile, context) : null;
    if (!awaiting?.size) throw error;
    return defer(orders, awaiting, bundler, pass);
  }
}

function withLeads(bundled: Bundled, orders: readonly EntryOrder[]): OrderedGraph | null {
  if (orders.some(({ leads }) => leads === null)) return null;
  return { ...bundled, leads: new Map(orders.map(({ entry, leads }) => [entry, leads ?? []])) };
}

/** More entries for a pass, each of which imports some steps. esbuild makes a chunk for each set of entries that reach a module. */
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

  /** What a plugin made has no path to import it by, and goes along with its importer. */
  importing(steps: readonly RunStep[]): string {
    const files = steps.filter(
      ({ name, output }) => output !== null && !/^(?:[\w-]{2,}|\(disabled\)):/.test(name),
    );
    const paths = new Set(
      files.map(({ name }) => specifierOf(this.#bundler.pathOf(name), this.#bundler.root)),
    );
    return [...paths].map((path) => `import ${path};`).join('\n');
  }

  /** Gives the entry's name. */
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

/** An entry for all that precedes a turn makes esbuild cut there. Gives the entries that start CommonJS modules. */
function cutAtTurns(orders: readonly EntryOrder[], parts: Parts): Map<string, string> {
  const starters = new Map<string, string>();
  for (const { runs } of orders) {
    for (let count = 1; count < runs.length; count++) parts.add(runs.slice(0, count).flat());
    for (const step of runs.flat()) if (step.isLate) starters.set(step.name, parts.add([step]));
  }
  return starters;
}

/**
 * esbuild puts a module that is reached from a `require` into a function, and calls that where the module
 * is imported. One `require` that never runs thus makes shared modules wait for their turn. External imports
 * and modules with a top-level `await` cannot wait, so what precedes them becomes an entry that is imported first.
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
  // Each part cuts the chunks anew, so that any module may end up in a shared one.
  const waiting = orders.flatMap(({ output, runs }) =>
    runs.flat().filter((step) => !awaiting.has(step.name) && (!parts.isEmpty || step.output !== output)),
  );
  const { entries, modules: given } = parts.pass();
  const [first = ''] = entries;
  const module = given.get(first) as VirtualModule;
  const modules = new Map(given)
    .set(DEFERRED, { code: parts.importing(waiting) })
    .set(first, { ...module, code: `${module.code}\nfunction never() { require("${DEFERRED}"); }` });
  // esbuild does not always refuse to put a top-level await into a function, so it is told to refuse all.
  const supported = { ...pass.options.supported, ...(awaiting.size === 0 && NO_TOP_LEVEL_AWAIT) };
  return {
    ...(await bundler.run({ ...pass, entries, modules, options: { ...pass.options, supported } })),
    leads,
  };
}
