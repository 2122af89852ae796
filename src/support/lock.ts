import { randomUUID } from 'node:crypto';
import { lstatSync, mkdirSync, renameSync, rmSync, utimes } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { AssetryError, isFileError, unless } from './errors.js';
import { foldersUpFrom } from './node-packages.js';
import { displayPath, entryType, listFolder } from './paths.js';
import { hasEnded, processTag } from './process-tag.js';
import { type FileChange, finishStaged, removeEmptyFolders, writeStaged } from './staged-write.js';
import { writeFailed, writing } from './write-atomic.js';

// Each contender makes a lock folder under a name of its own, and has won if it then sees no other that is
// alive. So clearing a dead lock can never hit a live one, as it could if all used one name. The winner stages
// its files in that folder: if it stalls and is taken for dead, they go with the lock, and it can change nothing.

/** `.assetry-lock-PID-SCOPE-RANDOM`. Version 0.1.0 left a file without these parts. */
const LOCK_NAME = /^\.assetry-lock(?:-(\d+-\w+)-\w+)?$/;
const HEARTBEAT_MS = 1000;
const EXPIRY_MS = 30_000;

/** The right to change a folder. */
export interface Lock {
  /** See `writeStaged`. */
  write(changes: readonly FileChange[], verify?: () => void): Promise<void>;
  /** What a killed holder was removing. Taking the lock has finished that. */
  readonly removedEarlier: readonly string[];
}

/**
 * Runs a job while no other, in any process, holds the folder's lock. Read what the job decides by inside it.
 * The folder is made if need be, and goes again if nothing was written to it.
 * @throws {AssetryError} `ERR_WRITE_FAILED`
 */
export async function withLock<Result>(
  folder: string,
  job: (lock: Lock) => Result | Promise<Result>,
  onWait: (text: string) => void = () => {},
): Promise<Result> {
  const own = newLockPath(folder);
  const existing = foldersUpFrom(folder).find((path) => entryType(path) === 'folder') ?? folder;
  let dead: string[];
  try {
    dead = await acquire(folder, own, onWait);
  } catch (error) {
    if (!isFileError(error)) throw error;
    // On a read-only disk, a job that finds nothing to change still succeeds.
    const write: Lock['write'] = async (changes) => {
      if (changes.length > 0) throw writeFailed(folder, error);
    };
    return job({ write, removedEarlier: [] });
  }

  // A beat that fails only lets the lock expire, which `write` reports.
  const heartbeat = setInterval(() => utimes(own, new Date(), new Date(), () => {}), HEARTBEAT_MS).unref();
  const release = (): void => {
    clearInterval(heartbeat);
    process.off('exit', release);
    remove(own);
    removeEmptyFolders(folder, existing);
  };
  const write: Lock['write'] = async (changes, verify) => {
    try {
      if (changes.length > 0) await writeStaged(folder, own, changes, verify);
    } catch (cause) {
      throw entryType(own) === null ? lockLost(folder, cause) : cause;
    }
  };
  process.on('exit', release);
  try {
    return await job({ write, removedEarlier: dead.flatMap((path) => takeOver(folder, path)) });
  } finally {
    release();
  }
}

/** Waits until `own` is the only live lock, and gives the dead ones. */
async function acquire(folder: string, own: string, onWait: (text: string) => void): Promise<string[]> {
  const others = (): string[] =>
    listFolder(folder)
      .filter((name) => LOCK_NAME.test(name))
      .map((name) => join(folder, name))
      .filter((path) => path !== own);
  for (;;) {
    if (others().every(isDead)) {
      mkdirSync(own, { recursive: true });
      const rivals = others();
      if (rivals.every(isDead)) return rivals;
      remove(own);
    }
    onWait(`Waiting for another command that writes to ${displayPath(folder)}`);
    // Random, so that two who have both stepped back do not meet again.
    await sleep(10 + Math.random() * 40);
  }
}

function isDead(path: string): boolean {
  if (hasEnded(LOCK_NAME.exec(basename(path))?.[1] ?? '')) return true;
  // A process id proves no life: it may be another container's, or have been given out again.
  const stats = lstatSync(path, { throwIfNoEntry: false });
  return !stats || Math.abs(Date.now() - stats.mtimeMs) > EXPIRY_MS;
}

/** Finishes a dead holder's write. Its lock is renamed first, in case the holder has only stalled. */
function takeOver(folder: string, dead: string): string[] {
  const taken = newLockPath(folder);
  writing(dead, () => unless(['ENOENT'], () => renameSync(dead, taken)));
  try {
    return finishStaged(folder, taken);
  } finally {
    remove(taken);
  }
}

function newLockPath(folder: string): string {
  return join(folder, `.assetry-lock-${processTag()}-${randomUUID().slice(-12)}`);
}

function remove(lock: string): void {
  writing(lock, () => rmSync(lock, { recursive: true, force: true }));
}

function lockLost(folder: string, cause: unknown): AssetryError {
  const message = `${displayPath(folder)}: this command lost its lock, which was deleted or expired while the command stood still for ${EXPIRY_MS / 1000} seconds. Run it again.`;
  return new AssetryError('ERR_WRITE_FAILED', message, { cause });
}
