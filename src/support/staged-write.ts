import {
  cpSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { codeOf, unless } from './errors.js';
import { mapInTurn } from './in-turn.js';
import { removeLeftovers } from './leftovers.js';
import { pathWithin } from './paths.js';
import { placeAtomically, writeFailed, writing } from './write-atomic.js';

export interface FileChange {
  readonly path: string;
  /** The bytes, or a function that creates the file or link at a given path. Null removes the path. */
  readonly content: string | Uint8Array | ((path: string) => unknown) | null;
}

/** A change in the journal: the path relative to the folder, and the stamps of the old and the new file. */
type JournalEntry = [name: string, before: string | null, after: string | null];

const JOURNAL = 'journal.json';
const EXACT_COPY = { recursive: true, verbatimSymlinks: true, preserveTimestamps: true };
const FOLDER_STAYS = ['ENOTEMPTY', 'EEXIST', 'ENOENT', 'ENOTDIR', 'EBUSY', 'EACCES', 'EPERM'];

/**
 * Makes all changes inside `folder`, in their order, or none. New files are first written to `stage`, so a
 * full disk changes nothing and a reader never sees part of a file. After a kill, `finishStaged` does the rest.
 * @param verify Runs after the last change. If it throws, all changes are undone.
 * @throws {AssetryError} `ERR_WRITE_FAILED`
 */
export async function writeStaged(
  folder: string,
  stage: string,
  changes: readonly FileChange[],
  verify?: () => void,
): Promise<void> {
  const staged = (index: number): string => join(stage, `${index}`);
  const journal = await mapInTurn(changes, (change, index) => prepare(folder, change, staged(index)), 4);
  writing(folder, () => writeFileSync(join(stage, JOURNAL), `${JSON.stringify(journal)}\n`));

  const undo: (() => void)[] = [];
  try {
    for (const [index, { path, content }] of changes.entries())
      writing(path, () => apply(path, staged(index), content === null, undo));
    verify?.();
  } catch (error) {
    rmSync(join(stage, JOURNAL), { force: true });
    for (const action of undo.reverse()) writing(folder, action);
    throw error;
  }
  const maybeEmpty = changes.filter(({ content }) => content === null).map(({ path }) => dirname(path));
  for (const start of new Set(maybeEmpty)) removeEmptyFolders(start, folder);
}

/**
 * Makes the changes that a killed `writeStaged` had left to do. It stops at a file that has changed since.
 * @returns The paths that the write has removed, before the kill or now.
 */
export function finishStaged(folder: string, stage: string): string[] {
  const journal = readJournal(join(stage, JOURNAL));
  const removed: string[] = [];
  for (const [index, [name, before, after]] of journal.entries()) {
    const [path, staged] = [join(folder, name), join(stage, `${index}`)];
    if (!pathWithin(folder, path)) break;
    removeLeftovers(dirname(path), [path]);
    const now = stampAt(path);
    if (now === before && stampAt(staged) === after)
      writing(path, () => apply(path, staged, after === null, []));
    else if (now !== after) break;
    if (after === null) removed.push(path);
  }
  for (const path of removed) removeEmptyFolders(dirname(path), folder);
  return removed;
}

/** Removes `start` and its parent folders if they are empty. Stops below `kept`. */
export function removeEmptyFolders(start: string, kept: string): void {
  for (let folder = start; pathWithin(kept, folder); folder = dirname(folder))
    writing(folder, () => unless(FOLDER_STAYS, () => rmdirSync(folder)));
}

async function prepare(folder: string, { path, content }: FileChange, staged: string): Promise<JournalEntry> {
  try {
    if (typeof content === 'function') await content(staged);
    else if (content !== null) writeFileSync(staged, content);
    return [relative(folder, path), stampAt(path), stampAt(staged)];
  } catch (error) {
    throw writeFailed(path, error);
  }
}

function apply(path: string, staged: string, removes: boolean, undo: (() => void)[]): void {
  const old = `${staged}.old`;
  if (stampAt(path) !== null) {
    if (removes) move(path, old);
    else replace(path, staged, old);
    undo.push(() => move(old, path));
  } else if (!removes) {
    const firstMade = mkdirSync(dirname(path), { recursive: true });
    if (firstMade) undo.push(() => removeEmptyFolders(dirname(path), dirname(firstMade)));
    move(staged, path);
    undo.push(() => move(path, staged));
  }
}

/** A hard link keeps the old file for an undo. Unlike a rename, it never leaves `path` missing. */
function replace(path: string, staged: string, old: string): void {
  try {
    linkSync(path, old);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') throw error;
    // File systems without hard links refuse them with all sorts of codes.
    if (codeOf(error) !== 'EEXIST') cpSync(path, old, EXACT_COPY);
  }
  move(staged, path);
}

function move(from: string, to: string): void {
  try {
    renameSync(from, to);
  } catch (error) {
    if (codeOf(error) !== 'EXDEV') throw error;
    // A subfolder may be a separate volume, and a rename cannot cross volumes.
    placeAtomically(to, (copy) => cpSync(from, copy, EXACT_COPY));
    rmSync(from, { recursive: true });
  }
}

/** A file's size and modification time, which a move does not change. Null if there is no file. */
function stampAt(path: string): string | null {
  const stats = unless(['ENOTDIR'], () => lstatSync(path, { throwIfNoEntry: false }));
  return stats ? `${stats.size} ${Math.round(stats.mtimeMs)}` : null;
}

/** Empty if the process was killed before it finished the journal. No file had been changed by then. */
function readJournal(path: string): JournalEntry[] {
  const text = unless(['ENOENT', 'ENOTDIR'], () => readFileSync(path, 'utf8'));
  return text?.endsWith('\n') ? JSON.parse(text) : [];
}
