import type { Checksum } from '../../descriptor/checksum.js';
import { AssetryError } from '../../support/errors.js';
import { displayPath } from '../../support/paths.js';
import type { PublicFile } from '../urls/public-file.js';
import type { Content } from './content.js';

/** The algorithm that a file must be hashed with, besides the one that every file is. */
export function algorithmFor({ checksum }: PublicFile): string | null {
  return checksum && checksum.algorithm !== 'sha384' ? checksum.algorithm : null;
}

/** The error for bytes that `expected` does not name: the file's own checksum, or a computed one. */
export function mismatch(file: PublicFile, content: Content, expected: Checksum | null): AssetryError | null {
  if (expected === null) return null;
  const actual = expected.algorithm === content.digest.algorithm ? content.digest : content.askedDigest;
  if (expected.agreesWith(actual)) return null;
  const problem =
    expected === file.checksum
      ? `does not match its checksum in ${file.origin}: it has ${actual.algorithm}:${actual.hex}. Restore the file, or declare the new checksum if the change is meant.`
      : 'has changed since its integrity went into a tag. Restore the file, or call reload(), or set "watch".';
  return new AssetryError('ERR_CHECKSUM_MISMATCH', `${displayPath(file.path)}: ${problem}`);
}
