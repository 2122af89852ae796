import type picomatch from 'picomatch';
import { lazy } from '../../support/lazy.js';
import type { NpmPackage } from '../package/npm-package.js';
import { exampleFolderOf, isPage } from './conventions.js';

const matcher = lazy<typeof picomatch>(() => require('picomatch'));

/** Normalises a glob for storing: relative to the package's root, with forward slashes. */
export function tidyGlob(glob: string): string {
  return glob
    .trim()
    .replaceAll('\\', '/')
    .replace(/^(!?)(?:\.?\/)+/, '$1')
    .replace(/\/+$/, '');
}

/**
 * The files that each glob matches, except those that a `!glob` excludes. A folder matches everything in it. HTML pages
 * never match. Examples and tests match only if the glob names their folder.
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
