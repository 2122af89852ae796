// Reads .gitignore files as gitignore(5) describes. It does not run git: the project may have no repository yet, and
// git would also apply the user's global rules, which a colleague's clone does not have.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type picomatch from 'picomatch';
import { lazy } from '../support/lazy.js';
import { foldersUpFrom } from '../support/node-packages.js';
import { entryType, pathWithin } from '../support/paths.js';
import { foldersInRepository } from './project-folders.js';

const matcher = lazy<typeof picomatch>(() => require('picomatch'));

export const GITIGNORE = '.gitignore';

export interface IgnoreRule {
  /** The folder of the .gitignore. `matches` takes a path relative to it. */
  readonly folder: string;
  readonly matches: (path: string) => boolean;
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

/** The rules of a folder and of its parents in the repository. As in git, a later rule overrides an earlier one. */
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
  return { folder, matches: (path) => matches(path), onlyFolders: written.endsWith('/'), ignores };
}

/** The last rule that matches the path itself. Rules that match only a parent folder are not considered. */
export function ruleFor(
  rules: readonly IgnoreRule[],
  path: string,
  isFolder: boolean,
): IgnoreRule | undefined {
  return rules.findLast(({ folder, matches, onlyFolders }) => {
    const inner = pathWithin(folder, path);
    return Boolean(inner && (isFolder || !onlyFolders) && matches(inner));
  });
}

/** Whether git ignores a file or any of its parent folders. */
export function isIgnored(rules: readonly IgnoreRule[], file: string): boolean {
  return foldersUpFrom(file).some((path) => ruleFor(rules, path, path !== file)?.ignores);
}

/** Whether git would ignore a new file in a folder. */
export function ignoresContent(rules: readonly IgnoreRule[], folder: string): boolean {
  return isIgnored(rules, join(folder, 'any-file'));
}
