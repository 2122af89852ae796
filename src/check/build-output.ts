import { join } from 'node:path';
import { readBuildManifest } from '../config/build-manifest.js';
import { AssetryError } from '../support/errors.js';
import { displayPath } from '../support/paths.js';
import { error, type Problem } from '../support/problem.js';
import { FileHashes } from './file-hashes.js';

const AT = ['build', 'outDir'];

/** Checks that the last build's files, if there are any, still match their integrity. */
export function* checkBuildOutput(outDir: string): Iterable<Problem> {
  const hashes = new FileHashes();
  try {
    for (const [name, checksum] of readBuildManifest(outDir)?.files ?? []) {
      const file = join(outDir, name);
      const actual = hashes.of(file, checksum.algorithm);
      if (typeof actual === 'string')
        yield error(
          'file-missing',
          AT,
          `${displayPath(file)} is missing or cannot be read. Run "assetry build".`,
        );
      else if (!checksum.agreesWith(actual))
        yield error(
          'checksum-mismatch',
          AT,
          `${displayPath(file)} has changed since it was built. Run "assetry build".`,
        );
    }
  } catch (thrown) {
    if (!(thrown instanceof AssetryError)) throw thrown;
    yield error('invalid-manifest', AT, thrown.message.replaceAll('\n', ' '));
  }
}
