import type { Kind } from '../../descriptor/descriptor.js';
import type { NpmPackage } from '../package/npm-package.js';
import type { Choices } from './choices.js';
import { isIncidental, kindOfPath, namesOf, stemOf, twinsOf } from './conventions.js';
import { matchGlobs } from './globs.js';
import { mainImportMap, type PackageImportMap } from './import-map.js';
import { knownPackage } from './known-packages.js';
import { isBrowserReady, isClassic, type MainFiles, mainFiles, withTwin } from './main-files.js';
import { styleFoldersBeside, themes } from './main-stylesheet.js';
import { moduleGraph } from './module-graph.js';
import { type Name, type Nameable, nameFiles } from './naming.js';
import type { BundlePaths } from './page-bundle.js';
import { withPageFiles } from './page-files.js';
import { scriptAt } from './script-format.js';
import type { SelectedFile } from './selected-file.js';

export interface FileSelection {
  readonly selectedFiles: readonly SelectedFile[];
  /** The script that another package's wrapper means when it names this one. */
  readonly global: SelectedFile | null;
  /** The files that a page needs, in order, if those are not the main ones. */
  readonly bundle: BundlePaths;
  /** The files of `--include`. */
  readonly included: ReadonlySet<string>;
  /** The globs that match nothing, each with its flag. */
  readonly unmatched: readonly string[];
  /** Why a browser cannot load the module build, where that was wanted. */
  readonly moduleFault: string | null;
}

/**
 * Decides which files of a package get descriptors, and under which names. Reads nothing but the package.
 * @param unloadable Modules that have turned out to import what no browser can load.
 */
export function selectFiles(
  pkg: NpmPackage,
  product: string,
  choices: Choices,
  unloadable: ReadonlySet<string>,
): FileSelection {
  const main = mainFiles(pkg, choices, unloadable);
  const isUsable = (path: string): boolean => !unloadable.has(path) && isBrowserReady(pkg, path);
  const picked = new Map(
    [...matchGlobs(pkg, choices.file)].map(([glob, paths]) => [glob, paths.filter(isUsable)]),
  );
  const includes = matchGlobs(pkg, choices.include);
  const included = new Set([...includes.values()].flat());

  const paths = new Set([
    ...(choices.module ? main.modules : []),
    ...(choices.main ? usualFiles(pkg, main) : []),
    ...[...picked.values()].flat(),
  ]);
  const variants = mainVariants(pkg, main, [...picked.values()]);
  const files = [...paths].map((path) => ({
    kind: kindOfPath(path) as Kind,
    path,
    mainVariant: variants.get(path),
    namesake: main.scripts.length === 0 && main.globals.includes(path) ? 'classic' : undefined,
  }));
  const stems = [...codeOf(main), ...main.stylesheets].map((path) => stemOf(path).stem);
  // For a main file `tabs.umd.js`, `tabs` is a prefix too. For a plugin whose package is called `host.tabs`, `host` is
  // not.
  const names = namesOf(pkg).slice(0, 4);
  const prefixes = [
    ...names,
    ...stems.flatMap((stem) => [stem, ...(names.includes(stem) ? [] : [stem.replace(/\..*/, '')])]),
  ];
  const importMapOf = ({ kind, path, name, mainVariant }: Nameable & Name): PackageImportMap | null => {
    if (kind !== 'js' || scriptAt(pkg, path).format !== 'module') return null;
    if (mainVariant !== undefined) return mainImportMap(pkg, path, main.specifier, choices, included);
    return new Map([[name === product ? pkg.name : `${pkg.name}/${path}`, moduleGraph(pkg, path)]]);
  };
  const named = nameFiles(files, product, prefixes).map((file) => ({
    ...file,
    modules: importMapOf(file),
  }));
  const { selectedFiles, bundle } = withPageFiles(pkg, choices, prefixes, named);

  const empty = (flag: string, matches: Map<string, string[]>): string[] =>
    [...matches].filter(([, found]) => found.length === 0).map(([glob]) => `${flag} ${glob}`);
  return {
    selectedFiles,
    bundle,
    global: selectedFiles.find(({ path }) => path === main.globals[0]) ?? null,
    included,
    unmatched: [...empty('--file', picked), ...empty('--include', includes)],
    moduleFault: main.moduleFault,
  };
}

function codeOf({ scripts, modules }: MainFiles): readonly string[] {
  return scripts.length > 0 ? scripts : modules;
}

/** The main files, and the stylesheets and classic scripts in their folders. */
function usualFiles(pkg: NpmPackage, main: MainFiles): string[] {
  const { globals, chunks, stylesheets } = main;
  const code = codeOf(main);
  const first = [...code, ...stylesheets, ...globals, ...themes(pkg)];
  // The other builds beside a known package's script are large, so they are copied only with `--file`.
  if (main.scripts[0] === knownPackage(pkg)?.script && main.scripts.length > 0) return first;
  const filesIn = (folders: readonly string[]): string[] =>
    [...new Set(folders)]
      .flatMap((folder) => pkg.filesIn(folder))
      .filter((path) => !isIncidental(path) && !chunks.has(path));
  const isStylesheet = (path: string): boolean => kindOfPath(path) === 'css';
  return [
    ...first,
    ...filesIn(first.map((path) => stemOf(path).folder)).filter(
      (path) => isStylesheet(path) || isClassic(pkg, path),
    ),
    ...filesIn(stylesheets.length > 0 ? [] : code.flatMap(styleFoldersBeside)).filter(isStylesheet),
  ];
}

/**
 * The variants of the files that take the product's name.
 * @param picked The files of each `--file`. If the package has no main file of a kind, the first that a glob matches
 * alone becomes it.
 */
function mainVariants(
  pkg: NpmPackage,
  main: MainFiles,
  picked: readonly string[][],
): Map<string, string | null> {
  const standIn = (kind: Kind): string[] => {
    const [path] =
      picked
        .map((paths) => paths.filter((other) => kindOfPath(other) === kind))
        .find(
          ([first, ...others]) => first && others.every((other) => twinsOf(pkg, first).includes(other)),
        ) ?? [];
    return withTwin(pkg, path ?? null);
  };
  const variants = new Map<string, string | null>();
  const code = codeOf(main).length > 0 ? codeOf(main) : standIn('js');
  for (const path of [...code, ...(main.stylesheets.length > 0 ? main.stylesheets : standIn('css'))])
    variants.set(path, stemOf(path).isMin ? 'min' : null);
  for (const path of code === main.modules ? [] : main.modules)
    variants.set(path, stemOf(path).isMin && main.modules.length > 1 ? 'module.min' : 'module');
  return variants;
}
