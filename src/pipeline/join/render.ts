import type * as Esbuild from 'esbuild';
import { AssetryError } from '../../support/errors.js';
import { mapInTurn } from '../../support/in-turn.js';
import { realPath } from '../../support/paths.js';
import type { Content } from '../content.js';
import type { Filter } from '../filter.js';
import { isCompiler } from '../run/apply-filter.js';
import type { Session } from '../run/session.js';
import { showName } from '../text/place.js';
import { splice } from '../text/splice.js';
import { joinPieces, runsOf } from './join-pieces.js';
import { bundleModules } from './module-graph.js';
import { advance, commonEnd, type Pending, type Piece, prepare } from './piece.js';

export interface Layout {
  /** True to give each source a file of its own, as in debug mode. Modules still share one. */
  readonly separate: boolean;
  /** What modules become: `script` suits any tag, and `library` is a module that keeps its exports where it can. */
  readonly modules: 'module' | 'script' | 'library';
  /** The specifiers that modules leave to the page's import map. */
  readonly external?: readonly string[] | undefined;
}

/** Filters and joins each list of sources into as few files as keep their meaning. */
export async function render(
  lists: readonly (readonly Pending[])[],
  layout: Layout,
  session: Session,
): Promise<Content[][]> {
  const prepared = await mapInTurn(lists, (list) => mapInTurn(list, (source) => prepare(source, session)));
  // Their options count for the whole graph, also where no source of it is of their type.
  const compilers = new Set(lists.flat().flatMap(({ filters }) => filters.filter(isCompiler)));
  const linked = await linkModules(prepared, compilers, layout, session);
  return mapInTurn(linked, (pieces) => {
    let mode: string | null = null;
    const files = runsOf(pieces, (run, piece) => {
      const last = run.at(-1) as Piece;
      mode = run.length === 1 ? last.mode : (last.mode ?? mode);
      return !layout.separate && mayFollow(last, mode, piece);
    });
    return mapInTurn(files, (file) => joinPieces(file, session));
  });
}

function mayFollow(last: Piece, mode: string | null, next: Piece): boolean {
  if (last.kind === 'module' || next.kind === 'module') return false;
  if (last.kind !== next.kind && last.kind !== 'other' && next.kind !== 'other') return false;
  return mode === null || next.mode === null || mode === next.mode;
}

/**
 * The one file that an asset is dumped as.
 * @throws {AssetryError} `ERR_CANNOT_JOIN`
 */
export async function renderOne(sources: readonly Pending[], session: Session): Promise<Content | null> {
  const [files = []] = await render([sources], { separate: false, modules: 'library' }, session);
  const [first = null, second] = files;
  if (!first || !second) return first;
  const causes: Record<string, string> = {
    js: 'only one of them is strict code, by "use strict". Make both strict or neither',
    css: 'they declare different namespaces. Declare the same in both',
  };
  const cause = first.facts.type === second.facts.type && causes[first.facts.type];
  throw new AssetryError(
    'ERR_CANNOT_JOIN',
    `${showName(second.facts.name)} cannot share a file with ${showName(first.facts.name)}: ${cause || 'they are of different kinds. Leave one out'}, or put them in separate collections.`,
  );
}

/** Puts one graph in the place of the last module, so that it runs after all that any of them follows. */
async function linkModules(
  lists: Piece[][],
  compilers: Iterable<Filter>,
  layout: Layout,
  session: Session,
): Promise<Piece[][]> {
  const all = lists.flat();
  const modules = all.filter(({ kind }) => kind === 'module');
  const last = modules.at(-1);
  if (!last) return lists;

  const shared = commonEnd(modules.map(({ filters }) => filters));
  const entries = await mapInTurn(modules, async (piece) => {
    const own = piece.filters.slice(0, piece.filters.length - shared.length);
    return (await advance(piece, own.every(isCompiler) ? 0 : own.length, session)).content;
  });

  const minifier = shared[0]?.esbuild ? shared.shift() : undefined;
  const options: Esbuild.BuildOptions = Object.assign(
    modules.some(({ content: { facts } }) => facts.type === 'jsx' && facts.name.endsWith('.js'))
      ? { loader: { '.js': 'jsx' } }
      : {},
    ...[...compilers, minifier].map((filter) => filter?.esbuild?.options),
  );
  if (layout.external?.length) options.external = [...(options.external ?? []), ...layout.external];
  const module =
    layout.modules === 'module' || (layout.modules === 'library' && all.length === modules.length);
  const keepExports = module && layout.modules === 'library';
  const graph = await bundleModules(
    entries,
    { format: module ? 'esm' : 'iife', keepExports, options },
    session,
  );

  // Modules are strict, and inside a function they can be so next to any script.
  const code = module ? graph.code : splice(['(function(){"use strict";\n', graph.code, '})();\n']);
  const linked: Piece = {
    content: last.content.with(code, { type: 'js', module }),
    filters: shared,
    kind: module ? 'module' : 'script',
    mode: null,
  };
  // A script that a module imports is in the graph already, and must not run twice.
  const imported = ({ content: { facts } }: Piece): boolean =>
    facts.path !== null && graph.files.has(realPath(facts.path) ?? facts.path);
  return lists.map((pieces) =>
    pieces.flatMap((piece) =>
      piece === last ? linked : piece.kind === 'module' || imported(piece) ? [] : piece,
    ),
  );
}
