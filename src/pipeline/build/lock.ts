import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../../support/errors.js';
import { isRunning } from '../../support/leftovers.js';
import { writeFailed } from '../../support/write-atomic.js';

const LOCK_FILE = '.assetry-lock';
// A lock is held only while finished files are written, so one this old was left behind.
const STALE_MS = 30_000;
const UNSIGNED_MS = 1000;

/** Runs `write` while no other build writes to the folder, so that none prunes what another has just put there. */
export async function withLock<Result>(folder: string, write: () => Result): Promise<Result> {
  const path = join(folder, LOCK_FILE);
  while (!take(folder, path)) {
    if (isAbandoned(path)) rmSync(path, { force: true, recursive: true });
    else await sleep(20);
  }
  try {
    return write();
  } finally {
    rmSync(path, { force: true });
  }
}

function take(folder: string, path: string): boolean {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw writeFailed(folder, error);
  }
  try {
    writeFileSync(path, `${process.pid} ${hostname()}`, { flag: 'wx' });
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    throw writeFailed(folder, error);
  }
}

function isAbandoned(path: string): boolean {
  try {
    const age = Math.abs(Date.now() - statSync(path).mtimeMs);
    if (age > STALE_MS) return true;
    const [pid, host] = readFileSync(path, 'utf8').split(' ');
    // In a container, each build has the same process id.
    if (host === undefined || pid === String(process.pid)) return age > UNSIGNED_MS;
    return host === hostname() && !isRunning(Number(pid));
  } catch {
    return false;
  }
}
