import type { NpmPackage } from '../package/npm-package.js';
import type { Choices } from './choices.js';
import {
  browserFile,
  declared,
  fileNamed,
  filesCalled,
  kindOfPath,
  namesOf,
  ofKind,
  twinsOf,
} from './conventions.js';
import {
  exportedFile,
  exportedSubpaths,
  FOR_BUNDLERS,
  hasOnlySubpaths,
  specifierOf,
  subpathFile,
  subpathOf,
} from './exports.js';
import { knownPackage } from './known-packages.js';
import { mainStylesheet } from './main-stylesheet.js';
import { type ModuleGraph, moduleGraph } from './module-graph.js';
import { scriptAt } from './script-format.js';

const SCRIPT_FOLDERS = [
  'dist',
  'dist/umd',
  'dist/js',
  'dist/browser',
  'dist/bundles',
  'dist/esm',
  'bundles',
  'umd',
  'build',
  'browser',
  'lib',
  'js',
  '.',
];
const CLASSIC_ENDINGS = [
  '',
  '.umd',
  '.global',
  '.iife',
  '.browser',
  '.bundle',
  '-bundle',
  '-global',
  '-umd',
  '.production',
];
const MODULE_ENDINGS = ['.esm-browser', '.esm.browser', '.browser', '.esm', '.module', '.es', '.modern', ''];

function guessed(pkg: NpmPackage, endings: readonly string[]): string[] {
  const stems = endings.flatMap((ending) => namesOf(pkg).map((name) => name + ending));
  return filesCalled(pkg, 'js', SCRIPT_FOLDERS, stems);
}

/** A package's main files, each with its minified or unminified twin. */
export interface MainFiles {
  readonly scripts: readonly string[];
  /**
   * The classic build. Unlike `scripts`, it also has one that package.json does not declare, even if a module is the
   * main file.
   */
  readonly globals: readonly string[];
  readonly modules: readonly string[];
  /** What the module is imported as, and all that it loads. */
  readonly specifier: string;
  readonly chunks: ReadonlySet<string>;
  readonly moduleFault: string | null;
  readonly stylesheets: readonly string[];
}

export function mainFiles(pkg: NpmPackage, choices: Choices, unloadable: ReadonlySet<string>): MainFiles {
  const script = (choices.main && fileNamed(pkg, knownPackage(pkg)?.script)) || mainScript(pkg);
  const built = choices.module || !script ? mainModule(pkg, unloadable) : null;
  const isLoadable = (path: string): boolean => !unloadable.has(path) && isLoadableModule(pkg, path);
  const classic = script ?? undeclaredScript(pkg);
  // If a package exports only subpaths, the first loadable one serves as its main module.
  const offersAll = choices.main && hasOnlySubpaths(pkg) && (choices.module || !classic);
  const listed = offersAll
    ? exportedSubpaths(pkg, new Set()).map((subpath) => specifierOf(pkg, subpath))
    : [];
  const spare = (built && !built.fault ? [] : [...choices.imports, ...listed])
    .map((specifier) => ({ specifier, path: subpathFile(pkg, subpathOf(pkg, specifier)) ?? '' }))
    .find(({ path }) => isLoadable(path));
  const module = spare ? moduleGraph(pkg, spare.path) : built?.fault ? null : built;
  const globals = withTwin(pkg, classic, (twin) => isClassic(pkg, twin));

  return {
    scripts: script || !module || choices.classic || (spare && choices.main) ? globals : [],
    globals,
    modules: withTwin(pkg, module?.entry ?? null, isLoadable),
    specifier: spare?.specifier ?? pkg.name,
    chunks: module?.files ?? new Set(),
    moduleFault: built?.fault ?? null,
    stylesheets: withTwin(pkg, mainStylesheet(pkg, globals[0] ?? module?.entry ?? null)),
  };
}

export function isClassic(pkg: NpmPackage, path: string): boolean {
  return /\.c?js$/i.test(path) && scriptAt(pkg, path).format === 'classic';
}

function isLoadableModule(pkg: NpmPackage, path: string): boolean {
  return (
    kindOfPath(path) === 'js' && scriptAt(pkg, path).format === 'module' && !moduleGraph(pkg, path).fault
  );
}

export function isBrowserReady(pkg: NpmPackage, path: string): boolean {
  return kindOfPath(path) === 'css' || isClassic(pkg, path) || isLoadableModule(pkg, path);
}

/** The classic build that the package declares, or has in the one conventional place. */
function mainScript(pkg: NpmPackage): string | null {
  const candidates = [
    ...declared(pkg, 'jsdelivr', 'unpkg'),
    ...filesCalled(pkg, 'js', ['dist'], namesOf(pkg).slice(0, 2)),
    browserFile(pkg, 'main'),
    fileNamed(pkg, pkg.field('main') ?? (pkg.manifest.exports ? null : 'index.js')),
  ];
  return ofKind('js', candidates).find((path) => isClassic(pkg, path)) ?? null;
}

/** A classic build that is found only by its file name, or by a less common field of package.json. */
function undeclaredScript(pkg: NpmPackage): string | null {
  const candidates = [
    ...declared(pkg, 'umd:main', 'umd', 'cdn'),
    ...['script', 'umd', 'browser'].map((condition) => exportedFile(pkg, '.', [condition])),
    ...guessed(pkg, CLASSIC_ENDINGS),
    ...filesCalled(
      pkg,
      'js',
      ['dist', 'dist/umd', 'umd'],
      ['index.umd', 'index.global', 'index.iife', 'index'],
    ),
  ];
  return ofKind('js', candidates).find((path) => isClassic(pkg, path)) ?? null;
}

/** The first module build that runs without a bundler. If there is none, the one with the least wrong with it. */
function mainModule(pkg: NpmPackage, unloadable: ReadonlySet<string>): ModuleGraph | null {
  const candidates = [
    exportedFile(pkg, '.'),
    browserFile(pkg, 'module'),
    exportedFile(pkg, '.', FOR_BUNDLERS),
    ...declared(pkg, 'module', 'jsnext:main', 'jsdelivr', 'unpkg'),
    browserFile(pkg, 'main'),
    fileNamed(pkg, pkg.field('main') ?? 'index.js'),
    ...guessed(pkg, MODULE_ENDINGS),
  ];
  const flawed: ModuleGraph[] = [];
  for (const path of ofKind('js', candidates)) {
    if (unloadable.has(path) || scriptAt(pkg, path).format !== 'module') continue;
    const graph = moduleGraph(pkg, path);
    if (!graph.fault && !graph.readsEnv) return graph;
    flawed.push(graph);
  }
  return flawed.find(({ fault }) => !fault) ?? flawed[0] ?? null;
}

/** A file with its twin, where one passes the test. */
export function withTwin(
  pkg: NpmPackage,
  path: string | null,
  test = (_twin: string): boolean => true,
): string[] {
  if (path === null) return [];
  const twin = twinsOf(pkg, path).find(test);
  return twin === undefined ? [path] : [path, twin];
}
