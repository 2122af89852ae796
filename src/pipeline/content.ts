import { extname } from 'node:path';
import { declaringUtf8 } from '../support/encodings.js';
import { SourceText, sourceOf, type TracedText } from './text/traced-text.js';

export type Family = 'js' | 'css' | 'image';

const FAMILIES: Readonly<Record<Family, readonly string[]>> = {
  js: ['js', 'ts', 'tsx', 'jsx', 'coffee', 'litcoffee', 'hbs', 'handlebars'],
  css: ['css', 'scss', 'sass', 'less', 'styl'],
  image: ['png', 'jpg', 'gif', 'webp', 'avif', 'svg', 'ico'],
};
const FAMILY_OF = new Map(
  Object.entries(FAMILIES).flatMap(([family, types]) => types.map((type) => [type, family as Family])),
);
const SPELLINGS = new Map(Object.entries({ mjs: 'js', cjs: 'js', mts: 'ts', cts: 'ts', jpeg: 'jpg' }));

/** An extension as filters see it: without the dot, in lower case, and in one spelling. */
export function typeNamed(extension: string): string {
  const type = extension.replace(/^\./, '').toLowerCase();
  return SPELLINGS.get(type) ?? type;
}

/** Empty where the name has no extension. */
export function typeOfPath(path: string): string {
  return typeNamed(extname(path));
}

export function familyOf(type: string): Family | undefined {
  return FAMILY_OF.get(type);
}

export interface ContentFacts {
  /** An absolute path, a URL or a label. */
  readonly name: string;
  /** The file that it began as. */
  readonly path: string | null;
  /** The folder that stands for the web root when `url()` is rewritten for a target path. */
  readonly sourceRoot: string | null;
  readonly type: string;
  /** True for a script that is known to be an ES module, whatever its text. */
  readonly module: boolean;
  /** The label that a server gave for its encoding. */
  readonly charset?: string | null;
}

/** Content that is given in code or by a filter. A text is saved as UTF-8, whatever it declares. */
export function bytesOf(content: string | Uint8Array): Buffer {
  return Buffer.from(typeof content === 'string' ? declaringUtf8(content) : content);
}

/** The work that warns where the encoding of a text is a guess. */
interface Reader {
  warnOfGuess(source: SourceText): void;
}

/** What passes from filter to filter: bytes, or a traced text, each made from the other on demand. */
export class Content {
  #bytes: Buffer | undefined;
  #traced: TracedText | undefined;
  #reader: Reader | undefined;

  constructor(
    readonly facts: ContentFacts,
    data: Buffer | TracedText,
    /** True while it is what the file on disk holds. */
    readonly untouched = false,
  ) {
    if (Buffer.isBuffer(data)) this.#bytes = data;
    else this.#traced = data;
  }

  get bytes(): Buffer {
    this.#bytes ??= bytesOf(this.traced.text);
    return this.#bytes;
  }

  get traced(): TracedText {
    if (this.#traced) return this.#traced;
    const source = sourceOf(this.facts.name, this.bytes, this.facts.charset);
    this.#traced = source;
    this.#reader?.warnOfGuess(source);
    return source;
  }

  /** Names the work that may decode it next, so that a warning is cached with that work's result. */
  readBy(reader: Reader | undefined): this {
    this.#reader = reader;
    if (this.#traced instanceof SourceText) reader?.warnOfGuess(this.#traced);
    return this;
  }

  with(data: Buffer | TracedText, facts?: Partial<ContentFacts>): Content {
    if (data === this.#traced && !facts) return this;
    return new Content({ ...this.facts, ...facts }, data).readBy(this.#reader);
  }

  /** The same bytes, read as another type. */
  as(facts: Partial<ContentFacts>): Content {
    return new Content({ ...this.facts, ...facts }, this.#bytes ?? this.traced, this.untouched).readBy(
      this.#reader,
    );
  }
}
