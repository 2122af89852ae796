import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf } from './errors.js';
import { listFolder } from './paths.js';

// What `temporaryName` gives.
const TEMPORARY = /^\.assetry-(\d+)-\w*\.tmp$/;

export function isTemporary(name: string): boolean {
  return TEMPORARY.test(name);
}

export function isRunning(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/** Removes the temporary files that a killed run left in a folder. Call it before this process writes there. */
export function removeLeftovers(folder: string): void {
  for (const name of listFolder(folder).filter(isTemporary)) {
    const pid = Number(TEMPORARY.exec(name)?.[1]);
    // In a container, every run may have the same id.
    if (pid === process.pid || !isRunning(pid)) rmSync(join(folder, name), { recursive: true, force: true });
  }
}
