import { rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { unless } from './errors.js';
import { listFolder } from './paths.js';
import { isRunning } from './process-tag.js';

// Matches the temporary files of `placeAtomically`.
const TEMPORARY = /^\.assetry-(\d+)-\w*\.tmp$/;

export function isTemporary(name: string): boolean {
  return TEMPORARY.test(name);
}

/** Removes the temporary files that killed runs left in `top`, and in each folder between `top` and one of `paths`. */
export function removeLeftovers(top: string, paths: Iterable<string> = []): void {
  const folders = new Set([top]);
  for (const path of paths)
    for (let folder = dirname(path); !folders.has(folder); folder = dirname(folder)) folders.add(folder);
  for (const folder of folders) removeMatching(folder, isAbandoned);
}

/** Removes the entries of a folder whose names match. Entries that this user may not remove are skipped. */
export function removeMatching(folder: string, matches: (name: string) => boolean): void {
  for (const name of unless(['ERR_UNREADABLE'], () => listFolder(folder))?.filter(matches) ?? [])
    unless(['EACCES', 'EPERM', 'EROFS'], () => rmSync(join(folder, name), { recursive: true, force: true }));
}

function isAbandoned(name: string): boolean {
  const pid = Number(TEMPORARY.exec(name)?.[1]);
  // In a container, every run may have the same process id.
  return isTemporary(name) && (pid === process.pid || !isRunning(pid));
}
