import { invalidDescriptor, type Product } from '../../catalog/product.js';
import { AssetryError } from '../../support/errors.js';
import { displayPath, realPath } from '../../support/paths.js';
import type { PublicFile } from './public-file.js';

/** Gives a file the checksum that is known for it, or the reason why it must not be sent. */
export type PackageGuard = (file: PublicFile) => PublicFile;

/** Applies what a package's descriptors say of its files, under whichever URL they are asked for. */
export function guardFor(product: Product): PackageGuard {
  const { folders } = product;
  const invalid = product.readAll().find((reading) => !reading.entry);
  const declared = [...product.checksumsByFile()];
  // By real path too, so that a link or another letter case cannot bypass a checksum.
  const byRealPath = declared.map(([path, checksum]) => [realPath(path) ?? path, checksum] as const);
  const checksums = new Map([...byRealPath, ...declared]);

  return (file) => {
    if (folders.realInnerPath(file.realPath) === null && realPath(file.realPath) !== null) {
      const message = `${displayPath(file.path)}: is a link that leads out of the package ${folders.id}. Put the file itself there.`;
      return { ...file, fault: new AssetryError('ERR_OUTSIDE_PACKAGE', message) };
    }
    if (file.checksum) return file;
    const checksum = checksums.get(file.path) ?? checksums.get(file.realPath);
    if (checksum) return { ...file, checksum, origin: `the descriptors of ${folders.id}` };
    // The descriptor that cannot be read may be the one that has this file's checksum.
    return invalid ? { ...file, fault: invalidDescriptor(invalid) } : file;
  };
}
