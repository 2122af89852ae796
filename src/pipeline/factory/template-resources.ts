import { basename, dirname, join } from 'node:path';
import { decodeText } from '../../support/decode-text.js';
import { absolutePath, displayPath, entryType, type PathLike } from '../../support/paths.js';
import { reportWarning } from '../../support/warnings.js';
import { BuildContext } from '../build-context.js';
import { findFiles, nothingFound } from '../find-files.js';
import type { FormulaResource } from './formula.js';

/** A template file, for a formula loader. */
export class TemplateResource implements FormulaResource {
  readonly path: string;

  constructor(path: PathLike) {
    this.path = absolutePath(path);
  }

  getContent(): string {
    const bytes = new BuildContext({ root: dirname(this.path) }).read(this.path);
    return decodeText(bytes, displayPath(this.path), reportWarning);
  }
}

/** The template files in a folder and below it. */
export class DirectoryResource implements Iterable<TemplateResource> {
  readonly #folder: string;
  readonly #pattern: RegExp;

  /** @param pattern Chooses files by their names. */
  constructor(folder: PathLike, pattern: RegExp = /./) {
    this.#folder = absolutePath(folder);
    this.#pattern = pattern;
  }

  *[Symbol.iterator](): Generator<TemplateResource, void, undefined> {
    if (entryType(this.#folder) !== 'folder') throw nothingFound(displayPath(this.#folder), this.#folder);
    for (const file of findFiles(join(this.#folder, '**')))
      if (basename(file).search(this.#pattern) >= 0) yield new TemplateResource(file);
  }
}
