import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf } from '../../support/errors.js';
import { listFolder } from '../../support/paths.js';

const TEMPORARY = /^\.assetry-(\d+)-\w*\.tmp$/;

export function isTemporary(name: string): boolean {
  return TEMPORARY.test(name);
}

/** Removes the temporary files that a killed run left in a folder. Those of a running one stay. */
export function removeLeftovers(folder: string): void {
  for (const name of listFolder(folder)) {
    const [, pid] = TEMPORARY.exec(name) ?? [];
    if (pid !== undefined && !isRunning(Number(pid)))
      rmSync(join(folder, name), { recursive: true, force: true });
  }
}

function isRunning(pid: number): boolean {
  // This process has written nothing yet, and in a container every run may have the same id.
  if (pid === process.pid) return false;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
