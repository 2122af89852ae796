import { type DecodedText, decode } from '../../support/decode-text.js';
import { declaringUtf8 } from '../../support/encodings.js';
import { partitionPoint } from '../../support/partition-point.js';

export const LINE_END = /\r\n?|[\n\u2028\u2029]/g;

/** A position in an original source. */
export interface Origin {
  readonly source: SourceText;
  readonly offset: number;
}

/** A text whose offsets can be traced to their sources, for messages, source maps and relative `url()` values. */
export abstract class TracedText {
  #lineStarts: Int32Array | undefined;

  constructor(readonly text: string) {}

  /** Null for generated text. */
  abstract trace(offset: number): Origin | null;

  /** Lines and columns count from 0 here. */
  offsetAt(line: number, column: number): number {
    return Math.min((this.#lines()[line] ?? this.text.length) + column, this.text.length);
  }

  positionAt(offset: number): { line: number; column: number } {
    const line = partitionPoint(this.#lines(), (start) => start <= offset) - 1;
    return { line, column: offset - this.offsetAt(line, 0) };
  }

  #lines(): Int32Array {
    if (this.#lineStarts) return this.#lineStarts;
    let count = 1;
    for (const _ of this.text.matchAll(LINE_END)) count++;
    this.#lineStarts = new Int32Array(count);
    count = 1;
    for (const end of this.text.matchAll(LINE_END)) this.#lineStarts[count++] = end.index + end[0].length;
    return this.#lineStarts;
  }
}

/** An original source. `name` is an absolute path, a URL, or else a label. */
export class SourceText extends TracedText {
  constructor(
    readonly name: string,
    text: string,
    /** How it was decoded, if it was read as bytes. */
    readonly decoding?: Omit<DecodedText, 'text'>,
  ) {
    super(text);
  }

  trace(offset: number): Origin {
    return { source: this, offset };
  }
}

/**
 * Decodes a source. CRLF becomes LF, which means the same in CSS and JavaScript, so that every checkout builds
 * the same bytes. An encoding declaration is changed to UTF-8, since all output is saved in that.
 * @param fallback The encoding of undeclared bytes that are not UTF-8.
 */
export function sourceOf(name: string, data: Uint8Array | string, fallback?: string | null): SourceText {
  const tidy = (text: string): string => declaringUtf8(text).replaceAll('\r\n', '\n');
  if (typeof data === 'string') return new SourceText(name, tidy(data));
  const { text, ...decoding } = decode(data, fallback);
  return new SourceText(name, tidy(text), decoding);
}
