import type * as Esbuild from 'esbuild';
import { postOrder } from '../../support/graph.js';
import { mapInTurn } from '../../support/in-turn.js';
import { groupBy, remember } from '../../support/maps.js';
import type { BuildContext } from '../build-context.js';
import { keyOfOptions } from '../cache/filter-key.js';
import type { Filter } from '../filter.js';
import { browserSyntax } from '../filters/esbuild.js';
import { type Bundled, Bundler, entryName, type Pass } from '../join/bundler.js';
import { isVirtual, type VirtualModule, virtualName } from '../join/virtual-plugin.js';
import { bypassBarrels } from './barrels.js';
import type { ClassicImporter } from './classic-imports.js';
import { filterFor } from './esbuild-filter.js';
import type { GraphRoot } from './graph-root.js';
import { warnOfQueries } from './import-queries.js';
import { keepOrder, type OrderedGraph } from './keep-order.js';
import { wrapLazyNamespaces } from './lazy-namespaces.js';
import { warnOfSelfImports } from './link-warnings.js';
import { type MappedImport, mappingFor } from './mapped-import.js';
import { type MergedSettings, mergeSettings } from './merged-settings.js';

/** Bundles that went through esbuild together. No module is in two graphs. */
export interface ModuleGraph extends OrderedGraph {
  readonly bundler: Bundler;
  readonly members: readonly Member[];
  readonly finisherFor: MergedSettings['finisherFor'];
}

/** A bundle in a graph. */
export interface Member {
  readonly root: GraphRoot;
  /** The virtual module that imports its listed modules. Null where it has only classic scripts. */
  readonly entry: string | null;
  /** For each of its classic scripts that call `import()`, the virtual module that makes those calls in the graph. */
  readonly proxies: ReadonlyMap<ClassicImporter, string>;
  /** The paths of all files that it reaches. */
  readonly files: ReadonlySet<string>;
  /** The paths of the files that its listed modules reach, without those that only its classic scripts import. */
  readonly moduleFiles: ReadonlySet<string>;
  /** The specifiers that it leaves to the import map: its own, and those that a shared module imports. */
  readonly mapped: readonly MappedImport[];
}

/** A graph after its first pass through esbuild. */
interface Draft extends Omit<ModuleGraph, keyof OrderedGraph> {
  readonly pass: Pass;
  readonly bundled: Bundled;
}

/**
 * Bundles all modules. Bundles with the same options go through esbuild together. If two such groups turn out to
 * share a module, they are bundled again as one, so that the module runs once.
 */
export async function linkGraphs(roots: readonly GraphRoot[], context: BuildContext): Promise<ModuleGraph[]> {
  const alike = groupBy(
    roots,
    (root) => keyOfOptions([root.options, root.mapped.map(({ specifier }) => specifier)]) ?? root,
  );
  const drafts = await mapInTurn([...alike.values()], (group) => draftOf(group, [], context));
  return mapInTurn(groupBySharedFiles(drafts), async (group) => {
    const known = group.flatMap(({ members }) => members);
    const draft =
      group.length === 1
        ? (group[0] as Draft)
        : await draftOf(
            roots.filter((root) => known.some((member) => member.root === root)),
            withSharedMappings(group),
            context,
          );
    const { bundler, members, finisherFor } = draft;
    warnOfSelfImports(bundler, draft.bundled.metafile, context);
    warnOfQueries(bundler, draft.bundled.metafile, draft.pass.options, context);
    const isSplit =
      Object.keys(draft.bundled.metafile.outputs).filter((name) => name.endsWith('.js')).length > 1;
    let { pass, bundled } = draft;
    for (const refine of isSplit ? [wrapLazyNamespaces, bypassBarrels] : [])
      [pass, bundled] = await refine(bundler, pass, bundled, context);
    const tagged = new Set(
      members.flatMap(({ mapped }) => mapped.flatMap(({ specifier, hasTag }) => (hasTag ? specifier : []))),
    );
    return {
      ...(await keepOrder(bundler, pass, bundled, (specifier) => tagged.has(specifier), context)),
      bundler,
      members,
      finisherFor,
    };
  });
}

/** The drafts in groups that are connected by shared files. */
function groupBySharedFiles(drafts: readonly Draft[]): Draft[][] {
  const shares = (a: Draft, b: Draft): boolean =>
    a !== b && [...a.bundled.files].some((file) => b.bundled.files.has(file));
  const groups: Draft[][] = [];
  for (const draft of drafts) {
    if (!groups.some((group) => group.includes(draft)))
      groups.push(postOrder([draft], (one) => drafts.filter((other) => shares(one, other))));
  }
  return groups;
}

/**
 * Runs the first pass for some bundles.
 * @param known If their options differ, the same bundles from their separate passes. These tell which bundle has
 * which file.
 */
