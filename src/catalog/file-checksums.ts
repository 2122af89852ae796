import { Checksum } from '../descriptor/checksum.js';
import type { ChangeTracker } from '../support/change-tracker.js';
import { AssetryError, isFileError, messageOf } from '../support/errors.js';
import { remember } from '../support/maps.js';
import { displayPath } from '../support/paths.js';
import type { Product } from './product.js';

/** The checksums for the tags of files that are named by path, not through a descriptor. */
export class FileChecksums {
  readonly #tracker: ChangeTracker | null;
  readonly #computed = new Map<string, Checksum>();
  readonly #declared = new Map<Product, Map<string, Checksum>>();

  constructor(tracker: ChangeTracker | null) {
    this.#tracker = tracker;
  }

  /** The checksum that one of the product's descriptors declares, if browsers can check it. Otherwise it is computed. */
  inPackage(product: Product, file: string): Checksum {
    const declared = remember(this.#declared, product, () => product.checksumsByFile()).get(file);
    return declared?.integrity ? declared : this.compute(file);
  }

  /** Hashes the file once. From then on the server holds the file to that checksum, since tags may have it. */
  compute(file: string): Checksum {
    return remember(this.#computed, file, () => {
      try {
        const checksum = Checksum.ofFile(file);
        this.#tracker?.track(file, () => Checksum.ofFile(file).text === checksum.text);
        return checksum;
      } catch (cause) {
        if (!isFileError(cause)) throw cause;
        throw new AssetryError(
          'ERR_UNREADABLE',
          `${displayPath(file)}: cannot be read (${messageOf(cause)}). Check its permissions.`,
          { cause },
        );
      }
    });
  }

  /** The checksum that `compute` has returned for a file, if any. */
  computed(file: string): Checksum | null {
    return this.#computed.get(file) ?? null;
  }
}
