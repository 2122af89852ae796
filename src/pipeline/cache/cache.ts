import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { isFileError } from '../../support/errors.js';
import { absolutePath, entryType, type PathLike } from '../../support/paths.js';
import { writeAtomically } from '../../support/write-atomic.js';
import { hexDigestOf } from './digest.js';

/** A store for the results of an `AssetCache`. A `Map` will do. */
export interface Cache {
  /** Returns the value for a key, or null or undefined if there is none. It may return a promise. */
  get(key: string): string | undefined | null | Promise<string | undefined | null>;
  /** Stores a value. It may return a promise. */
  set(key: string, value: string): unknown;
}

/** Undefined where the file is missing or cannot be read. */
export function readIfPossible(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch (error) {
    if (isFileError(error)) return undefined;
    throw error;
  }
}

/** A cache on disk, with one file for each key. */
export class FilesystemCache implements Cache {
  readonly #folder: string;

  /** Makes a cache in `folder`, which is created when the first value is stored. */
  constructor(folder: PathLike) {
    this.#folder = absolutePath(folder);
  }

  /** Whether a value is stored for the key. */
  has(key: string): boolean {
    return entryType(this.#file(key)) === 'file';
  }

  /** Returns the value for the key, or undefined if there is none. */
  get(key: string): string | undefined {
    return readIfPossible(this.#file(key))?.toString();
  }

  /**
   * Stores a value. Another process never reads half of it.
   * @throws {AssetryError} `ERR_WRITE_FAILED`
   */
  set(key: string, value: string): void {
    writeAtomically(this.#file(key), value);
  }

  /** Removes the key's value, if there is one. */
  remove(key: string): void {
    rmSync(this.#file(key), { force: true });
  }

  #file(key: string): string {
    return join(this.#folder, hexDigestOf(key, 40));
  }
}
