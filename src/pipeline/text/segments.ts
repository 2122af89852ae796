const DIGITS = Buffer.from('ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/');
const [COMMA, SEMICOLON] = [0x2c, 0x3b];
const FIELDS = 5;

/** A column, and where it leads. `source` and `name` are indexes, or -1 where it has none. */
export interface Segment {
  readonly column: number;
  readonly source: number;
  readonly sourceLine: number;
  readonly sourceColumn: number;
  readonly name: number;
}

/** The `mappings` of a source map in one typed array. As objects, those of a large bundle would fill the heap. */
export class Segments {
  readonly #fields: Int32Array;
  /** The index of each line's first segment, and then their number. */
  readonly #starts: Int32Array;

  constructor(mappings: string) {
    const values = new Uint8Array(128);
    for (const [value, digit] of DIGITS.entries()) values[digit] = value;
    let [most, lines] = [1, 1];
    for (let at = 0; at < mappings.length; at++) {
      const code = mappings.charCodeAt(at);
      if (code === SEMICOLON) lines++;
      if (code === SEMICOLON || code === COMMA) most++;
    }
    this.#fields = new Int32Array(most * FIELDS);
    this.#starts = new Int32Array(lines + 1);

    const state = new Int32Array(FIELDS);
    let [count, line, field, value, shift] = [0, 0, 0, 0, 0];
    for (let at = 0; at <= mappings.length; at++) {
      const code = at < mappings.length ? mappings.charCodeAt(at) : SEMICOLON;
      if (code !== COMMA && code !== SEMICOLON) {
        const digit = values[code] ?? 0;
        value |= (digit & 31) << shift;
        shift += 5;
        if (digit & 32) continue;
        state[field] = (state[field] as number) + (value & 1 ? -(value >>> 1) : value >>> 1);
        field++;
        value = shift = 0;
        continue;
      }
      for (let index = 0; field > 0 && index < FIELDS; index++)
        this.#fields[count * FIELDS + index] = index < field ? (state[index] as number) : -1;
      if (field > 0) count++;
      field = 0;
      if (code === COMMA) continue;
      this.#sort(this.startOf(line), count);
      this.#starts[++line] = count;
      state[0] = 0;
    }
  }

  get lines(): number {
    return this.#starts.length - 1;
  }

  /** The index of the first segment in a line or after it. */
  startOf(line: number): number {
    return this.#starts[Math.min(line, this.lines)] as number;
  }

  /** The index of the last segment up to a position, which may be in an earlier line. -1 where there is none. */
  indexAt(line: number, column: number): number {
    let low = this.startOf(line);
    for (let high = this.startOf(line + 1); low < high; ) {
      const middle = (low + high) >>> 1;
      if (this.#field(middle, 0) <= column) low = middle + 1;
      else high = middle;
    }
    return low - 1;
  }

  at(index: number): Segment {
    return {
      column: this.#field(index, 0),
      source: this.#field(index, 1),
      sourceLine: this.#field(index, 2),
      sourceColumn: this.#field(index, 3),
      name: this.#field(index, 4),
    };
  }

  #field(index: number, field: number): number {
    return this.#fields[index * FIELDS + field] as number;
  }

  /** The standard allows a line's segments in any order. */
  #sort(start: number, end: number): void {
    let sorted = start + 1;
    while (sorted < end && this.#field(sorted - 1, 0) <= this.#field(sorted, 0)) sorted++;
    if (sorted >= end) return;
    const rows = Array.from({ length: end - start }, (_, row) =>
      this.#fields.slice((start + row) * FIELDS, (start + row + 1) * FIELDS),
    ).sort((a, b) => (a[0] as number) - (b[0] as number));
    for (const [row, fields] of rows.entries()) this.#fields.set(fields, (start + row) * FIELDS);
  }
}

/** Writes `mappings` segment by segment, in the order of the text, and keeps only the bytes. */
export class SegmentWriter {
  readonly #full: Buffer[] = [];
  #chunk = Buffer.allocUnsafe(65_536);
  #length = 0;
  #line = 0;
  /** The last segment of this line. */
  #last: Segment | null = null;
  readonly #state = [0, 0, 0, 0, 0];

  /** Leaves out a segment that says nothing new. */
  add(line: number, segment: Segment): void {
    for (; this.#line < line; this.#line++) {
      this.#put(SEMICOLON);
      this.#last = null;
      this.#state[0] = 0;
    }
    const { column, source, sourceLine, sourceColumn, name } = segment;
    const last = this.#last;
    const isSamePlace =
      last?.sourceLine === sourceLine && last.sourceColumn === sourceColumn && last.name === name;
    if (source === (last?.source ?? -1) && (source < 0 || isSamePlace)) return;
    if (last) this.#put(COMMA);
    this.#last = segment;
    this.#write(0, column);
    if (source < 0) return;
    this.#write(1, source);
    this.#write(2, sourceLine);
    this.#write(3, sourceColumn);
    if (name >= 0) this.#write(4, name);
  }

  chunks(): Buffer[] {
    return [...this.#full, this.#chunk.subarray(0, this.#length)];
  }

  #write(field: number, value: number): void {
    const change = value - (this.#state[field] as number);
    this.#state[field] = value;
    let rest = change < 0 ? (-change << 1) | 1 : change << 1;
    for (; rest > 31; rest >>>= 5) this.#put(DIGITS[(rest & 31) | 32] as number);
    this.#put(DIGITS[rest] as number);
  }

  #put(byte: number): void {
    if (this.#length === this.#chunk.length) {
      this.#full.push(this.#chunk);
      this.#chunk = Buffer.allocUnsafe(this.#length);
      this.#length = 0;
    }
    this.#chunk[this.#length++] = byte;
  }
}
