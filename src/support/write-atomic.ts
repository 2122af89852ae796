import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { AssetryError, isFileError, messageOf } from './errors.js';
import { displayPath } from './paths.js';

/** A free name beside `path`. It starts with a dot, so nothing serves or reads what a kill leaves. */
export function temporaryName(path: string): string {
  return join(dirname(path), `.assetry-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
}

/** A file system's refusal as one that names the file and the fix. Any other error stays what it is. */
export function writeFailed(path: string, cause: unknown): unknown {
  if (!isFileError(cause)) return cause;
  const message = `${displayPath(path)}: cannot write (${messageOf(cause)}). Check the permissions and the free space, then run the command again.`;
  return new AssetryError('ERR_WRITE_FAILED', message, { cause });
}

/** Runs an action that writes to `path`. @throws {AssetryError} `ERR_WRITE_FAILED` */
export function writing<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw writeFailed(path, error);
  }
}

/** Writes one file, without a lock, so that a reader sees the old bytes or the new, never a part. Makes its folders. */
export function writeAtomically(path: string, data: string | Uint8Array): void {
  const temporary = temporaryName(path);
  let started = false;
  try {
    mkdirSync(dirname(path), { recursive: true });
    started = true;
    writeFileSync(temporary, data);
    renameSync(temporary, path);
  } catch (error) {
    if (started) rmSync(temporary, { force: true });
    throw writeFailed(path, error);
  }
}
