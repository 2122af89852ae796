import { join } from 'node:path';
import { codeOf, isFileError } from '../../support/errors.js';
import { removeLeftovers } from '../../support/leftovers.js';
import { entryType } from '../../support/paths.js';
import { writeAtomically } from '../../support/write-atomic.js';
import { type Cache, FilesystemCache } from '../cache/cache.js';

/** Beside the config. In the output folder, a web server could serve it. */
export const CACHE_FOLDER = '.assetry-cache';

/** A cache only saves time, so a failure to write it does not fail the build. */
export function buildCache(root: string): Cache {
  const folder = join(root, CACHE_FOLDER);
  removeLeftovers(folder);
  const files = new FilesystemCache(folder);
  return {
    get: (key) => files.get(key),
    set(key, value) {
      try {
        const ignore = join(folder, '.gitignore');
        if (entryType(ignore) === null) writeAtomically(ignore, '*\n');
        files.set(key, value);
      } catch (error) {
        if (codeOf(error) !== 'ERR_WRITE_FAILED' && !isFileError(error)) throw error;
      }
    },
  };
}
