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
 * The change that gives a person's file new bytes. A link to it stays a link, and it keeps its permissions and owner.
 * @throws {AssetryError} `ERR_WRITE_FAILED` for a file that is read-only, which a rename would replace all the same.
 */
export function rewriteFile(path: string, bytes: Buffer): FileChange {
  const target = targetOf(path);
  writing(path, () => unless(['ENOENT'], () => accessSync(target, constants.W_OK)));
  return { path: target, content: (staged) => writeLike(target, staged, bytes) };
}

/** The file that a link leads to, even if that is still to be made. */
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
