import { Checksum } from '../descriptor/checksum.js';
import type { ChangeTracker } from '../support/change-tracker.js';
import { AssetryError, isFileError, messageOf } from '../support/errors.js';
import { remember } from '../support/maps.js';
import { displayPath } from '../support/paths.js';
import type { Product } from './product.js';

/** The checksums that tags give to files which are not asked for through a descriptor. */
export class FileChecksums {
  readonly #tracker: ChangeTracker | null;
  readonly #computed = new Map<string, Checksum>();
  readonly #declared = new Map<Product, Map<string, Checksum>>();

  constructor(tracker: ChangeTracker | null) {
    this.#tracker = tracker;
  }

  /** The one that a descriptor of the product gives the file, if browsers can check it; else a computed one. */
  inPackage(product: Product, file: string): Checksum {
    const declared = remember(this.#declared, product, () => product.checksumsByFile()).get(file);
    return declared?.integrity ? declared : this.compute(file);
  }

  /** From the file's bytes. From now on it counts as declared. */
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

  /** What `compute` has given for a file, and so what tags may hold. */
  computed(file: string): Checksum | null {
    return this.#computed.get(file) ?? null;
  }
}
