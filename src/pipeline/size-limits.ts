import { getHeapStatistics } from 'node:v8';
import { AssetryError } from '../support/errors.js';
import { displayName } from './text/location.js';

const MIB = 2 ** 20;
/** Node's default heap is at least this large, unless the machine has little memory. */
const ROOMY_HEAP = 2048 * MIB;

/** On a smaller heap, sources may take 1/N of it. A compiler that runs in Node needs far more room, for its syntax tree. */
const SHARES = { output: 16, compiler: 512 };
const SOURCE_MAP_SHARE = 200;

/** The most bytes of source that one joined output, or one run of a compiler, may have. */
export function sizeLimit(reader: keyof typeof SHARES): number {
  const heap = getHeapStatistics().heap_size_limit;
  return Math.floor(heap / (heap < ROOMY_HEAP ? SHARES[reader] : 8));
}

function mib(bytes: number): string {
  return `${(bytes / MIB).toFixed(1)} MiB`;
}

/** The warning for sources too large for a source map, or null. Making a map takes up to a hundred times their size. */
export function tooLargeToMap(name: string, size: number): string | null {
  const limit = getHeapStatistics().heap_size_limit / SOURCE_MAP_SHARE;
  if (size <= limit) return null;
  return `${name} has no source map: its sources have ${mib(size)}, and Node's heap allows a map for up to ${mib(limit)}. To get one, split the sources, or raise Node's --max-old-space-size.`;
}

/** Limits the text that one piece of work holds at once. If it filled the heap, Node would abort and name no file. */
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
    const what = this.#reader === 'output' ? 'joined sources' : 'one run of a compiler';
    this.refusal = new AssetryError(
      'ERR_TOO_LARGE',
      `${displayName(name)}: has ${mib(this.#total)}${others}, and Node's heap allows ${mib(this.#limit)} for ${what}. Split it, or give Node more memory, as with NODE_OPTIONS=--max-old-space-size=4096.`,
    );
    throw this.refusal;
  }
}
