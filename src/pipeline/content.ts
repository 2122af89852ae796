import { dirname, extname, resolve } from 'node:path';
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
  /** The source file, if there is one. */
  readonly path: string | null;
  /** The folder that stands for the web root when `url()` is rewritten for a target path. */
  readonly sourceRoot: string | null;
  readonly type: string;
  /** True for a script that is known to be an ES module, whatever its text. */
  readonly module: boolean;
  /** The charset in a remote source's `Content-Type`. */
  readonly charset?: string | null;
}

/** The bytes of content from code or from a filter. A string becomes UTF-8, and its `@charset` is changed to say so. */
export function bytesOf(content: string | Uint8Array): Buffer {
  return Buffer.from(typeof content === 'string' ? declaringUtf8(content) : content);
}

/** The part of a `BuildContext` that warns if a text's encoding is a guess. */
interface Reader {
  warnOfGuess(source: SourceText): void;
}

/** What passes from filter to filter. It holds bytes or a text traced to its sources, and makes the other on demand. */
export class Content {
  #bytes: Buffer | undefined;
  #traced: TracedText | undefined;
  #reader: Reader | undefined;

  constructor(
    readonly facts: ContentFacts,
    data: Buffer | TracedText,
    /** True if it is still the same as the file on disk. */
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

  /** Sets the context that gets a warning about its encoding, so that the warning is cached with that context's result. */
  readBy(reader: Reader | undefined): this {
    this.#reader = reader;
    if (this.#traced instanceof SourceText) reader?.warnOfGuess(this.#traced);
    return this;
  }

  /** New content from the same source. */
  with(data: Buffer | TracedText, facts?: Partial<ContentFacts>): Content {
    if (data === this.#traced && !facts) return this;
    return new Content({ ...this.facts, ...facts }, data).readBy(this.#reader);
  }

  /** The same bytes with other facts, such as another type. */
  as(facts: Partial<ContentFacts>): Content {
    return new Content({ ...this.facts, ...facts }, this.#bytes ?? this.traced, this.untouched).readBy(
      this.#reader,
    );
  }
}

/** A file as it is on disk. */
export function fileContent(path: string, bytes: Buffer): Content {
  const facts = {
    name: path,
    path,
    sourceRoot: null,
    type: typeOfPath(path),
    module: /\.m[jt]s$/.test(path),
  };
  return new Content(facts, bytes, true);
}

/** The folder that relative paths in the content are resolved from. */
export function folderOf({ facts }: Content, { root }: { readonly root: string }): string {
  return facts.path === null ? (facts.sourceRoot ?? root) : dirname(facts.path);
}

/** The content's path, or a made-up one if it is no file, for an engine that needs a file name. */
export function fileNameOf(content: Content, context: { readonly root: string }): string {
  return content.facts.path ?? resolve(folderOf(content, context), `(text).${content.facts.type}`);
}
