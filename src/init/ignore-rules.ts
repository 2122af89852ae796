// What .gitignore files leave out (gitignore(5)). git is not asked: the project may have no repository yet, and git
// would count the user's global rules, which a colleague's clone does not have.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type picomatch from 'picomatch';
import { lazy } from '../support/lazy.js';
import { foldersUpFrom } from '../support/node-packages.js';
import { entryType, pathWithin } from '../support/paths.js';
import { foldersInRepository } from './places.js';

const matcher = lazy<typeof picomatch>(() => require('picomatch'));

export const GITIGNORE = '.gitignore';

export interface IgnoreRule {
  /** The folder of its file. */
  readonly folder: string;
  readonly matches: (way: string) => boolean;
  readonly onlyFolders: boolean;
  /** False for a rule that starts with `!`. */
  readonly ignores: boolean;
}

/** The rules of a folder's own .gitignore. */
export function rulesIn(folder: string): IgnoreRule[] {
  const path = join(folder, GITIGNORE);
  if (entryType(path) !== 'file') return [];
  return readFileSync(path, 'utf8')
    .replace(/^\uFEFF/, '')
    .split(/\r?\n/)
    .flatMap((line) => parseRule(line, folder) ?? []);
}

/** All rules that hold in a folder, the weakest first. */
export function rulesFor(folder: string): IgnoreRule[] {
  return (foldersInRepository(folder) ?? [folder]).toReversed().flatMap(rulesIn);
}

function parseRule(line: string, folder: string): IgnoreRule | null {
  const ignores = !line.startsWith('!');
  const written = line.slice(ignores ? 0 : 1).replace(/(?<![\\ ]) +$/, '');
  const pattern = written.replace(/\/$/, '');
  // git takes "./" literally, so such a rule matches nothing.
  if (line.startsWith('#') || /^\/?$|^\/?\.\//.test(pattern) || pattern.length > 4096) return null;
  const glob = (pattern.includes('/') ? pattern.replace(/^\//, '') : `**/${pattern}`)
    .replace(/\/\*\*$/, '/**/*')
    .replace(/\\.|[(){}|+"]/g, (sign) => (sign.length > 1 ? sign : `\\${sign}`));
  const matches = matcher()(glob, { dot: true, nonegate: true, posix: true, windows: false });
  return { folder, matches: (way) => matches(way), onlyFolders: written.endsWith('/'), ignores };
}

/** The rule that has the last word on a path, whatever holds for the folders above it. */
export function ruleFor(
  rules: readonly IgnoreRule[],
  path: string,
  isFolder: boolean,
): IgnoreRule | undefined {
  return rules.findLast(({ folder, matches, onlyFolders }) => {
    const way = pathWithin(folder, path);
    return Boolean(way && (isFolder || !onlyFolders) && matches(way));
  });
}

/** Whether git leaves out a file, by itself or with a folder above it. */
export function isIgnored(rules: readonly IgnoreRule[], file: string): boolean {
  return foldersUpFrom(file).some((path) => ruleFor(rules, path, path !== file)?.ignores);
}

/** Whether git leaves out the files that a folder will hold. */
export function ignoresContent(rules: readonly IgnoreRule[], folder: string): boolean {
  return isIgnored(rules, join(folder, 'any-file'));
}