async function draftOf(
  roots: readonly GraphRoot[],
  known: readonly Member[],
  context: BuildContext,
): Promise<Draft> {
  const { options, compilerFor, finisherFor } = mergeSettings(roots, context);
  const ownersOf = (path: string): GraphRoot[] =>
    roots.filter((root) => known.find((member) => member.root === root)?.files.has(path));
  const compiled = new Set<string>();
  const compilerOf = (path: string): Filter | undefined =>
    compiled.has(path) ? undefined : compiled.add(path) && compilerFor(ownersOf(path), path);
  const needsCompilers = known.length > 0 && roots.some((root) => compilerFor([root], '') !== undefined);
  const listed = roots.flatMap(({ entries }) => entries);
  const bundler = new Bundler(
    listed,
    { hasStandIns: true, compilerOf: needsCompilers ? compilerOf : undefined },
    context,
  );

  const modules = new Map<string, VirtualModule>();
  const add = (name: string, module: VirtualModule): string => modules.set(name, module) && name;
  const placed = roots.map((root, index) => ({
    root,
    entry: root.entries.length > 0 ? add(entryName(index), bundler.entryOf(root.entries)) : null,
    proxies: new Map(
      root.importers.map((importer, at) => [
        importer,
        add(virtualName(`script-${index}-${at}`), importer.proxy),
      ]),
    ),
    mapped: known.find((member) => member.root === root)?.mapped ?? root.mapped,
  }));
  const mappedFor = (importer: string): MappedImport[] =>
    placed.flatMap(({ root, proxies, mapped }) =>
      known.length === 0 ||
      [...proxies.values()].includes(virtualName(importer)) ||
      ownersOf(importer).includes(root)
        ? mapped
        : [],
    );
  const pass: Pass = {
    entries: [...modules.keys()],
    modules,
    options: { ...options, supported: browserSyntax(options), format: 'esm', splitting: true },
    plugins: mappingPlugins(
      placed.flatMap(({ mapped }) => mapped),
      mappedFor,
    ),
  };
  const bundled = await bundler.run(pass);
  const filesFrom = (starts: Iterable<string>): Set<string> =>
    new Set(
      inputsFrom(starts, bundled.metafile).flatMap((input) =>
        isVirtual(input) ? [] : bundler.pathOf(input),
      ),
    );
  const members = placed.map((member) => {
    const moduleFiles = filesFrom(member.entry === null ? [] : [member.entry]);
    return {
      ...member,
      moduleFiles,
      files: new Set([...moduleFiles, ...filesFrom(member.proxies.values())]),
    };
  });
  return { bundler, pass, bundled, members, finisherFor };
}

function inputsFrom(starts: Iterable<string>, { inputs }: Esbuild.Metafile): string[] {
  return postOrder(starts, (input) =>
    (inputs[input]?.imports ?? []).flatMap(({ path, external }) => (external ? [] : path)),
  );
}

/** Keeps an import external if a bundle that contains the importer has the specifier in its import map. */
function mappingPlugins(
  all: readonly MappedImport[],
  mappedFor: (importer: string) => MappedImport[],
): Esbuild.Plugin[] {
  const setup = (build: Esbuild.PluginBuild): void =>
    build.onResolve({ filter: filterFor(all.map(({ specifier }) => specifier)) }, ({ path, importer }) =>
      mappingFor(path, mappedFor(importer)) ? { path, external: true } : undefined,
    );
  return all.length > 0 ? [{ name: 'assetry-import-map', setup }] : [];
}

/**
 * Spreads import map entries between bundles. If a shared module imports a vendored library, every bundle with
 * that module must use the vendored copy everywhere, or its page would load the library twice.
 */
function withSharedMappings(drafts: readonly Draft[]): Member[] {
  const imported = new Map<string, Set<string>>();
  for (const { bundler, bundled } of drafts) {
    for (const [input, { imports }] of Object.entries(bundled.metafile.inputs)) {
      const specifiers = remember(imported, bundler.pathOf(input), () => new Set());
      for (const { path, original = path } of imports) specifiers.add(original);
    }
  }
  const members = drafts
    .flatMap((draft) => draft.members)
    .map((member) => ({ ...member, mapped: [...member.mapped] }));
  for (let hasGrown = true; hasGrown; ) {
    hasGrown = false;
    for (const [file, specifiers] of imported) {
      const owners = members.filter(({ files }) => files.has(file));
      const mapped = owners.length > 1 ? owners.flatMap((owner) => owner.mapped) : [];
      for (const specifier of mapped.length > 0 ? specifiers : []) {
        const reference = mappingFor(specifier, mapped)?.reference;
        for (const owner of reference ? owners.filter((other) => !mappingFor(specifier, other.mapped)) : []) {
          owner.mapped.push(
            ...mapped
              .filter((mapping) => mapping.reference === reference)
              .map((mapping) => ({ ...mapping, hasTag: false })),
          );
          hasGrown = true;
        }
      }
    }
  }
  return members;
}
