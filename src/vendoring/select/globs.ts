import type picomatch from 'picomatch';
import { lazy } from '../../support/lazy.js';
import type { NpmPackage } from '../package/npm-package.js';
import { exampleFolderOf, isPage } from './conventions.js';

const matcher = lazy<typeof picomatch>(() => require('picomatch'));

/** A glob as it is stored: from the package's top, with forward slashes. */
export function tidyGlob(glob: string): string {
  return glob
    .trim()
    .replaceAll('\\', '/')
    .replace(/^(!?)(?:\.?\/)+/, '$1')
    .replace(/\/+$/, '');
}

/**
 * The files that each glob matches, without those that a `!glob` takes out. A folder stands for all
 * in it. Pages never match, and examples only where the glob spells out their folder.
 */
export function matchGlobs(pkg: NpmPackage, globs: readonly string[]): Map<string, string[]> {
  const ignore = globs.filter((glob) => glob.startsWith('!')).map((glob) => glob.slice(1));
  const matches = (glob: string): string[] => {
    const test = matcher()([glob || '**', `${glob}/**`], { ignore: ignore.filter(Boolean), windows: false });
    return pkg.paths.filter(
      (path) => (path === glob || test(path)) && !isPage(path) && glob.includes(exampleFolderOf(path) ?? ''),
    );
  };
  return new Map(globs.filter((glob) => !glob.startsWith('!')).map((glob) => [glob, matches(glob)]));
}

/** A glob or a spec as it is typed in any shell. */
export function shellWord(text: string): string {
  return /^[\w@./-]+$/.test(text) ? text : `"${text}"`;
}
