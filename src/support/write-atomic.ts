import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { AssetryError, isFileError, messageOf } from './errors.js';
import { displayPath } from './paths.js';

/** Wraps a file system error in one that names the file and the fix. Any other error is returned unchanged. */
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

/** Calls `make` with a temporary path and renames that to `path`, so that a reader never sees a partial file. */
export function placeAtomically(path: string, make: (temporary: string) => void): void {
  // The name starts with a dot, so that a file left by a killed process is never served or read.
  const temporary = join(dirname(path), `.assetry-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
  try {
    make(temporary);
    renameSync(temporary, path);
  } catch (error) {
    rmSync(temporary, { recursive: true, force: true });
    throw error;
  }
}

/** Writes one file without a lock, and makes its folders. @throws {AssetryError} `ERR_WRITE_FAILED` */
export function writeAtomically(path: string, data: string | Uint8Array): void {
  writing(path, () => {
    mkdirSync(dirname(path), { recursive: true });
    placeAtomically(path, (temporary) => writeFileSync(temporary, data));
  });
}
