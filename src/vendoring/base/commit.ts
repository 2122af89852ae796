import {
  chmodSync,
  constants,
  copyFileSync,
  linkSync,
  lstatSync,
  mkdirSync,
  renameSync,
  rmdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { removeLeftovers } from '../../support/leftovers.js';
import { remember } from '../../support/maps.js';
import { pathWithin } from '../../support/paths.js';
import { temporaryName, writeFailed } from '../../support/write-atomic.js';
import type { FileData } from '../package/npm-package.js';

/**
 * Writes files and, where the content is null, removes them. All is first written under hidden names,
 * a new folder as a whole, and then renamed into place in order. A failure undoes what was done.
 * @throws {AssetryError} `ERR_WRITE_FAILED`
 */
export function commit(base: string, steps: ReadonlyMap<string, FileData | null>): void {
  /** By the file or new folder that each will become; null for a removal. */
  const staged = new Map<string, string | null>();
  const hidden: string[] = [];
  const undo: (() => void)[] = [];
  const hide = (path: string): string => hidden[hidden.push(temporaryName(path)) - 1] as string;
  let current = base;
  try {
    const tops = new Map<string, string>();
    const made = new Set<string>();
    sweep(base, steps.keys());
    for (const [path, content] of steps) {
      current = path;
      if (content === null) {
        staged.set(path, null);
        continue;
      }
      const top = topmostNew(path, tops);
      const place = join(remember(staged, top, () => hide(top)) as string, relative(top, path));
      if (top !== path && !made.has(dirname(place))) mkdirSync(dirname(place), { recursive: true });
      made.add(dirname(place));
      write(place, content);
    }
    for (const [path, temporary] of staged) {
      current = path;
      if (exists(path)) {
        const earlier = hide(path);
        // A second name keeps the old file for an undo, without a moment in which there is none.
        if (temporary === null) renameSync(path, earlier);
        else duplicate(path, earlier);
        undo.push(() => renameSync(earlier, path));
      } else if (temporary !== null) undo.push(() => renameSync(path, temporary));
      if (temporary !== null) renameSync(temporary, path);
    }
  } catch (error) {
    for (const action of undo.reverse()) quietly(action);
    throw writeFailed(current, error);
  } finally {
    for (const path of hidden) discard(path);
  }
  for (const [path, content] of steps) if (content === null) removeEmptyFolders(dirname(path), base);
}

function exists(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
}

function quietly(action: () => void): boolean {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}

function discard(path: string): void {
  quietly(() => rmSync(path, { recursive: true, force: true }));
}

function duplicate(path: string, copy: string): void {
  if (!quietly(() => linkSync(path, copy))) copyFileSync(path, copy);
}

/** The highest folder on the way to a path that is not there yet, else the path itself. */
function topmostNew(path: string, known: Map<string, string>): string {
  const folder = dirname(path);
  return remember(known, folder, () => (exists(folder) ? '' : topmostNew(folder, known))) || path;
}

function write(path: string, content: FileData): void {
  if (Buffer.isBuffer(content)) writeFileSync(path, content);
  else {
    copyFileSync(content.path, path, constants.COPYFILE_FICLONE);
    chmodSync(path, 0o644);
  }
}

/** Clears what a killed run left in the folders that this one writes to. */
function sweep(base: string, paths: Iterable<string>): void {
  const folders = new Set([dirname(base)]);
  for (const path of paths) {
    for (let folder = dirname(path); !folders.has(folder); folder = dirname(folder)) folders.add(folder);
  }
  for (const folder of folders) quietly(() => removeLeftovers(folder));
}

function removeEmptyFolders(start: string, base: string): void {
  for (let folder = start; pathWithin(base, folder); folder = dirname(folder))
    if (!quietly(() => rmdirSync(folder))) return;
}
