import { lastUpTo, type Origin, TracedText } from './traced-text.js';

/** A stretch of a text. With `instead`, that is written in its place. */
export interface Slice {
  readonly of: TracedText;
  readonly start: number;
  readonly end: number;
  readonly instead?: string;
}

export type Part = string | TracedText | Slice;

export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly parts: readonly Part[];
}

class SplicedText extends TracedText {
  readonly #slices: readonly (Slice | null)[];
  readonly #starts: number[] = [];
  // Traces come in runs, so the slice of the last one is nearly always right.
  #last = 0;

  constructor(parts: readonly Part[]) {
    const texts = parts.map(textOf);
    super(texts.join(''));
    this.#slices = parts.map(sliceOf);
    let offset = 0;
    for (const { length } of texts) {
      this.#starts.push(offset);
      offset += length;
    }
  }

  trace(offset: number): Origin | null {
    const starts = this.#starts;
    if (offset < (starts[this.#last] ?? 0) || offset >= (starts[this.#last + 1] ?? Number.POSITIVE_INFINITY))
      this.#last = lastUpTo(starts, offset);
    const slice = this.#slices[this.#last];
    if (!slice) return null;
    const within = slice.instead === undefined ? offset - (starts[this.#last] as number) : 0;
    return slice.of.trace(slice.start + within);
  }

  marks(): number[] {
    const marks: number[] = [];
    const known = new Map<TracedText, ArrayLike<number>>();
    this.#slices.forEach((slice, index) => {
      const at = this.#starts[index] as number;
      if (at === (this.#starts[index + 1] ?? this.text.length)) return;
      marks.push(at);
      if (!slice || slice.instead !== undefined) return;
      const inner = known.get(slice.of) ?? slice.of.marks();
      known.set(slice.of, inner);
      let next = lastUpTo(inner, slice.start) + 1;
      for (; (inner[next] ?? slice.end) < slice.end; next++)
        marks.push((inner[next] as number) - slice.start + at);
    });
    return marks;
  }
}

function sliceOf(part: Part): Slice | null {
  if (typeof part === 'string') return null;
  return part instanceof TracedText ? { of: part, start: 0, end: part.text.length } : part;
}

function textOf(part: Part): string {
  if (typeof part === 'string') return part;
  if (part instanceof TracedText) return part.text;
  return part.instead ?? part.of.text.slice(part.start, part.end);
}

/** The parts one after the other. Each still leads to where it came from. */
export function splice(parts: readonly Part[]): TracedText {
  return parts.length === 1 && parts[0] instanceof TracedText ? parts[0] : new SplicedText(parts);
}

/** A text with stretches replaced. They must not overlap. */
export function edit(text: TracedText, edits: readonly Edit[]): TracedText {
  if (edits.length === 0) return text;
  const parts: Part[] = [];
  let kept = 0;
  for (const change of edits.toSorted((a, b) => a.start - b.start)) {
    parts.push({ of: text, start: kept, end: change.start }, ...change.parts);
    kept = change.end;
  }
  return splice([...parts, { of: text, start: kept, end: text.text.length }]);
}
