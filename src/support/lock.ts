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

// Each process creates a lock folder with a unique name, and holds the lock if it then sees no other live one.
// With one shared name, removing a dead lock could remove a live one that had just replaced it.
// The holder stages its files in its lock folder. If it stalls and is taken for dead, they go with the lock, so
// it can no longer change anything.

/** `.assetry-lock-PID-SCOPE-RANDOM`, or the plain `.assetry-lock` file of version 0.1.0. */
const LOCK_NAME = /^\.assetry-lock(?:-(\d+-\w+)-\w+)?$/;
const HEARTBEAT_MS = 1000;
const EXPIRY_MS = 30_000;

/** The right to change a folder. */
export interface Lock {
  /** See `writeStaged`. */
  write(changes: readonly FileChange[], verify?: () => void): Promise<void>;
  /** The paths that a killed holder was removing. Taking the lock has finished their removal. */
  readonly removedEarlier: readonly string[];
}

/**
 * Runs a job while holding a folder's lock, across processes. Read the files that the job depends on inside it.
 * A missing folder is created, and is removed again if nothing was written to it.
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

  // A failed heartbeat only lets the lock expire, which `write` reports.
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

/** Waits until `own` is the only live lock. Returns the dead locks. */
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
    // The delay is random, so that two processes that both backed off do not collide again.
    await sleep(10 + Math.random() * 40);
  }
}

function isDead(path: string): boolean {
  if (hasEnded(LOCK_NAME.exec(basename(path))?.[1] ?? '')) return true;
  // A running process id proves nothing: it may be another container's, or have been reused.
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
  const message = `${displayPath(folder)}: this command lost its lock. The lock was deleted, or expired because the command was paused for ${EXPIRY_MS / 1000} seconds. Run it again.`;
  return new AssetryError('ERR_WRITE_FAILED', message, { cause });
}
