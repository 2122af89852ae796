import { basename, dirname, join } from 'node:path';
import { decodeText } from '../../support/decode-text.js';
import { absolutePath, displayPath, entryType, type PathLike } from '../../support/paths.js';
import { reportWarning } from '../../support/warnings.js';
import { BuildContext } from '../build-context.js';
import { findFiles, nothingFound } from '../find-files.js';
import { invalidArgument } from '../require-argument.js';
import type { FormulaResource } from './formula.js';

/** A template file, for a formula loader. */
export class TemplateResource implements FormulaResource {
  /** The template's absolute path. */
  readonly path: string;

  /** Refers to the template at `path`. */
  constructor(path: PathLike);
  /** Refers to the template `name` in `folder`, like `TwigResource` in PHP's Assetic. */
  constructor(folder: PathLike, name: string);
  constructor(path: PathLike, name?: string) {
    if (typeof path !== 'string' && typeof path?.href !== 'string')
      throw invalidArgument(path, "a template's path (or its folder and its name)");
    this.path = typeof name === 'string' ? join(absolutePath(path), name) : absolutePath(path);
  }

  /** Reads the template, and returns its text. */
  getContent(): string {
    const bytes = new BuildContext({ root: dirname(this.path) }).read(this.path);
    return decodeText(bytes, displayPath(this.path), reportWarning);
  }
}

/** The template files in a folder and below it. */
export class DirectoryResource implements Iterable<TemplateResource> {
  readonly #folder: string;
  readonly #pattern: RegExp;

  /**
   * Refers to the templates in `folder`.
   * @param pattern Only files whose names match it count. A string may have PHP's delimiters and flags.
   */
  constructor(folder: PathLike, pattern: RegExp | string | null = null) {
    this.#folder = absolutePath(folder);
    this.#pattern = typeof pattern === 'string' ? patternOf(pattern) : (pattern ?? /./);
  }

  /** Searches the folder, and yields each template. */
  *[Symbol.iterator](): Generator<TemplateResource, void, undefined> {
    if (entryType(this.#folder) !== 'folder') throw nothingFound(displayPath(this.#folder), this.#folder);
    for (const file of findFiles(join(this.#folder, '**')))
      if (basename(file).search(this.#pattern) >= 0) yield new TemplateResource(file);
  }
}

function patternOf(text: string): RegExp {
  const [, , source = text, flags] = /^([/#~])(.*)\1([a-z]*)$/is.exec(text) ?? [];
  try {
    return new RegExp(source, flags);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw invalidArgument(text, 'a regular expression such as /\\.twig$/');
  }
}
