import {
  accessSync,
  chmodSync,
  chownSync,
  constants,
  readlinkSync,
  realpathSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, resolve } from 'node:path';
import { unless } from './errors.js';
import type { FileChange } from './staged-write.js';
import { writing } from './write-atomic.js';

/**
 * The change that rewrites a user's file. A symlink to it stays a symlink, and it keeps its permissions and owner.
 * @throws {AssetryError} `ERR_WRITE_FAILED` for a read-only file, which a rename would otherwise replace.
 */
export function rewriteFile(path: string, bytes: Buffer): FileChange {
  const target = targetOf(path);
  writing(path, () => unless(['ENOENT'], () => accessSync(target, constants.W_OK)));
  return { path: target, content: (staged) => writeLike(target, staged, bytes) };
}

/** The file that a symlink points to, even if that file does not exist yet. */
export function targetOf(path: string): string {
  const real = writing(path, () => unless(['ENOENT'], () => realpathSync(path)));
  const link = real ? undefined : unless(['ENOENT'], () => readlinkSync(path));
  return real ?? (link ? targetOf(resolve(dirname(path), link)) : path);
}

function writeLike(model: string, path: string, bytes: Buffer): void {
  writeFileSync(path, bytes);
  const stats = statSync(model, { throwIfNoEntry: false });
  if (!stats) return;
  unless(['EPERM', 'EINVAL'], () => chownSync(path, stats.uid, stats.gid));
  chmodSync(path, stats.mode);
}
