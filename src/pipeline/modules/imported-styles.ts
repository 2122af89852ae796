import { parse, resolve } from 'node:path';
import type * as Esbuild from 'esbuild';
import { postOrder } from '../../support/graph.js';
import { remember } from '../../support/maps.js';
import { buildStylesheets } from '../build/imported-files.js';
import type { BuildContext } from '../build-context.js';
import { safeName } from '../file-names.js';
import type { Bundler } from '../join/bundler.js';
import { chainTo } from '../join/importers.js';
import { STYLESHEET_STAND_IN } from '../join/stand-ins.js';
import { isVirtual } from '../join/virtual-plugin.js';
import type { Step } from '../text/place.js';
import type { BuildTarget } from './build-target.js';
import type { ChunkPlan } from './chunk-plan.js';
import { mergeFilters } from './graph-root.js';
import type { ModuleGraph } from './link-graphs.js';

/**
 * Builds the stylesheets that a graph's scripts import. Stylesheets are joined only if every entry imports them
 * together and in the same order, so a page with several entries gets each one once.
 * @returns For each entry's output, the built stylesheets that it needs, in order.
 */
export async function buildImportedStyles(
  { metafile, bundler, members }: ModuleGraph,
  plan: ChunkPlan,
  target: BuildTarget,
  context: BuildContext,
): Promise<Map<string, string[]>> {
  const { standIns } = bundler.sources;
  if (![...standIns.values()].includes(STYLESHEET_STAND_IN)) return new Map();
  const importsOf = (input: string): string[] =>
    (metafile.inputs[input]?.imports ?? [])
      .filter(({ kind }) => kind === 'import-statement' || (kind === 'require-call' && !isVirtual(input)))
      .map(({ path }) => path);
  const lists = new Map<string, string[]>();
  for (const [output, { entryPoint: entry }] of Object.entries(metafile.outputs)) {
    if (entry === undefined || plan.ownersOf(output).length === 0) continue;
    if (isVirtual(entry) && !members.some((member) => member.entry === entry)) continue;
    const styles = postOrder([entry], importsOf).filter(
      (input) => standIns.get(resolve(bundler.root, input)) === STYLESHEET_STAND_IN,
    );
    lists.set(output, [...new Set(styles.map((input) => bundler.pathOf(input)))]);
  }

  const lazy = new Set(
    [...lists].flatMap(([output, paths]) =>
      isVirtual(metafile.outputs[output]?.entryPoint ?? '') ? [] : paths,
    ),
  );
  const built = new Map<string, string[]>();
  for (const group of groupsOf([...lists.values()])) {
    const [first = ''] = group;
    const owners = members.filter(({ files }) => files.has(first)).map(({ root }) => root);
    const filters = mergeFilters(owners.map(({ asked }) => asked));
    const chainOf = (path: string): Step[] =>
      importersOf(path, bundler, metafile).map((name) => ({ how: 'imported by', name }));
    const how = { stem: safeName(parse(first).name), filters, chainOf };
    const key = JSON.stringify([group, owners.map(({ name }) => name)]);
    const deferred = lazy.has(first) ? undefined : target.deferredStyles;
    deferred?.set(key, (other, part) => buildStylesheets(group, how, other, part));
    built.set(first, deferred ? [key] : await buildStylesheets(group, how, target, context));
  }
  return new Map(
    [...lists].map(([output, paths]) => [output, paths.flatMap((path) => built.get(path) ?? [])]),
  );
}

/** The chain of scripts that import a stylesheet, nearest first. */
function importersOf(path: string, bundler: Bundler, { inputs }: Esbuild.Metafile): string[] {
  const importers = new Map<string, string>();
  for (const [input, { imports }] of Object.entries(inputs))
    for (const target of isVirtual(input) ? [] : imports)
      importers.set(bundler.pathOf(target.path), bundler.pathOf(input));
  return chainTo(path, importers, bundler.listed);
}

/** Splits the stylesheets into the longest runs that each list contains either whole and in order, or not at all. */
function groupsOf(lists: readonly (readonly string[])[]): string[][] {
  const before = new Map<string, Set<string | undefined>>();
  const after = new Map<string, Set<string | undefined>>();
  for (const list of lists) {
    for (const [index, path] of list.entries()) {
      remember(before, path, () => new Set()).add(list[index - 1]);
      remember(after, path, () => new Set()).add(list[index + 1]);
    }
  }
  const groups = new Map<string, string[]>();
  for (const [path, neighbours] of before) {
    const [previous] = neighbours;
    const joins = previous !== undefined && neighbours.size === 1 && after.get(previous)?.size === 1;
    const group = joins ? (groups.get(previous) as string[]) : [];
    group.push(path);
    groups.set(path, group);
  }
  return [...new Set(groups.values())];
}
