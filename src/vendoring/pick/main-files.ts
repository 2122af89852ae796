import { posix } from 'node:path';
import type { NpmPackage } from '../package/npm-package.js';
import { scriptAt } from '../syntax/script.js';
import { exportedFile } from './exports.js';
import {
  browserFile,
  fileNamed,
  filesCalled,
  isIncidental,
  kindOfPath,
  namesOf,
  stemOf,
  twinsOf,
} from './layout.js';
import { type ModuleGraph, moduleGraph } from './module-graph.js';

const SCRIPT_FOLDERS = [
  'dist',
  'dist/umd',
  'dist/js',
  'dist/browser',
  'umd',
  'build',
  'browser',
  'lib',
  'js',
  '.',
];
const CLASSIC_ENDINGS = ['', '.umd', '.global', '.iife', '.browser', '.bundle', '-bundle', '.production'];
const MODULE_ENDINGS = ['.esm-browser', '.esm.browser', '.browser', '.esm', '.module', '.es', '.modern', ''];
const STYLE_FOLDERS = [
  'dist',
  'dist/css',
  'css',
  '.',
  'build',
  'build/css',
  'dist/styles',
  'styles',
  'style',
  'lib',
];

type Candidates = readonly (string | null)[];

function ofKind(kind: 'js' | 'css', candidates: Candidates): string[] {
  return [...new Set(candidates)].filter(
    (path): path is string => path !== null && kindOfPath(path) === kind,
  );
}

function declared(pkg: NpmPackage, ...fields: string[]): Candidates {
  return fields.map((field) => fileNamed(pkg, pkg.field(field)));
}

function guessed(pkg: NpmPackage, endings: readonly string[]): string[] {
  const stems = endings.flatMap((ending) => namesOf(pkg).map((name) => name + ending));
  return filesCalled(pkg, 'js', SCRIPT_FOLDERS, stems);
}

export function isClassic(pkg: NpmPackage, path: string): boolean {
  if (!/\.c?js$/i.test(path) || pkg.bytes(path, -1).length === 0) return false;
  return scriptAt(pkg, path).format === 'classic';
}

/** The classic build that the package declares, or has in the one conventional place. */
export function mainScript(pkg: NpmPackage): string | null {
  const candidates = [
    ...declared(pkg, 'jsdelivr', 'unpkg'),
    ...filesCalled(pkg, 'js', ['dist'], namesOf(pkg).slice(0, 2)),
    browserFile(pkg, 'main'),
    fileNamed(pkg, pkg.field('main') ?? (pkg.manifest.exports ? null : 'index.js')),
  ];
  return ofKind('js', candidates).find((path) => isClassic(pkg, path)) ?? null;
}

/** A classic build that only its name, or a less usual field, gives away. */
export function undeclaredScript(pkg: NpmPackage): string | null {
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

/** The builds that could be the main module, the one that the package declares for browsers first. */
export function* moduleCandidates(pkg: NpmPackage): Generator<ModuleGraph> {
  const candidates = [
    exportedFile(pkg, '.'),
    browserFile(pkg, 'module'),
    exportedFile(pkg, '.', ['browser', 'module', 'import', 'production']),
    ...declared(pkg, 'module', 'jsnext:main', 'jsdelivr', 'unpkg'),
    browserFile(pkg, 'main'),
    fileNamed(pkg, pkg.field('main') ?? 'index.js'),
    ...guessed(pkg, MODULE_ENDINGS),
  ];
  for (const path of ofKind('js', candidates))
    if (scriptAt(pkg, path).format === 'module') yield moduleGraph(pkg, path);
}

/** The first build that runs without a bundler; failing that, the one that comes nearest. */
export function mainModule(pkg: NpmPackage): ModuleGraph | null {
  const flawed: ModuleGraph[] = [];
  for (const graph of moduleCandidates(pkg)) {
    if (!graph.fault && !graph.readsEnv) return graph;
    flawed.push(graph);
  }
  return flawed.find(({ fault }) => !fault) ?? flawed[0] ?? null;
}

/** The folders in which the stylesheets that go with a script are likely to be. */
export function styleFoldersBeside(script: string): string[] {
  const { folder } = stemOf(script);
  return [
    folder,
    posix.join(folder, 'css'),
    ...(/(?:^|\/)js$/.test(folder) ? [posix.join(folder, '../css')] : []),
  ];
}

export function mainStylesheet(pkg: NpmPackage, script: string | null): string | null {
  const folders = [...(script ? styleFoldersBeside(script) : []), ...STYLE_FOLDERS];
  const candidates = [
    ...declared(pkg, 'style', 'main', 'jsdelivr', 'unpkg', 'browser'),
    exportedFile(pkg, '.', ['style']),
    ...filesCalled(pkg, 'css', folders, [...namesOf(pkg), ...(script ? [stemOf(script).stem] : [])]),
    ...filesCalled(pkg, 'css', ['dist', '.'], ['style', 'styles', 'index']),
  ];
  return ofKind('css', candidates)[0] ?? null;
}

/** Stylesheets of the package's name in other folders, as themes are laid out. */
export function themes(pkg: NpmPackage): string[] {
  const names = namesOf(pkg).slice(0, 2);
  const all = pkg.paths.filter(
    (path) =>
      kindOfPath(path) === 'css' && !isIncidental(path) && names.includes(stemOf(path).stem.toLowerCase()),
  );
  const built = all.filter((path) => /^(?:dist|build)\//.test(path));
  return built.length > 0 ? built : all.filter((path) => !path.startsWith('src/'));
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
