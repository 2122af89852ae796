import { type Stats, statSync } from 'node:fs';
import { hasSettled, stampOf } from '../../support/file-stamp.js';
import { remember } from '../../support/maps.js';
import { type CacheBudget, CachedFile } from './cached-file.js';
import { readHashedFile, unreadable } from './hashed-file.js';
import { queue } from './queue.js';

/** Even a cache of size 0 keeps the digests of streamed files, since computing one means reading the whole file. */
const LEAST_SIZE = 1024 * 1024;
const LARGEST_BUFFER = 256 * 1024 * 1024;

/** Caches the most recently requested files, within a budget of bytes. */
export class FileCache implements CacheBudget {
  readonly encodeUpTo: number;
  // Two of Node's four worker threads stay free for reading.
  readonly compressing = queue(2);
  readonly #reading = queue(16);
  readonly #holdUpTo: number;
  readonly #size: number;
  readonly #onDrop: () => void;
  /** Least recently used first. */
  readonly #kept = new Map<string, CachedFile>();
  readonly #loading = new Map<string, Promise<CachedFile>>();
  #weight = 0;

  constructor(size: number, onDrop: () => void) {
    this.#size = Math.max(size, LEAST_SIZE);
    this.#holdUpTo = Math.min(size / 16, LARGEST_BUFFER);
    this.encodeUpTo = Math.min(size / 2, LARGEST_BUFFER);
    this.#onDrop = onDrop;
  }

  /**
   * The file as it is now, hashed with `algorithm` too.
   * @throws {AssetryError} `ERR_FILE_MISSING` or `ERR_UNREADABLE`
   */
  get(path: string, algorithm: string | null): CachedFile | Promise<CachedFile> {
    const key = `${algorithm} ${path}`;
    let stats: Stats;
    try {
      stats = statSync(path);
    } catch (cause) {
      throw unreadable(path, cause);
    }
    const stamp = stampOf(stats);
    const kept = this.#kept.get(key);
    if (kept?.stamp === stamp) return this.#keep(kept);

    const loadKey = `${stamp} ${key}`;
    return remember(this.#loading, loadKey, async () => {
      const streamed = stats.size > this.#holdUpTo;
      // A streamed file is checked piece by piece as it goes out, so a recent stamp can be trusted.
      const settled = streamed || hasSettled(stats);
      const read = () => readHashedFile(path, algorithm, this.#holdUpTo);
      // A large file would hold its place in the queue for seconds.
      const source = await (streamed ? read() : this.#reading(read)).finally(() =>
        this.#loading.delete(loadKey),
      );
      const earlier = this.#kept.get(key);
      const same = earlier?.source.digest.text === source.digest.text;
      if (earlier && !same) this.drop(earlier);
      const content = earlier && same ? earlier : new CachedFile(key, source, this);
      content.source = { ...content.source, modified: source.modified, hasOwnTime: source.hasOwnTime };
      content.stamp = settled ? stamp : null;
      return this.#keep(content);
    });
  }

  grown(content: CachedFile, bytes: number): void {
    content.weight += bytes;
    if (content.isCached) this.#makeRoom(bytes);
  }

  drop(content: CachedFile): void {
    if (!content.isCached) return;
    content.isCached = false;
    this.#kept.delete(content.key);
    this.#weight -= content.weight;
    this.#onDrop();
  }

  #keep(content: CachedFile): CachedFile {
    const added = content.isCached ? 0 : content.weight;
    content.isCached = true;
    this.#kept.delete(content.key);
    this.#kept.set(content.key, content);
    this.#makeRoom(added);
    return content;
  }

  #makeRoom(added: number): void {
    this.#weight += added;
    for (const oldest of this.#kept.values()) {
      if (this.#weight <= this.#size) return;
      this.drop(oldest);
    }
  }
}
