import { basename, dirname, parse, resolve, sep } from 'node:path';
import type * as Tinyglobby from 'tinyglobby';
import { AssetryError, quote } from '../support/errors.js';
import { lazy } from '../support/lazy.js';
import { nearest } from '../support/nearest.js';
import { displayPath, entryType, listFolder } from '../support/paths.js';

const tinyglobby = lazy<typeof Tinyglobby>(() => require('tinyglobby'));

export function isGlob(pattern: string): boolean {
  return /[*?[{]|[+@!]\(/.test(pattern);
}

/** Splits an absolute pattern after its last existing folder. So a folder named `[id]` is not taken for a glob. */
export function splitGlob(pattern: string): { base: string; rest: string } {
  let base = parse(pattern).root;
  const steps = pattern.slice(base.length).split(sep);
  while (steps.length > 1 && entryType(resolve(base, steps[0] as string)) === 'folder')
    base = resolve(base, steps.shift() as string);
  return { base, rest: steps.join('/') };
}

/** The files that an absolute path or glob names, in the same order on every system. */
export function findFiles(pattern: string): string[] {
  if (entryType(pattern) === 'file') return [pattern];
  const { base, rest } = splitGlob(pattern);
  if (!isGlob(rest)) return [];
  return tinyglobby()
    .globSync(rest, { cwd: base, expandDirectories: false })
    .sort()
    .map((path) => resolve(base, path));
}

/** The error for a path or glob that matches no file. `written` is how the user spelt it. */
export function nothingFound(written: string, pattern: string): AssetryError {
  const { base, rest } = splitGlob(pattern);
  if (isGlob(rest)) {
    const folder = displayPath(base);
    return new AssetryError(
      'ERR_ASSET_NOT_FOUND',
      `${quote(written)} matches no file in ${folder === '.' ? 'this folder' : folder}. Correct the pattern, or remove it.`,
    );
  }
  const problem =
    entryType(pattern) === 'folder'
      ? `is a folder. Name its files, as in ${quote(`${written.replace(/\/$/, '')}/*`)}.`
      : `does not exist.${nearFile(pattern, written) || ' Create the file, or correct the path.'}`;
  return new AssetryError('ERR_ASSET_NOT_FOUND', `${quote(written)} ${problem}`);
}

/** A sentence that names a file with nearly the same name, or nothing. */
export function nearFile(path: string, written = ''): string {
  const near =
    entryType(dirname(path)) === 'folder' ? nearest(basename(path), listFolder(dirname(path))) : null;
  // Without its "./", the name would be taken for a URL.
  const folder = written.startsWith('.') ? written.slice(0, written.lastIndexOf('/') + 1) : '';
  return near === null ? '' : ` Did you mean "${folder}${near}"?`;
}
