import { Checksum } from '../descriptor/checksum.js';
import type { Descriptor } from '../descriptor/descriptor.js';
import { parseLastmod } from '../descriptor/lastmod.js';
import { needsIntegrity, parsePrefix, withPrefix } from '../descriptor/url.js';
import { isFileError } from '../support/errors.js';
import { entryType } from '../support/paths.js';

/** @internal All that a resource is. Descriptors, package files, plain URLs and build output each make one. */
export interface ResourceFacts {
  /** From `parseUrl`, without the prefix. */
  readonly url: string;
  /** From `parsePrefix`. Empty for a URL that assetry does not serve. */
  readonly prefix: string;
  readonly mime: string;
  readonly checksum: Checksum | null;
  /** The absolute path. */
  readonly file: string | null;
  readonly descriptor: Descriptor | null;
  /** Where it was declared, for messages. */
  readonly origin: string;
}

/** A file that a site delivers: its URL, its type and, where known, its checksum and its place on disk. */
export class FileResource<D extends Descriptor | null = Descriptor | null> {
  /** The descriptor's fields, or null for a file that has none. */
  readonly descriptor: D;
  readonly #facts: ResourceFacts;

  /** @internal */
  constructor(facts: ResourceFacts) {
    this.descriptor = facts.descriptor as D;
    this.#facts = facts;
    Object.freeze(this);
  }

  /** @internal */
  get facts(): ResourceFacts {
    return this.#facts;
  }

  /** The MIME type, in lower case. */
  getMimeType(): string {
    return this.#facts.mime.toLowerCase();
  }

  /** The checksum as it is written in the descriptor, or null if the file has none. */
  getChecksum(): string | null {
    return this.#facts.checksum?.text ?? null;
  }

  /**
   * The tag's `crossorigin`, or null. A file with an integrity gets `anonymous`, unless its descriptor says
   * otherwise.
   */
  getCrossOrigin(): 'anonymous' | 'use-credentials' | null {
    return this.descriptor?.crossorigin ?? (this.getIntegrityAttribute() ? 'anonymous' : null);
  }

  /** The absolute path of the local file, or null if there is none. */
  getFilePath(): string | null {
    return this.#facts.file;
  }

  /**
   * Reads the local file, and returns whether it matches its checksum. Returns null if there is no file or no
   * checksum, and false if the file cannot be read.
   */
  validateFile(): boolean | null {
    const { file, checksum } = this.#facts;
    if (!file || !checksum || entryType(file) !== 'file') return null;
    let actual: Checksum;
    try {
      actual = Checksum.ofFile(file, checksum.algorithm);
    } catch (error) {
      if (isFileError(error)) return false;
      throw error;
    }
    return checksum.agreesWith(actual);
  }

  /**
   * The URL for `src` or `href`. Null if the prefix is invalid, or if an `http://` or `//` URL has no integrity.
   * @param prefix A prefix to use instead of the manager's.
   */
  getSrcAttribute(prefix?: string | null): string | null {
    const { url } = this.#facts;
    if (needsIntegrity(url) && !this.getIntegrityAttribute()) return null;
    const chosen = prefix === undefined || prefix === null ? this.#facts.prefix : parsePrefix(prefix);
    return chosen === null ? null : withPrefix(url, chosen);
  }

  /** The tag's `integrity`. Null unless the checksum is sha256, sha384 or sha512. */
  getIntegrityAttribute(): string | null {
    return this.#facts.checksum?.integrity ?? null;
  }

  /** The descriptor's `lastmod` in seconds since 1970, or null. */
  getTimestamp(): number | null {
    return parseLastmod(this.descriptor?.lastmod ?? '')?.timestamp ?? null;
  }

  /** The URL. Scripts and stylesheets give their HTML tag instead. */
  toString(): string {
    return this.getSrcAttribute() ?? '';
  }
}
