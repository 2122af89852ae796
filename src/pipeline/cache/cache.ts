import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { isFileError } from '../../support/errors.js';
import { absolutePath, entryType, type PathLike } from '../../support/paths.js';
import { writeAtomically } from '../../support/write-atomic.js';
import { hexDigestOf } from './digest.js';

/** Where results are kept. A `Map` will do. */
export interface Cache {
  get(key: string): string | undefined | null | Promise<string | undefined | null>;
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

/** A cache in a folder, a file for each key. */
export class FilesystemCache implements Cache {
  readonly #folder: string;

  constructor(folder: PathLike) {
    this.#folder = absolutePath(folder);
  }

  has(key: string): boolean {
    return entryType(this.#file(key)) === 'file';
  }

  get(key: string): string | undefined {
    return readIfPossible(this.#file(key))?.toString();
  }

  /** @throws {AssetryError} `ERR_WRITE_FAILED` */
  set(key: string, value: string): void {
    writeAtomically(this.#file(key), value);
  }

  remove(key: string): void {
    rmSync(this.#file(key), { force: true });
  }

  #file(key: string): string {
    return join(this.#folder, hexDigestOf(key, 40));
  }
}
