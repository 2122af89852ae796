import type * as Crypto from 'node:crypto';
import { closeSync, constants, openSync, readSync } from 'node:fs';
import type * as Ssri from 'ssri';
import { AssetryError, quote } from '../support/errors.js';
import { lazy } from '../support/lazy.js';
import { didYouMean } from '../support/nearest.js';

const crypto = lazy<typeof Crypto>(() => require('node:crypto'));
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

/** ssri's own ranking leaves out ripemd160. */
function stronger(a: string, b: string): string {
  return ALGORITHMS.indexOf(a) > ALGORITHMS.indexOf(b) ? a : b;
}

const algorithmOf = (hash: string): string => hash.slice(0, hash.indexOf('-'));

export interface Hasher {
  update(bytes: Uint8Array): void;
  finish(): Checksum;
}

/** The digest of a file: one that was declared, or one computed from bytes. */
export class Checksum {
  /** The strongest algorithm given, which is the one that a browser goes by. */
  readonly algorithm: string;
  /** The `integrity` attribute, or null where browsers do not support the algorithm. */
  readonly integrity: string | null;
  /** Every hash as `algorithm-base64`, which is the form that ssri reads. */
  readonly #hashes: string;

  private constructor(
    /** As it was written. */
    readonly text: string,
    hashes: readonly string[],
  ) {
    this.algorithm = hashes.map(algorithmOf).reduce(stronger);
    this.integrity = hashes.filter((hash) => CHECKED_BY_BROWSERS.has(algorithmOf(hash))).join(' ') || null;
    this.#hashes = hashes.join(' ');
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
    return new Checksum(text, words.map(checkHash));
  }

  static hasher(algorithm = 'sha384'): Hasher {
    const hash = crypto().createHash(algorithm);
    return {
      update: (bytes) => void hash.update(bytes),
      finish: () => {
        const text = `${algorithm}-${hash.digest('base64')}`;
        return new Checksum(text, [text]);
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
    return (ssri().parse(this.#hashes)[this.algorithm] as [Ssri.Hash])[0].hexDigest();
  }

  /** Whether both name the same bytes by the strongest algorithm that they share, or null where they share none. */
  agreesWith(other: Checksum): boolean | null {
    if (this.#hashes === other.#hashes) return true;
    const [ours, theirs] = [ssri().parse(this.#hashes), ssri().parse(other.#hashes)];
    if (!Object.keys(ours).some((algorithm) => algorithm in theirs)) return null;
    return ours.match(theirs, { pickAlgorithm: stronger }) !== false;
  }

  matches(bytes: Uint8Array): boolean {
    return this.agreesWith(Checksum.of(bytes, this.algorithm)) === true;
  }
}

/** Checks one hash, in hex or base64, and returns it as `algorithm-base64`. */
function checkHash(word: string): string {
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
    if (digest.length === size * 2) return `${algorithm}-${Buffer.from(digest, 'hex').toString('base64')}`;
  } else if (/^([\w+/-]+)={0,2}$/.exec(digest)?.[1]?.length === Math.ceil((size * 4) / 3)) {
    return `${algorithm}-${Buffer.from(digest, 'base64').toString('base64')}`;
  }
  throw refuse(
    `is not a ${algorithm} digest, which has ${size * 2} hex or ${Math.ceil(size / 3) * 4} base64 characters. Copy it again in full.`,
  );
}
