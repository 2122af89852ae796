import { contentVersion } from '../../config/project.js';
import type { Checksum } from '../../descriptor/checksum.js';
import { AssetryError } from '../../support/errors.js';
import { displayPath } from '../../support/paths.js';
import type { PublicFile } from '../urls/public-file.js';
import type { HashedFile } from './hashed-file.js';

/** The algorithm that a file must be hashed with, in addition to sha384. */
export function algorithmFor({ checksum }: PublicFile): string | null {
  return checksum && checksum.algorithm !== 'sha384' ? checksum.algorithm : null;
}

/** The error for bytes that are not the declared ones, or null. */
export function mismatch(file: PublicFile, { digest, askedDigest }: HashedFile): AssetryError | null {
  if (file.checksum && !file.checksum.agreesWith(askedDigest)) {
    return refuse(
      file,
      `does not match its checksum in ${file.origin}: it has ${askedDigest.algorithm}:${askedDigest.hex}. Restore the file, or declare the new checksum if you changed it on purpose.`,
    );
  }
  if (file.hashInName === null || file.hashInName === contentVersion(digest)) return null;
  return refuse(
    file,
    'does not match the hash in its name. Restore it from the build that made it, or delete it.',
  );
}

/** The error for a file that has changed since its integrity was computed for a tag, or null. */
export function outdated(
  file: PublicFile,
  { digest }: HashedFile,
  computed: Checksum | null,
): AssetryError | null {
  if (computed === null || computed.agreesWith(digest)) return null;
  return refuse(
    file,
    'has changed since its integrity went into a tag. Restore the file, or call reload(), or set "watch".',
  );
}

function refuse({ path }: PublicFile, problem: string): AssetryError {
  return new AssetryError('ERR_CHECKSUM_MISMATCH', `${displayPath(path)}: ${problem}`);
}
