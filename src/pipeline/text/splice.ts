import { partitionPoint } from '../../support/partition-point.js';
import type { Span } from '../../syntax/span.js';
import { type Origin, TracedText } from './traced-text.js';

/** A stretch of a text. With `instead`, that is written in its place. */
interface Slice extends Span {
  readonly of: TracedText;
  readonly instead?: string;
}

export type Part = string | TracedText | Slice;

export interface Edit extends Span {
  readonly instead: string;
}

/** A text that was only cut and joined. */
export class CopiedText extends TracedText {
  readonly #parts: readonly Part[];
  readonly #starts: number[] = [];

  constructor(parts: readonly Part[]) {
    const texts = parts.map(textOf);
    super(texts.join(''));
    this.#parts = parts;
    let start = 0;
    for (const { length } of texts) {
      this.#starts.push(start);
      start += length;
    }
  }

  trace(offset: number): Origin | null {
    const place = this.inputAt(offset);
    return place?.input.trace(place.offset) ?? null;
  }

  /** Where an offset was before this step. All of a replacement leads to the start of what it replaced. */
  inputAt(offset: number): { input: TracedText; offset: number } | null {
    const index = partitionPoint(this.#starts, (start) => start <= offset) - 1;
    const part = this.#parts[index];
    if (part === undefined || typeof part === 'string') return null;
    const within = offset - (this.#starts[index] as number);
    if (part instanceof TracedText) return { input: part, offset: within };
    return { input: part.of, offset: part.start + (part.instead === undefined ? within : 0) };
  }
}

/** The parts one after the other. Each still leads to where it came from. */
export function splice(parts: readonly Part[]): TracedText {
  return parts.length === 1 && parts[0] instanceof TracedText ? parts[0] : new CopiedText(parts);
}

/** A text with stretches replaced. They must not overlap. */
export function edit(input: TracedText, edits: readonly Edit[]): TracedText {
  if (edits.length === 0) return input;
  const sorted = edits.toSorted((a, b) => a.start - b.start);
  const before = (index: number): Slice => ({
    of: input,
    start: sorted[index - 1]?.end ?? 0,
    end: sorted[index]?.start ?? input.text.length,
  });
  const parts = sorted.flatMap((change, index) => [before(index), { of: input, ...change }]);
  return new CopiedText([...parts, before(sorted.length)]);
}

function textOf(part: Part): string {
  if (typeof part === 'string') return part;
  if (part instanceof TracedText) return part.text;
  return part.instead ?? part.of.text.slice(part.start, part.end);
}
