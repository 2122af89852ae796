import type { Reading } from '../../catalog/entry.js';
import { invalidDescriptor, type Product } from '../../catalog/product.js';
import type { Checksum } from '../../descriptor/checksum.js';
import { AssetryError } from '../../support/errors.js';
import { displayPath, realPath } from '../../support/paths.js';
import type { PublicFile } from './public-file.js';

/** What a package's descriptors say of its files, under whichever URL they are asked for. */
export class PackageGuard {
  readonly #product: Product;
  readonly #invalid: Reading | undefined;
  /** By path and by real path, so that a link or another letter case does not get round a checksum. */
  readonly #checksums: Map<string, Checksum>;

  constructor(product: Product) {
    this.#product = product;
    this.#invalid = product.readAll().find((reading) => !reading.entry);
    const declared = [...product.checksumsByFile()];
    const byRealPath = declared.map(([path, checksum]) => [realPath(path) ?? path, checksum] as const);
    this.#checksums = new Map([...byRealPath, ...declared]);
  }

  /** The file with the checksum that is known for it, or with the reason why it must not be sent. */
  check(file: PublicFile): PublicFile {
    const { folders } = this.#product;
    if (folders.realInnerPath(file.realPath) === null && realPath(file.realPath) !== null) {
      const message = `${displayPath(file.path)}: is a link that leads out of the package ${folders.id}. Put the file itself there.`;
      return { ...file, fault: new AssetryError('ERR_OUTSIDE_PACKAGE', message) };
    }
    if (file.checksum) return file;
    const checksum = this.#checksums.get(file.path) ?? this.#checksums.get(file.realPath);
    if (checksum) return { ...file, checksum, origin: `the descriptors of ${folders.id}` };
    // The descriptor that cannot be read may be the one that has this file's checksum.
    return this.#invalid ? { ...file, fault: invalidDescriptor(this.#invalid) } : file;
  }
}
