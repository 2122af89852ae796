import { rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { codeOf, unless } from './errors.js';
import { listFolder } from './paths.js';

// What `temporaryName` gives.
const TEMPORARY = /^\.assetry-(\d+)-\w*\.tmp$/;
const NOT_OURS_TO_CHANGE = ['ERR_UNREADABLE', 'EACCES', 'EPERM', 'EROFS'];

export function isTemporary(name: string): boolean {
  return TEMPORARY.test(name);
}

export function isRunning(pid: number): boolean {
  try {
    return pid > 0 && pid < 2 ** 31 && process.kill(pid, 0);
  } catch (error) {
    // Any other failure, such as EPERM for another user's process, does not show that it has ended.
    return codeOf(error) !== 'ESRCH';
  }
}

/** Removes the temporary files that killed runs left in `top`, and in the folders between it and some paths. */
export function removeLeftovers(top: string, paths: Iterable<string> = []): void {
  const folders = new Set([top]);
  for (const path of paths)
    for (let folder = dirname(path); !folders.has(folder); folder = dirname(folder)) folders.add(folder);
  for (const folder of folders) {
    unless(NOT_OURS_TO_CHANGE, () => {
      for (const name of listFolder(folder).filter(isAbandoned))
        rmSync(join(folder, name), { recursive: true, force: true });
    });
  }
}

function isAbandoned(name: string): boolean {
  const pid = Number(TEMPORARY.exec(name)?.[1]);
  // In a container, every run may have the same id.
  return isTemporary(name) && (pid === process.pid || !isRunning(pid));
}
