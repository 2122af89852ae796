import { type Coding, compress } from './codings.js';
import { type HashedFile, piecesOf } from './hashed-file.js';
import type { Queue } from './queue.js';
import { checkedContentType } from './served-text.js';

/** Above this size, Brotli's highest quality would keep the first request waiting for seconds. */
const BEST_UP_TO = 256 * 1024;
/** Roughly the memory of an entry without its bytes, so that empty files count towards the budget too. */
const OVERHEAD = 2048;
const DIGEST_SIZE = 72;

/** What a cached file needs of its cache. */
export interface CacheBudget {
  readonly encodeUpTo: number;
  readonly compressing: Queue;
  grown(content: CachedFile, bytes: number): void;
  drop(content: CachedFile): void;
}

/** A file's content in the cache, with its compressed forms. */
export class CachedFile {
  /** The file's stamp when it was read, or null if it had changed so recently that its stamp could hide another change. */
  stamp: string | null = null;
  isCached = false;
  weight: number;
  readonly #encoded: { [Name in Coding]?: Promise<Uint8Array> } = {};
  /** By the type that the file is declared with. */
  readonly #contentTypes = new Map<string, string>();

  constructor(
    readonly key: string,
    /** Replaced by an equal one when the file is read again. */
    public source: HashedFile,
    readonly budget: CacheBudget,
  ) {
    this.weight = OVERHEAD + (source.bytes?.buffer.byteLength ?? source.pieceDigests.length * DIGEST_SIZE);
  }

  get canEncode(): boolean {
    return this.source.size > 0 && this.source.size <= this.budget.encodeUpTo;
  }

  async contentType(mime: string): Promise<string> {
    try {
      const type = this.#contentTypes.get(mime) ?? (await checkedContentType(mime, this.source));
      this.#contentTypes.set(mime, type);
      return type;
    } catch (error) {
      this.budget.drop(this);
      throw error;
    }
  }

  /** Made once, on Node's worker threads, however many ask at the same time. */
  encoded(coding: Coding): Promise<Uint8Array> {
    this.#encoded[coding] ??= this.budget.compressing(() => this.#compress(coding));
    return this.#encoded[coding];
  }

  async *pieces(start: number, end: number, onFault: (error: unknown) => void): AsyncGenerator<Uint8Array> {
    const pieces = piecesOf(this.source, start, end);
    // Only reading errors are faults. An error thrown in at `yield` just means that the client has left.
    const fail = (error: unknown): never => {
      this.budget.drop(this);
      onFault(error);
      throw error;
    };
    for (let next = await pieces.next().catch(fail); !next.done; next = await pieces.next().catch(fail))
      yield next.value;
  }

  async #compress(coding: Coding): Promise<Uint8Array> {
    try {
      const chunks: Buffer[] = await compress(this.source, coding, this.source.size <= BEST_UP_TO).toArray();
      // A buffer from Node's pool would keep all of the pool's block alive.
      const bytes = Buffer.allocUnsafeSlow(chunks.reduce((sum, chunk) => sum + chunk.length, 0));
      chunks.reduce((offset, chunk) => offset + chunk.copy(bytes, offset), 0);
      this.budget.grown(this, bytes.length);
      return bytes;
    } catch (error) {
      this.budget.drop(this);
      throw error;
    }
  }
}
