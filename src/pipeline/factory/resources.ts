import { basename, dirname, join } from 'node:path';
import { decodeText } from '../../support/decode-text.js';
import { absolutePath, displayPath, entryType, type PathLike } from '../../support/paths.js';
import { findFiles, nothingFound } from '../run/find-files.js';
import { Session } from '../run/session.js';
import type { FormulaResource } from './formula.js';

/** A template file, for a formula loader. */
export class FileResource implements FormulaResource {
  readonly path: string;

  constructor(path: PathLike) {
    this.path = absolutePath(path);
  }

  getContent(): string {
    return decodeText(new Session({ root: dirname(this.path) }).read(this.path));
  }
}

/** The template files in a folder and below it. */
export class DirectoryResource implements Iterable<FileResource> {
  readonly #folder: string;
  readonly #pattern: RegExp;

  /** @param pattern Chooses files by their names. */
  constructor(folder: PathLike, pattern: RegExp = /./) {
    this.#folder = absolutePath(folder);
    this.#pattern = pattern;
  }

  *[Symbol.iterator](): Generator<FileResource, void, undefined> {
    if (entryType(this.#folder) !== 'folder') throw nothingFound(displayPath(this.#folder), this.#folder);
    for (const file of findFiles(join(this.#folder, '**')))
      if (basename(file).search(this.#pattern) >= 0) yield new FileResource(file);
  }
}
