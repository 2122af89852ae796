import { pipeline } from 'node:stream/promises';
import { CODINGS, type Coding } from './codings.js';
import { type Content, piecesOf } from './content.js';
import type { Queue } from './queue.js';

/** Above this, Brotli's best would keep the first request waiting for seconds. */
const BEST_UP_TO = 256 * 1024;
/** About what the objects around the bytes take, so that empty files count too. */
const OVERHEAD = 2048;
const MARK_SIZE = 72;

/** What a kept content needs of its cache. */
export interface Keeper {
  readonly encodeUpTo: number;
  readonly compressing: Queue;
  grown(content: KeptContent, bytes: number): void;
  drop(content: KeptContent): void;
}

/** A file's content in the cache, with its compressed forms. */
export class KeptContent {
  readonly key: string;
  /** Replaced by an equal one when the file is read again. */
  source: Content;
  /** The file's stamp when it was read, or null where it was too new for that to be trusted. */
  stamp: string | null = null;
  isKept = false;
  weight: number;
  readonly #keeper: Keeper;
  readonly #encoded: { [Name in Coding]?: Promise<Uint8Array> } = {};

  constructor(key: string, source: Content, keeper: Keeper) {
    this.key = key;
    this.source = source;
    this.weight = OVERHEAD + (source.bytes?.buffer.byteLength ?? source.marks.length * MARK_SIZE);
    this.#keeper = keeper;
  }

  get canEncode(): boolean {
    return this.source.size > 0 && this.source.size <= this.#keeper.encodeUpTo;
  }

  /** Made once, on Node's worker threads, however many ask at the same time. */
  encoded(coding: Coding): Promise<Uint8Array> {
    this.#encoded[coding] ??= this.#keeper.compressing(() => this.#compress(coding));
    return this.#encoded[coding];
  }

  async *pieces(start: number, end: number, onFault: (error: unknown) => void): AsyncGenerator<Uint8Array> {
    const pieces = piecesOf(this.source, start, end);
    // Only the reading is guarded: what is thrown in at `yield` is the client's leaving, and no fault.
    const fail = (error: unknown): never => {
      this.#keeper.drop(this);
      onFault(error);
      throw error;
    };
    for (let next = await pieces.next().catch(fail); !next.done; next = await pieces.next().catch(fail))
      yield next.value;
  }

  async #compress(coding: Coding): Promise<Uint8Array> {
    const { size } = this.source;
    const chunks: Buffer[] = [];
    try {
      await pipeline(
        piecesOf(this.source),
        CODINGS[coding].compressor(size, size <= BEST_UP_TO),
        async (output) => {
          for await (const chunk of output) chunks.push(chunk as Buffer);
        },
      );
    } catch (error) {
      this.#keeper.drop(this);
      throw error;
    }
    const joined = Buffer.allocUnsafeSlow(chunks.reduce((sum, chunk) => sum + chunk.length, 0));
    chunks.reduce((offset, chunk) => offset + chunk.copy(joined, offset), 0);
    this.#keeper.grown(this, joined.length);
    return joined;
  }
}
