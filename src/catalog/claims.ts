import { posix } from 'node:path';
import type { Checksum } from '../descriptor/checksum.js';
import { isLocalUrl, pathOfUrl } from '../descriptor/url.js';
import type { Entry } from './entry.js';
import type { PackageFolders } from './package-folders.js';

/** A local URL that a descriptor gives to one of its files. */
export interface Claim {
  /** Decoded, without the prefix and the query. */
  readonly path: string;
  /** The companion's key in `files`, or null for the descriptor's own file. */
  readonly companion: string | null;
  readonly checksum: Checksum | null;
  readonly entry: Entry;
}

/** The relative path from a descriptor's own file to another file of its package. It applies to their URLs too. */
export function wayFromMainFile(entry: Entry, folders: PackageFolders, filepath: string): string | null {
  const main = folders.innerPath(entry.descriptor.filepath ?? '');
  const other = folders.innerPath(filepath);
  return main === null || other === null ? null : posix.relative(posix.dirname(`/${main}`), `/${other}`);
}

/** The local URLs of a descriptor's file and companions. There are none if it is on a CDN, or has no file. */
export function claimsOf(entry: Entry, folders: PackageFolders): Claim[] {
  if (!isLocalUrl(entry.url) || entry.file === null) return [];
  const path = pathOfUrl(entry.url);
  const claims: Claim[] = [{ path, companion: null, checksum: entry.checksum, entry }];
  for (const [companion, checksum] of entry.companions) {
    const way = wayFromMainFile(entry, folders, companion);
    if (way !== null)
      claims.push({
        path: posix.join(path.slice(0, path.lastIndexOf('/') + 1), way),
        companion,
        checksum,
        entry,
      });
  }
  return claims;
}
