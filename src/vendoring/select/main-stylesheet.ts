import { posix } from 'node:path';
import type { NpmPackage } from '../package/npm-package.js';
import {
  declared,
  filesCalled,
  isIncidental,
  isSourceFile,
  kindOfPath,
  namesOf,
  ofKind,
  stemOf,
} from './conventions.js';
import { exportedFile } from './exports.js';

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

/** The stylesheets that are named after the package, in any folder. Themes are often laid out that way. */
export function themes(pkg: NpmPackage): string[] {
  const names = namesOf(pkg).slice(0, 2);
  const all = pkg.paths.filter(
    (path) =>
      kindOfPath(path) === 'css' && !isIncidental(path) && names.includes(stemOf(path).stem.toLowerCase()),
  );
  const built = all.filter((path) => /^(?:dist|build)\//.test(path));
  return built.length > 0 ? built : all.filter((path) => !isSourceFile(path));
}
