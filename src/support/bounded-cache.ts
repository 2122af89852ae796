const LONGEST_KEY = 16_384;

/** A cache that request data cannot grow without limit. When it is full, it is emptied. */
export class BoundedCache<Value> {
  /** A key's first use stores null, and its second stores the value. Most keys never come a second time. */
  readonly #values = new Map<string, Value | null>();
  readonly #capacity: number;
  readonly #sizeOf: (value: Value) => number;
  #used = 0;

  /** The capacity and the sizes are estimates in kilobytes. */
  constructor(capacity: number, sizeOf: (value: Value) => number) {
    this.#capacity = capacity;
    this.#sizeOf = sizeOf;
  }

  /** The cached value for a key, or else the result of `make`. A null key bypasses the cache. */
  get(key: string | null, make: () => Value): Value {
    if (key === null || key.length > LONGEST_KEY) return make();
    const known = this.#values.get(key);
    if (known) return known;

    const value = make();
    const size = known === null ? this.#sizeOf(value) : 0.25 + key.length / 256;
    if (size > this.#capacity) return value;
    if (this.#used + size > this.#capacity) {
      this.#values.clear();
      this.#used = 0;
    }
    this.#values.set(key, known === null ? value : null);
    this.#used += size;
    return value;
  }
}
