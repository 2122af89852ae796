import { readFileSync, statSync } from 'node:fs';
import { AssetryError, isFileError } from './errors.js';
import { hasSettled, stampOf } from './file-stamp.js';
import { entryType } from './paths.js';

const INTERVAL_MS = 500;
const LARGEST_COMPARED = 32 * 1024 * 1024;
const MOST_ABSENCES = 1000;

interface Tracked {
  readonly path: string;
  readonly isUnchanged: () => boolean;
  stamp: string | null;
}

/** Null while the file is too new for its stamp to be trusted. */
function settledStamp(path: string): string | null {
  try {
    const stats = statSync(path);
    return hasSettled(stats) ? stampOf(stats) : null;
  } catch (error) {
    if (isFileError(error)) return null;
    throw error;
  }
}

/**
 * Detects changes to the files and folders that a result depends on. It polls only when asked, so it needs no
 * timer or watcher, and works where file events do not (network and container mounts).
 */
export class ChangeTracker {
  readonly #tracked = new Map<string, Tracked>();
  #absences = 0;
  #checked = performance.now();

  /** `isUnchanged` compares contents. It is called only if the path's stamp has changed or is too new to trust. */
  track(path: string, isUnchanged: () => boolean, key: string = path): void {
    if (!this.#tracked.has(key)) this.#tracked.set(key, { path, isUnchanged, stamp: null });
  }

  /** Tracks a file's creation, deletion and content. Call it before reading the file. */
  trackFile(file: string): void {
    // A file this large is refused without being read, so comparing its size is enough.
    const read = (): string | number | null => {
      const size = entryType(file) === 'file' ? statSync(file).size : null;
      return size === null || size > LARGEST_COMPARED ? size : readFileSync(file, 'latin1');
    };
    const first = read();
    this.track(file, () => read() === first);
  }

  /** Tracks a lookup that found nothing. */
  trackAbsence(isStillAbsent: () => boolean): void {
    // Request data can cause any number of failed lookups. Past the limit, the next check reports a change.
    const key = `absence ${Math.min(++this.#absences, MOST_ABSENCES)}`;
    this.track('', this.#absences < MOST_ABSENCES ? isStillAbsent : () => false, key);
  }

  /** Whether anything has changed. Checks the disk at most twice a second, unless `now` is true. */
  hasChanged(now = false): boolean {
    if (!now && performance.now() - this.#checked < INTERVAL_MS) return false;
    for (const tracked of this.#tracked.values()) {
      const stamp = settledStamp(tracked.path);
      if (stamp !== null && stamp === tracked.stamp) continue;
      try {
        if (!tracked.isUnchanged()) return true;
      } catch (error) {
        // The path was readable before, so a failure means that it has changed.
        if (isFileError(error) || error instanceof AssetryError) return true;
        throw error;
      }
      tracked.stamp = stamp;
    }
    this.#checked = performance.now();
    return false;
  }
}
