const LONGEST_KEY = 16_384;

/** A cache that request data cannot grow without end: when it is full, it starts again. */
export class BoundedCache<Value> {
  /** Null for a key that was asked for once. Most of those never come again, so their values are not kept. */
  readonly #values = new Map<string, Value | null>();
  readonly #capacity: number;
  readonly #sizeOf: (value: Value) => number;
  #used = 0;

  /** The capacity and the sizes are rough kilobytes. */
  constructor(capacity: number, sizeOf: (value: Value) => number) {
    this.#capacity = capacity;
    this.#sizeOf = sizeOf;
  }

  /** The value under a key, made first if there is none. A value without a key is not kept. */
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
