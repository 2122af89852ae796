import type * as Esbuild from 'esbuild';
import { AssetryError } from '../../support/errors.js';
import { postOrder } from '../../support/graph.js';
import { mapInTurn } from '../../support/in-turn.js';
import { remember } from '../../support/maps.js';
import type { BuildContext } from '../build-context.js';
import { familyOf } from '../content.js';
import { unlessRefused } from '../engines/esbuild-messages.js';
import type { Bundled, Bundler, Pass } from '../join/bundler.js';
import { specifierOf, virtualName } from '../join/virtual-plugin.js';
import { type EntryOrder, entryOrders, partsOf, type Step } from './run-order.js';

const DEFERRED = virtualName('deferred');
const NO_AWAIT = { 'top-level-await': false };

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
  context: BuildContext,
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
    // esbuild does not always refuse to put a top-level await into a function, so it is told to refuse all.
    const supported = { ...pass.options.supported, ...(awaiting.size === 0 && NO_AWAIT) };
    return {
      ...(await bundler.run({
        ...pass,
        modules,
        options: { ...pass.options, supported },
        entries: [...pass.entries, ...partNames.values()],
      })),
      leads,
    };
  };

  try {
    return await attempt(new Set());
  } catch (error) {
    const awaiting =
      error instanceof AssetryError ? await awaitingIn(bundler, bundled.metafile, context) : null;
    if (!awaiting?.size) throw error;
    return attempt(awaiting);
  }
}

/** The modules that have a top-level `await`, and those that import one. */
async function awaitingIn(
  bundler: Bundler,
  { inputs }: Esbuild.Metafile,
  context: BuildContext,
): Promise<Set<string>> {
  const esbuild = await context.engine<typeof Esbuild>('esbuild', 'A source with import or export');
  const own = await mapInTurn(Object.keys(inputs), async (input) => {
    const { text, type } = bundler.codeAt(input);
    if (!text.includes('await') || familyOf(type) !== 'js') return [];
    const loader = type === 'js' ? 'jsx' : (type as Esbuild.Loader);
    const compiled = await unlessRefused(
      esbuild.transform(text, { loader, supported: NO_AWAIT, logLevel: 'silent' }),
    );
    return compiled ? [] : input;
  });
  const importers = new Map<string, string[]>();
  for (const [input, { imports }] of Object.entries(inputs))
    for (const { path, kind } of imports)
      if (kind === 'import-statement') remember(importers, path, () => []).push(input);
  return new Set(postOrder(own.flat(), (input) => importers.get(input) ?? []));
}
