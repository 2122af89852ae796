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

  getMimeType(): string {
    return this.#facts.mime.toLowerCase();
  }

  /** The checksum as it was written. */
  getChecksum(): string | null {
    return this.#facts.checksum?.text ?? null;
  }

  /** Without this attribute, a browser blocks a file from another origin that has an integrity. */
  getCrossOrigin(): 'anonymous' | 'use-credentials' | null {
    return this.descriptor?.crossorigin ?? (this.getIntegrityAttribute() ? 'anonymous' : null);
  }

  /** The absolute path of the local file. */
  getFilePath(): string | null {
    return this.#facts.file;
  }

  /** Hashes the file now. Null where there is no file or no checksum; false where it cannot be read. */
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
   * The URL for `src` or `href`. Null for a bad prefix, and for an `http://` or `//` URL without an integrity.
   * @param prefix Takes the place of the manager's.
   */
  getSrcAttribute(prefix?: string | null): string | null {
    const { url } = this.#facts;
    if (needsIntegrity(url) && !this.getIntegrityAttribute()) return null;
    const chosen = prefix === undefined || prefix === null ? this.#facts.prefix : parsePrefix(prefix);
    return chosen === null ? null : withPrefix(url, chosen);
  }

  getIntegrityAttribute(): string | null {
    return this.#facts.checksum?.integrity ?? null;
  }

  /** `lastmod` in seconds since 1970. */
  getTimestamp(): number | null {
    return parseLastmod(this.descriptor?.lastmod ?? '')?.timestamp ?? null;
  }

  /** The URL. Scripts and stylesheets give their HTML tag instead. */
  toString(): string {
    return this.getSrcAttribute() ?? '';
  }
}
