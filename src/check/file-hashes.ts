import { Checksum } from '../descriptor/checksum.js';
import { isFileError, messageOf } from '../support/errors.js';
import { remember } from '../support/maps.js';

/** Hashes each file once, however many descriptors name it. */
export class FileHashes {
  readonly #known = new Map<string, Checksum | string>();

  /** The checksum, or why the file cannot be read. */
  of(file: string, algorithm: string): Checksum | string {
    return remember(this.#known, `${algorithm} ${file}`, () => {
      try {
        return Checksum.ofFile(file, algorithm);
      } catch (error) {
        if (isFileError(error)) return messageOf(error);
        throw error;
      }
    });
  }

  /** Whether two declared files are known to differ. */
  differ(a: Declared, b: Declared): boolean {
    const declared = a.checksum && b.checksum ? a.checksum.agreesWith(b.checksum) : null;
    if (declared !== null) return !declared;
    const [known, other] = a.checksum && b.file ? [a, b] : [b, a];
    const expected = known.checksum ?? (known.file && this.of(known.file, 'sha256'));
    if (!(expected instanceof Checksum) || !other.file) return false;
    const actual = this.of(other.file, expected.algorithm);
    return actual instanceof Checksum && expected.agreesWith(actual) === false;
  }
}

export interface Declared {
  readonly checksum: Checksum | null;
  readonly file: string | null;
}
