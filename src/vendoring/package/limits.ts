import { AssetryError } from '../../support/errors.js';

export const MAX_BYTES = 1024 ** 3;
/** A larger script or stylesheet is not read whole, so that memory stays bounded. */
export const MAX_TEXT_BYTES = 8 * 1024 * 1024;
const MAX_FILES = 100_000;

export function tooLarge(origin: string, limit = '1 GiB'): AssetryError {
  return new AssetryError(
    'ERR_PACKAGE_TOO_LARGE',
    `${origin} exceeds the limit of ${limit} for an unpacked package. Copy its package.json and the files that you need to a folder, and add that.`,
  );
}

/** A function to call with each file's size before the file is read. It throws `ERR_PACKAGE_TOO_LARGE`. */
export function limitCounter(origin: string): (size: number) => void {
  let bytes = 0;
  let files = 0;
  return (size) => {
    bytes += size;
    if (bytes > MAX_BYTES) throw tooLarge(origin);
    if (++files > MAX_FILES) throw tooLarge(origin, '100,000 files');
  };
}
