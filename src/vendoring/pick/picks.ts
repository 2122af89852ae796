import type { Kind } from '../../descriptor/descriptor.js';
import type { NpmPackage } from '../package/npm-package.js';
import { scriptAt } from '../syntax/script.js';
import type { Choices } from './choices.js';
import { exportedSubpaths, subpathFile } from './exports.js';
import { matchGlobs } from './globs.js';
import { isIncidental, kindOfPath, namesOf, stemOf, twinsOf } from './layout.js';
import {
  isClassic,
  mainModule,
  mainScript,
  mainStylesheet,
  styleFoldersBeside,
  themes,
  undeclaredScript,
  withTwin,
} from './main-files.js';
import { type ModuleGraph, moduleGraph } from './module-graph.js';
import { type Name, type Nameable, nameFiles } from './naming.js';

/** A file that gets a descriptor. */
export interface Pick extends Name, Nameable {
  /** For a module: what it adds to an import map, its own specifier first. */
  readonly modules: Map<string, ModuleGraph> | null;
}

export interface Selection {
  readonly picks: readonly Pick[];
  /** The script that another package's wrapper means when it names this one. */
  readonly global: Pick | null;
  /** The files of `--include`. */
  readonly included: ReadonlySet<string>;
  /** The globs that give nothing, each with its flag. */
  readonly unmatched: readonly string[];
  /** Why a browser cannot load the module build, where that was wanted. */
  readonly moduleFault: string | null;
}

/** Decides which files of a package get descriptors, and under which names. Reads nothing but the package. */
export function selectFiles(pkg: NpmPackage, product: string, choices: Choices): Selection {
  const declared = mainScript(pkg);
  const built = choices.module || !declared ? mainModule(pkg) : null;
  const module = built?.fault ? null : built;
  const global = declared ?? undeclaredScript(pkg);
  const script = declared ?? (module ? null : global);
  const anchor = script ?? module?.entry ?? null;
  const stylesheet = mainStylesheet(pkg, global ?? anchor);

  const drafts = new Map<string, Nameable>();
  const mains = new Map<string, Nameable>();
  const addMains = (kind: Kind, paths: readonly string[], base: string | null = null): void => {
    for (const path of paths) {
      const isMin = stemOf(path).isMin && (base === null || paths.length > 1);
      mains.set(path, { kind, path, mainVariant: [base, isMin && 'min'].filter(Boolean).join('.') || null });
    }
  };
  const take = (paths: Iterable<string>): void => {
    for (const path of paths) drafts.set(path, mains.get(path) ?? { kind: kindOfPath(path) as Kind, path });
  };
  const isLoadable = (path: string): boolean =>
    scriptAt(pkg, path).format === 'module' && !moduleGraph(pkg, path).fault;

  const scripts = withTwin(pkg, script, (twin) => isClassic(pkg, twin));
  const modules = withTwin(pkg, module?.entry ?? null, isLoadable);
  const stylesheets = withTwin(pkg, stylesheet);
  addMains('js', scripts);
  addMains('js', modules, script ? 'module' : null);
  addMains('css', stylesheets);

  if (choices.module || (choices.main && !script)) take(modules);
  if (choices.main) {
    const others = [...withTwin(pkg, global, (twin) => isClassic(pkg, twin)), ...themes(pkg)];
    const folders = [...scripts, ...(script ? [] : modules), ...stylesheets, ...others].map(
      (path) => stemOf(path).folder,
    );
    const styleFolders = anchor && !stylesheet ? styleFoldersBeside(anchor) : [];
    take([...scripts, ...stylesheets, ...others]);
    take(readyFilesIn(pkg, folders, module?.files));
    take(styleFolders.flatMap((folder) => pkg.filesIn(folder)).filter((path) => kindOfPath(path) === 'css'));
  }

  const unmatched: string[] = [];
  for (const [glob, matched] of matchGlobs(pkg, choices.file)) {
    const usable = matched.filter(
      (path) => kindOfPath(path) === 'css' || isClassic(pkg, path) || (kindOfPath(path) && isLoadable(path)),
    );
    if (usable.length === 0) unmatched.push(`--file ${glob}`);
    // Where the package has no main file of a kind, the first one that the user names is that.
    for (const kind of ['js', 'css'] as const) {
      const own = usable.filter((path) => kindOfPath(path) === kind);
      const isSingle =
        own.length === 1 || (own.length === 2 && twinsOf(pkg, own[0] as string).includes(own[1] as string));
      if (isSingle && ![...mains.values()].some((main) => main.kind === kind))
        addMains(kind, withTwin(pkg, own[0] as string));
    }
    take(usable);
  }
  const includes = matchGlobs(pkg, choices.include);
  for (const [glob, matched] of includes) if (matched.length === 0) unmatched.push(`--include ${glob}`);
  const included = new Set([...includes.values()].flat());

  const stems = [global, anchor, stylesheet].flatMap((path) => (path ? stemOf(path).stem : []));
  const prefixes = [
    ...namesOf(pkg).slice(0, 4),
    ...stems.flatMap((stem) => [stem, stem.split('.')[0] as string]),
  ];
  const picks = nameFiles([...drafts.values()], product, prefixes).map((draft): Pick => {
    const isModule = draft.kind === 'js' && scriptAt(pkg, draft.path).format === 'module';
    return { ...draft, modules: isModule ? modulesOf(pkg, draft, product, choices, included) : null };
  });
  const moduleFault = built?.fault ?? null;
  return {
    picks,
    global: picks.find(({ path }) => path === global) ?? null,
    included,
    unmatched,
    moduleFault,
  };
}

/** The stylesheets and classic scripts in some folders. */
function readyFilesIn(pkg: NpmPackage, folders: readonly string[], chunks?: ReadonlySet<string>): string[] {
  return [...new Set(folders)]
    .flatMap((folder) => pkg.filesIn(folder))
    .filter((path) => !isIncidental(path) && !chunks?.has(path))
    .filter((path) => kindOfPath(path) === 'css' || isClassic(pkg, path));
}

function modulesOf(
  pkg: NpmPackage,
  { path, name, mainVariant }: Nameable & Name,
  product: string,
  choices: Choices,
  included: ReadonlySet<string>,
): Map<string, ModuleGraph> {
  const modules = new Map([[name === product ? pkg.name : `${pkg.name}/${path}`, moduleGraph(pkg, path)]]);
  if (mainVariant === undefined) return modules;
  const wanted = choices.imports.map((specifier) => `.${specifier.slice(pkg.name.length)}`);
  for (const subpath of [...exportedSubpaths(pkg, included), ...wanted]) {
    const file = subpathFile(pkg, subpath);
    if (file === null || kindOfPath(file) !== 'js') continue;
    // A script without imports and exports, such as a polyfill, is a module as well.
    const graph = moduleGraph(pkg, file, path);
    const isModule =
      scriptAt(pkg, file).format === 'module' || wanted.includes(subpath) || included.has(file);
    if (isModule && !graph.fault) modules.set(pkg.name + subpath.slice(1), graph);
  }
  return modules;
}
