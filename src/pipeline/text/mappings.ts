// The `mappings` field of a source map. The usual codec makes an array for each token of a bundle,
// and collecting those took as long as esbuild did to compile it; this one works on flat numbers.

const DIGITS = Buffer.from('ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/');
const VALUES = Uint8Array.from({ length: 128 }, (_, code) => Math.max(0, DIGITS.indexOf(code)));
const COMMA = 44;
const SEMICOLON = 59;
const MORE = 32;

/** A map's segments. Each has its offset in the generated text, and four numbers in `fields`. */
export interface Segments {
  readonly offsets: Int32Array;
  /** Source, line, column and name. A source or name that is absent is -1. */
  readonly fields: Int32Array;
}

export function readMappings(mappings: string, lineStarts: readonly number[]): Segments {
  let most = 1;
  for (let index = 0; index < mappings.length; index++) {
    const code = mappings.charCodeAt(index);
    if (code === COMMA || code === SEMICOLON) most++;
  }
  const offsets = new Int32Array(most);
  const fields = new Int32Array(most * 4);
  // Each number is stored as its difference from the last of its kind.
  const state = new Int32Array(5);
  let count = 0;
  let line = 0;
  let field = 0;
  let value = 0;
  let shift = 0;
  for (let index = 0; index <= mappings.length && line < lineStarts.length; index++) {
    const code = index < mappings.length ? mappings.charCodeAt(index) : SEMICOLON;
    if (code !== COMMA && code !== SEMICOLON) {
      const digit = VALUES[code] ?? 0;
      value |= (digit & 31) << shift;
      shift += 5;
      if (digit & MORE) continue;
      state[field] = (state[field] as number) + (value & 1 ? -(value >>> 1) : value >>> 1);
      field++;
      value = shift = 0;
      continue;
    }
    if (field > 0) {
      offsets[count] = (lineStarts[line] as number) + (state[0] as number);
      const at = 4 * count++;
      fields[at] = field > 1 ? (state[1] as number) : -1;
      fields[at + 1] = state[2] as number;
      fields[at + 2] = state[3] as number;
      fields[at + 3] = field > 4 ? (state[4] as number) : -1;
    }
    field = 0;
    if (code === SEMICOLON) {
      line++;
      state[0] = 0;
    }
  }
  return { offsets: offsets.subarray(0, count), fields };
}

/** Takes segments in the order of the generated text. */
export class MappingsWriter {
  #bytes = Buffer.allocUnsafe(4096);
  #length = 0;
  #line = 0;
  #lineIsEmpty = true;
  readonly #state = new Int32Array(5);

  /** Starts a segment. Without a call of `from`, it says that the text has no source. */
  at(line: number, column: number): void {
    const needed = this.#length + (line - this.#line) + 40;
    if (needed > this.#bytes.length) this.#bytes = Buffer.concat([this.#bytes], needed * 2);
    for (; this.#line < line; this.#line++) {
      this.#bytes[this.#length++] = SEMICOLON;
      this.#state[0] = 0;
      this.#lineIsEmpty = true;
    }
    if (!this.#lineIsEmpty) this.#bytes[this.#length++] = COMMA;
    this.#lineIsEmpty = false;
    this.#write(0, column);
  }

  /** @param name -1 for none. */
  from(source: number, line: number, column: number, name: number): void {
    this.#write(1, source);
    this.#write(2, line);
    this.#write(3, column);
    if (name >= 0) this.#write(4, name);
  }

  toString(): string {
    return this.#bytes.toString('latin1', 0, this.#length);
  }

  #write(field: number, value: number): void {
    const change = value - (this.#state[field] as number);
    this.#state[field] = value;
    let rest = change < 0 ? (-change << 1) | 1 : change << 1;
    for (; rest >= MORE; rest >>>= 5) this.#bytes[this.#length++] = DIGITS[(rest & 31) | MORE] as number;
    this.#bytes[this.#length++] = DIGITS[rest] as number;
  }
}
