import { getHeapStatistics } from 'node:v8';
import { AssetryError } from '../support/errors.js';
import { displayName } from './text/location.js';

const MIB = 2 ** 20;
/** Node's default where memory is plentiful is 2 or 4 GiB. */
const ROOMY_HEAP = 2048 * MIB;

/** The share of a smaller heap that a text may have, by what reads it. Compilers that run in Node keep its whole tree. */
const SHARES = { output: 16, compiler: 512 };
const SOURCE_MAP_SHARE = 200;

function sizeLimit(reader: keyof typeof SHARES): number {
  const heap = getHeapStatistics().heap_size_limit;
  return Math.floor(heap / (heap < ROOMY_HEAP ? SHARES[reader] : 8));
}

function mib(bytes: number): string {
  return `${(bytes / MIB).toFixed(1)} MiB`;
}

/** Why a text of this size gets no source map, or null if it gets one. A map takes up to a hundred times its room. */
export function tooLargeToMap(name: string, size: number): string | null {
  const limit = getHeapStatistics().heap_size_limit / SOURCE_MAP_SHARE;
  if (size <= limit) return null;
  return `${name} has no source map: it is made from ${mib(size)}, and with this heap the limit for a map is ${mib(limit)}. To get one, split the sources, or raise Node's --max-old-space-size.`;
}

/** Counts the text that one piece of work holds at once. Node would abort, without a name, if it filled the heap. */
export class SizeBudget {
  readonly #sizes = new Map<string, number>();
  readonly #reader: keyof typeof SHARES;
  readonly #limit: number;
  #total = 0;
  refusal: AssetryError | undefined;

  constructor(reader: keyof typeof SHARES) {
    this.#reader = reader;
    this.#limit = sizeLimit(reader);
  }

  /** @throws {AssetryError} `ERR_TOO_LARGE` */
  count(name: string, size: number): void {
    this.#total += size - (this.#sizes.get(name) ?? 0);
    this.#sizes.set(name, size);
    if (this.#total <= this.#limit) return;
    const others = this.#sizes.size > 1 ? ' with the sources before it' : '';
    const what = this.#reader === 'output' ? 'what is joined' : 'what one compiler reads';
    this.refusal = new AssetryError(
      'ERR_TOO_LARGE',
      `${displayName(name)}: has ${mib(this.#total)}${others}, and with this heap the limit for ${what} is ${mib(this.#limit)}. Split it, or give Node more, as with NODE_OPTIONS=--max-old-space-size=4096.`,
    );
    throw this.refusal;
  }
}

/** Gives a function that runs jobs side by side while their sources fit the limit together, and else in turn. */
export function sizeGate(): <Result>(size: number, job: () => Promise<Result>) => Promise<Result> {
  const running = new Set<Promise<unknown>>();
  let held = 0;
  return async (size, job) => {
    while (running.size > 0 && held + size > sizeLimit('output') / 2) await Promise.race(running);
    held += size;
    const result = job();
    // The job's own caller gets its failure.
    const ended: Promise<unknown> = Promise.allSettled([result]).then(() => {
      held -= size;
      running.delete(ended);
    });
    running.add(ended);
    return result;
  };
}
