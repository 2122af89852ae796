import { AssetryError } from '../../support/errors.js';
import { mapInTurn } from '../../support/in-turn.js';
import { realPath } from '../../support/paths.js';
import type { BuildContext } from '../build-context.js';
import type { Content } from '../content.js';
import type { Filter } from '../filter.js';
import { SizeBudget } from '../size-limits.js';
import { displayName } from '../text/location.js';
import { splice } from '../text/splice.js';
import { bundleModules } from './bundle-modules.js';
import { concatenate, runsOf } from './concatenate.js';
import { filtersIn, moduleSettings } from './module-settings.js';
import { type PendingSource, type PreparedSource, prepareSource } from './prepare-source.js';

interface JoinOptions {
  /** True to give each source a file of its own, as in debug mode. Modules still share one. */
  readonly separate: boolean;
  /**
   * What modules become. `script` is a classic script. `library` is a module that keeps its exports, if all
   * sources are modules.
   */
  readonly modules: 'script' | 'library';
}

export interface JoinedFile {
  readonly content: Content;
  readonly sources: readonly PreparedSource[];
}

/** Filters each list of sources, and joins it into as few files as is possible without changing its behaviour. */
export async function joinSources(
  lists: readonly (readonly PendingSource[])[],
  how: JoinOptions,
  outer: BuildContext,
): Promise<JoinedFile[][]> {
  const context = outer.limitedTo(new SizeBudget('output'));
  const linked = await linkModules(await prepareSources(lists, context), filtersIn(lists), how, context);
  return mapInTurn(linked, (sources) => joinPrepared(sources, how.separate, context));
}

export function prepareSources(
  lists: readonly (readonly PendingSource[])[],
  context: BuildContext,
): Promise<PreparedSource[][]> {
  for (const { content } of lists.flat()) context.count(content.facts.name, content.bytes.length);
  return mapInTurn(lists, (list) => mapInTurn(list, (source) => prepareSource(source, context)));
}

export function joinPrepared(
  list: readonly PreparedSource[],
  separate: boolean,
  context: BuildContext,
): Promise<JoinedFile[]> {
  const runs = runsOf(list, (run, next) => !separate && mayFollow(run, next));
  return mapInTurn(runs, async (sources) => ({ content: await concatenate(sources, context), sources }));
}

/** A script that a module imports is in the graph already, and must not run twice. */
export function isInGraph({ content: { facts } }: PreparedSource, files: ReadonlySet<string>): boolean {
  return facts.path !== null && files.has(realPath(facts.path) ?? facts.path);
}

function mayFollow(run: readonly PreparedSource[], next: PreparedSource): boolean {
  const last = run.at(-1) as PreparedSource;
  if (last.kind === 'module' || next.kind === 'module') return false;
  if (last.kind !== next.kind && last.kind !== 'other' && next.kind !== 'other') return false;
  if (next.mode === null) return true;
  const { mode } = run.findLast((source) => source.mode !== null) ?? next;
  return mode === next.mode;
}

/**
 * Joins sources into a single file, for `asset.dump()`.
 * @throws {AssetryError} `ERR_CANNOT_JOIN`
 */
export async function joinIntoOneFile(
  sources: readonly PendingSource[],
  context: BuildContext,
): Promise<Content | null> {
  const [files = []] = await joinSources([sources], { separate: false, modules: 'library' }, context);
  const [first = null, second] = files.map(({ content }) => content);
  if (!first || !second) return first;
  const causes: Record<string, string> = {
    js: 'only one of them has "use strict". Make both strict or neither',
    css: 'they have different @namespace rules. Declare the same in both',
  };
  const cause = first.facts.type === second.facts.type && causes[first.facts.type];
  throw new AssetryError(
    'ERR_CANNOT_JOIN',
    `${displayName(second.facts.name)} cannot share a file with ${displayName(first.facts.name)}: ${cause || 'they are of different kinds. Leave one out'}, or put them in separate collections.`,
  );
}

/**
 * Bundles all modules into one source in the place of the last module, so each still runs after the scripts that
 * are listed before it.
 */
async function linkModules(
  lists: PreparedSource[][],
  asked: readonly Filter[],
  how: JoinOptions,
  context: BuildContext,
): Promise<PreparedSource[][]> {
  const all = lists.flat();
  const modules = all.filter(({ kind }) => kind === 'module');
  const last = modules.at(-1);
  if (!last) return lists;

  const { entries, options, filters } = await moduleSettings(modules, asked, context);
  const module = how.modules === 'library' && all.length === modules.length;
  const format = module ? 'esm' : 'iife';
  const graph = await bundleModules(entries, { ...options, format }, { keepExports: module }, context);

  // Modules run in strict mode. The function keeps that from spreading to the scripts that they are joined with.
  const code = module ? graph.code : splice(['(function(){"use strict";\n', graph.code, '})();\n']);
  const linked: PreparedSource = {
    content: last.content.with(code, { type: 'js', module }),
    filters,
    kind: module ? 'module' : 'script',
    mode: null,
  };
  return lists.map((sources) =>
    sources.flatMap((source) =>
      source === last ? linked : source.kind === 'module' || isInGraph(source, graph.files) ? [] : source,
    ),
  );
}
