import { posix } from 'node:path';
import { partitionPoint } from '../../support/partition-point.js';
import type { WrittenPath } from '../../syntax/js/written-paths.js';
import type { NpmPackage } from '../package/npm-package.js';
import { isIncidental, isPage } from './conventions.js';

/** Files that only tools and people read. Source maps are copied with the files that name them. */
const FOR_DEVELOPERS =
  /\.(?:[cm]?tsx?|jsx|flow|coffee|s[ac]ss|less|styl|md|map|njk|php|zip|t?gz)$|(?:^|\/)(?:package|bower|composer)\.json$/i;

/** All files in and below a folder. */
export function filesBelow({ paths }: NpmPackage, folder: string): readonly string[] {
  if (folder === '.') return paths;
  const from = (start: string): number => partitionPoint(paths, (path) => path < start);
  // `0` is the character after `/`.
  return paths.slice(from(`${folder}/`), from(`${folder}0`));
}

/** The file or folder right inside `folder` that a path lies in: `a/b` for `a` and `a/b/c.js`. */
export function childOf(folder: string, path: string): string {
  return path.split('/', folder === '.' ? 1 : folder.split('/').length + 1).join('/');
}

/** Whether a script might ask for a file while it runs. */
export function mayLoad(path: string): boolean {
  return !isPage(path) && !FOR_DEVELOPERS.test(path) && !isIncidental(path);
}

/**
 * The files that a partly computed path can name, relative to a folder. A computed part matches any text without a
 * slash, or any text at all if it comes last. An expression that appears twice must match the same text twice.
 */
export function filesMatching(pkg: NpmPackage, folder: string, [first, ...rest]: WrittenPath): string[] {
  if (typeof first !== 'string') return [];
  const lead = posix.join('/', folder, first).slice(1);
  const codes: string[] = [];
  let pattern = '';
  for (const [index, piece] of [lead, ...rest].entries()) {
    if (typeof piece === 'string') {
      const [text = '', query] = piece.split(/[?#]/);
      pattern += text.replace(/[^\w/]/g, '\\$&');
      if (query !== undefined) break;
    } else if (index === rest.length) pattern += /\\\.\w+$/.test(pattern) ? '' : '.*';
    else if (codes.includes(piece.code)) pattern += `(?:\\${codes.indexOf(piece.code) + 1})`;
    // Two wildcards in a row match nothing more than one does, and make the pattern backtrack.
    else if (!pattern.endsWith('*)')) {
      codes.push(piece.code);
      pattern += '([^/]*)';
    }
  }
  const matcher = new RegExp(`^${pattern}$`);
  return filesBelow(pkg, posix.dirname(`${lead}_`)).filter((path) => matcher.test(path) && mayLoad(path));
}
