import { decodeText } from '../../support/decode-text.js';

/** A place in a text as its author wrote it. */
export interface Origin {
  readonly source: SourceText;
  readonly offset: number;
  /** The identifier that stood there, if a filter renamed it. */
  name: string | null;
}

/** A text that knows where each part of it came from. Messages, source maps and `url()` all ask it. */
export abstract class TracedText {
  #lineStarts: number[] | undefined;

  constructor(readonly text: string) {}

  /** Null for text that nobody wrote. */
  abstract trace(offset: number): Origin | null;

  /** The offsets that deserve an entry in a source map, ascending. */
  abstract marks(): ArrayLike<number>;

  get lineStarts(): readonly number[] {
    if (!this.#lineStarts) {
      this.#lineStarts = [0];
      const ends = /\r\n?|[\n\u2028\u2029]/g;
      while (ends.test(this.text)) this.#lineStarts.push(ends.lastIndex);
    }
    return this.#lineStarts;
  }

  /** Lines and columns count from 0 here. */
  offsetAt(line: number, column: number): number {
    return Math.min((this.lineStarts[line] ?? this.text.length) + column, this.text.length);
  }

  lineAt(offset: number): number {
    return lastUpTo(this.lineStarts, offset);
  }
}

/** The index of the last number that is at most `value`, or -1. It runs for each token, too often for a callback. */
export function lastUpTo(sorted: ArrayLike<number>, value: number): number {
  let low = -1;
  for (let high = sorted.length - 1; low < high; ) {
    const middle = (low + high + 1) >> 1;
    if ((sorted[middle] as number) <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** A text as it was written. `name` is an absolute path, a URL, or a label where there is neither. */
export class SourceText extends TracedText {
  constructor(
    readonly name: string,
    text: string,
  ) {
    super(text);
  }

  trace(offset: number): Origin {
    return { source: this, offset, name: null };
  }

  marks(): number[] {
    const marks: number[] = [];
    let inWord = false;
    for (let offset = 0; offset < this.text.length; offset++) {
      const code = this.text.charCodeAt(offset);
      const isWord = code > 127 || WORD[code] === true;
      if (code > 32 && !(isWord && inWord)) marks.push(offset);
      inWord = isWord;
    }
    return marks;
  }
}

const WORD = Array.from({ length: 128 }, (_, code) => /[\w$]/.test(String.fromCharCode(code)));

/** Line ends become `\n`, as CSS and JavaScript read them anyway, so that every checkout builds the same bytes. */
export function sourceOf(name: string, data: Uint8Array | string): SourceText {
  const text = typeof data === 'string' ? data : decodeText(data);
  return new SourceText(name, text.replaceAll('\r\n', '\n'));
}
