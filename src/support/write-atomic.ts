import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { AssetryError, messageOf } from './errors.js';
import { displayPath } from './paths.js';

/** A free name beside `path`. It starts with a dot, so nothing serves or reads what a kill leaves. */
export function temporaryName(path: string): string {
  return join(dirname(path), `.assetry-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
}

export function writeFailed(path: string, cause: unknown): AssetryError {
  const message = `${displayPath(path)}: cannot write (${messageOf(cause)}). Check the permissions and the free space, then run the command again.`;
  return new AssetryError('ERR_WRITE_FAILED', message, { cause });
}

/** Writes a file so that a reader sees the old bytes or the new, never a part. Makes its folders. */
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
