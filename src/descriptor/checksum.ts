import { closeSync, constants, openSync, readSync } from 'node:fs';
import type * as Ssri from 'ssri';
import { AssetryError, quote } from '../support/errors.js';
import { lazy } from '../support/lazy.js';
import { didYouMean } from '../support/nearest.js';

const ssri = lazy<typeof Ssri>(() => require('ssri'));

/** Digest sizes in bytes, weakest algorithm first. */
const SIZES = new Map([
  ['md5', 16],
  ['sha1', 20],
  ['ripemd160', 20],
  ['sha256', 32],
  ['sha384', 48],
  ['sha512', 64],
]);
const ALGORITHMS = [...SIZES.keys()];
const CHECKED_BY_BROWSERS = new Set(['sha256', 'sha384', 'sha512']);

// Reading is synchronous, so one buffer serves all files.
let piece: Buffer | undefined;

interface Digest {
  readonly algorithm: string;
  readonly base64: string;
}

/** Takes bytes in pieces and gives their checksum. */
export interface Hasher {
  update(bytes: Uint8Array): void;
  finish(): Checksum;
}

/** The digest of a file: one that was declared, or one worked out from bytes. */
export class Checksum {
  /** The strongest algorithm given, which is the one that a browser goes by. */
  readonly algorithm: string;
  /** The `integrity` attribute, or null where browsers do not support the algorithm. */
  readonly integrity: string | null;
  readonly #digests: readonly Digest[];

  private constructor(
    /** As it was written. */
    readonly text: string,
    digests: readonly Digest[],
  ) {
    this.algorithm = ALGORITHMS.findLast((name) =>
      digests.some((digest) => digest.algorithm === name),
    ) as string;
    this.#digests = digests;
    const usable = digests.filter(({ algorithm }) => CHECKED_BY_BROWSERS.has(algorithm));
    this.integrity = usable.map(({ algorithm, base64 }) => `${algorithm}-${base64}`).join(' ') || null;
  }

  /** @throws {AssetryError} `ERR_INVALID_CHECKSUM` for an unknown algorithm or a digest of the wrong length. */
  static parse(text: string): Checksum {
    // Browsers and ssri skip a hash that they cannot parse and go on unchecked, so a typo must not pass.
    const words = /\s/.test(text)
      ? text
          .split(':')
          .map((part) => part.trim())
          .join(':')
          .split(/\s+/)
      : [text];
    return new Checksum(text, words.map(parseDigest));
  }

  static hasher(algorithm = 'sha384'): Hasher {
    const hash = ssri().create({ algorithms: [algorithm] });
    return {
      update: (bytes) => void hash.update(bytes),
      finish: () => {
        const base64 = (hash.digest() as unknown as Record<string, [Ssri.Hash]>)[algorithm]?.[0]
          .digest as string;
        return new Checksum(`${algorithm}-${base64}`, [{ algorithm, base64 }]);
      },
    };
  }

  static of(data: Uint8Array | string, algorithm?: string): Checksum {
    const hasher = Checksum.hasher(algorithm);
    hasher.update(typeof data === 'string' ? Buffer.from(data) : data);
    return hasher.finish();
  }

  /** Reads the file in pieces, so its size does not matter. Throws the system's error. */
  static ofFile(path: string, algorithm?: string): Checksum {
    const hasher = Checksum.hasher(algorithm);
    const handle = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    try {
      piece ??= Buffer.allocUnsafeSlow(256 * 1024);
      for (let count = readSync(handle, piece); count > 0; count = readSync(handle, piece)) {
        hasher.update(piece.subarray(0, count));
      }
    } finally {
      closeSync(handle);
    }
    return hasher.finish();
  }

  /** The digest of `algorithm` in hexadecimal. */
  get hex(): string {
    const { base64 } = this.#digests.find(({ algorithm }) => algorithm === this.algorithm) as Digest;
    return Buffer.from(base64, 'base64').toString('hex');
  }

  /** Whether both name the same bytes, or null where they share no algorithm. */
  agreesWith(other: Checksum): boolean | null {
    if (this.integrity !== null && this.integrity === other.integrity) return true;
    const uses = (checksum: Checksum, name: string): Digest[] =>
      checksum.#digests.filter(({ algorithm }) => algorithm === name);
    const shared = ALGORITHMS.findLast((name) => uses(this, name).length > 0 && uses(other, name).length > 0);
    if (shared === undefined) return null;
    return uses(this, shared).some((ours) =>
      uses(other, shared).some((theirs) => ours.base64 === theirs.base64),
    );
  }

  matches(bytes: Uint8Array): boolean {
    return this.agreesWith(Checksum.of(bytes, this.algorithm)) === true;
  }
}

function parseDigest(word: string): Digest {
  const refuse = (cause: string): AssetryError =>
    new AssetryError('ERR_INVALID_CHECKSUM', `checksum ${quote(word)} ${cause}`);
  const [, name, separator, digest = ''] = /^([^:-]+)([:-])([^?]*)(?:\?.*)?$/.exec(word) ?? [];
  if (name === undefined) throw refuse('names no algorithm. Write it as "sha256:HEX" or "sha384-BASE64".');

  const algorithm = name.toLowerCase();
  const size = SIZES.get(algorithm);
  if (size === undefined) {
    throw refuse(
      `has the unknown algorithm ${quote(name)}.${didYouMean(algorithm, CHECKED_BY_BROWSERS)} Use sha256, sha384 or sha512.`,
    );
  }
  // The 64 hex digits of a sha256 would also pass for the base64 of a sha384.
  if (/^[0-9a-f]+$/i.test(digest)) {
    if (digest.length === size * 2 && separator === '-')
      throw refuse(`is in hex. Write "${algorithm}:" before it.`);
    if (digest.length === size * 2)
      return { algorithm, base64: Buffer.from(digest, 'hex').toString('base64') };
  } else if (/^([\w+/-]+)={0,2}$/.exec(digest)?.[1]?.length === Math.ceil((size * 4) / 3)) {
    return { algorithm, base64: Buffer.from(digest, 'base64').toString('base64') };
  }
  throw refuse(
    `is not a ${algorithm} digest, which has ${size * 2} hex or ${Math.ceil(size / 3) * 4} base64 characters. Copy it again in full.`,
  );
}
