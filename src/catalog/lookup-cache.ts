const MOST_HITS = 10_000;
const MOST_MISSES = 1000;
const LONGEST_KEY = 1024;

type Level = Map<unknown, unknown>;

function levelAt(level: Level, key: unknown): Level {
  const next = (level.get(key) as Level | undefined) ?? new Map();
  level.set(key, next);
  return next;
}

/** Caches resources by the lookup's arguments. It nests maps, since joining a key would cost more than the lookup. */
export class Hits<Value> {
  readonly #root: Level = new Map();
  #count = 0;

  get(
    vendor: unknown,
    product: unknown,
    name: unknown,
    version: unknown,
    variant: unknown,
  ): Value | undefined {
    const products = this.#root.get(vendor) as Level | undefined;
    const names = products?.get(product) as Level | undefined;
    const variants = names?.get(name) as Level | undefined;
    return (variants?.get(variant) as Level | undefined)?.get(version) as Value | undefined;
  }

  set(
    vendor: unknown,
    product: unknown,
    name: unknown,
    version: unknown,
    variant: unknown,
    value: Value,
  ): void {
    // Any number of ranges can match one release, and they may come from requests, so the cache needs a limit.
    if (++this.#count > MOST_HITS) {
      this.#root.clear();
      this.#count = 1;
    }
    [vendor, product, name, variant].reduce<Level>(levelAt, this.#root).set(version, value);
  }
}

export interface Miss<Failure> {
  readonly error: Failure;
  reported: boolean;
}

/** Caches the latest failed lookups, so that each is resolved and reported only once. */
export class Misses<Failure> {
  readonly #known = new Map<string, Miss<Failure>>();

  get(key: string): Miss<Failure> | undefined {
    return this.#known.get(key.slice(0, LONGEST_KEY));
  }

  add(key: string, error: Failure): Miss<Failure> {
    if (this.#known.size >= MOST_MISSES) this.#known.delete(this.#known.keys().next().value as string);
    const miss = { error, reported: false };
    // A slice would keep the whole of a long key alive, so it is copied.
    this.#known.set(key.length > LONGEST_KEY ? structuredClone(key.slice(0, LONGEST_KEY)) : key, miss);
    return miss;
  }
}
