import type * as Esbuild from 'esbuild';
import { AssetryError } from '../../support/errors.js';
import { remember } from '../../support/maps.js';
import type { Bundled, Bundler, Pass } from '../join/bundler.js';
import { specifierOf, virtualName } from '../join/virtual-plugin.js';
import { type EntryOrder, entryOrders, partsOf, type Step } from './run-order.js';

const DEFERRED = virtualName('deferred');
const PROBE = virtualName('probe');

export interface OrderedGraph extends Bundled {
  /** What the output of an entry must import first, by the entry: other entries, or external specifiers. */
  readonly leads: ReadonlyMap<string, readonly string[]>;
}

/**
 * Bundles again where the modules would not run in the order of the sources.
 *
 * esbuild puts a module that is reached from a `require` into a function, and calls that where the module
 * is imported. One `require` that never runs thus makes shared modules wait for their turn. External imports
 * and modules with a top-level `await` cannot wait, so what precedes them becomes an entry that is imported first.
 */
export async function keepOrder(
  bundler: Bundler,
  pass: Pass,
  bundled: Bundled,
  counts: (specifier: string) => boolean,
): Promise<OrderedGraph> {
  const orders = entryOrders(bundled.metafile, counts);
  if (orders.every(({ isKept }) => isKept)) return { ...bundled, leads: new Map() };

  const importOf = (name: string): string => `import ${specifierOf(bundler.pathOf(name), bundler.root)};`;
  // What a plugin made has no path to import it by. It waits along with its importer.
  const isFile = ({ name, output }: Step): boolean =>
    output !== null && !/^(?:[\w-]{2,}|\(disabled\)):/.test(name);
  const attempt = async (awaiting: ReadonlySet<string>): Promise<OrderedGraph> => {
    const modules = new Map(pass.modules);
    const partNames = new Map<string, string>();
    const nameOf = (part: readonly Step[]): string => {
      if (part[0]?.output === null) return part[0].name;
      const code = part
        .filter(isFile)
        .map(({ name }) => importOf(name))
        .join('\n');
      const name = remember(partNames, code, () => virtualName(`part-${partNames.size}`));
      modules.set(name, { code });
      return name;
    };
    const entryOf = ({ output }: EntryOrder): string =>
      bundled.metafile.outputs[output]?.entryPoint as string;
    const leads = new Map(orders.map((order) => [entryOf(order), partsOf(order, awaiting).map(nameOf)]));
    // Each part cuts the chunks anew, so that any module may end up in a shared one.
    const waiting = orders.flatMap(({ output, steps }) =>
      steps.filter(
        (step) => isFile(step) && !awaiting.has(step.name) && (partNames.size > 0 || step.output !== output),
      ),
    );
    modules.set(DEFERRED, { code: [...new Set(waiting.map(({ name }) => name))].map(importOf).join('\n') });
    const [first = ''] = pass.entries;
    const { code = '', ...rest } = modules.get(first) ?? {};
    modules.set(first, { ...rest, code: `${code}\nfunction never() { require("${DEFERRED}"); }` });
    return {
      ...(await bundler.run({ ...pass, modules, entries: [...pass.entries, ...partNames.values()] })),
      leads,
    };
  };

  try {
    return await attempt(new Set());
  } catch (error) {
    const names = [...new Set(orders.flatMap(({ steps }) => steps.filter(isFile).map(({ name }) => name)))];
    const awaiting =
      refusalsIn(error).length > 0 ? await awaitingAmong(names, bundler, pass) : new Set<string>();
    if (awaiting.size === 0) throw error;
    return attempt(awaiting);
  }
}

function refusalsIn(error: unknown): Esbuild.Message[] {
  return (
    (error instanceof AssetryError && (error.cause as Partial<Esbuild.BuildFailure> | undefined)?.errors) ||
    []
  );
}

/** esbuild refuses to `require` a module that has a top-level `await` or imports one, and names the line. */
async function awaitingAmong(names: readonly string[], bundler: Bundler, pass: Pass): Promise<Set<string>> {
  const code = names.map((name) => `require(${specifierOf(bundler.pathOf(name), bundler.root)});`).join('\n');
  try {
    await bundler.run({ ...pass, modules: new Map([...pass.modules, [PROBE, { code }]]), entries: [PROBE] });
    return new Set();
  } catch (error) {
    const lines = refusalsIn(error).flatMap(({ location }) =>
      location?.file === PROBE ? location.line : [],
    );
    if (lines.length === 0) throw error;
    return new Set(lines.map((line) => names[line - 1] as string));
  }
}
