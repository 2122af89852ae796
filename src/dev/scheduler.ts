import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Dependency } from '../pipeline/cache/dependencies.js';

/** An editor may write a file in several steps. */
const SETTLE_MS = 4;
/** After a file event, the check of all files waits this long, so that the browser gets that change first. */
const AFTER_EVENT_MS = 250;
const LEAST_POLL_MS = 200;
/** Polling takes at most this share of the time. Events of unrelated files, such as a log, may cause ten times as much. */
const POLL_SHARE = 0.007;

interface SchedulerSettings {
  /** Checks these dependencies, or all, and returns the rebuild that it started, if any. */
  look(only?: Iterable<Dependency>): Promise<void> | null;
  /** Whether a page is waiting to hear of changes. If none is, polling stops until the next request. */
  isWatched(): boolean;
  onError(error: unknown): void;
}

/** Decides when files are checked for changes. One check and its rebuild run at a time, and no timer keeps the process alive. */
export class Scheduler {
  readonly #settings: SchedulerSettings;
  readonly #touched = new Set<Dependency>();
  #last: Promise<void> = Promise.resolve();
  /** A check of all files that is queued and has not begun. */
  #coming: Promise<void> | null = null;
  #cost = 0;
  #settling: NodeJS.Timeout | undefined;
  #poll: NodeJS.Timeout | undefined;
  #pollAt = Number.POSITIVE_INFINITY;
  #isStopped = false;

  constructor(settings: SchedulerSettings) {
    this.#settings = settings;
  }

  /** Resolves when all running and queued work has ended. It never rejects. */
  get pending(): Promise<void> {
    return this.#last;
  }

  run(work: () => Promise<void> | null): Promise<void> {
    this.#last = this.#last
      .then(() => (this.#isStopped ? undefined : (work() ?? undefined)))
      .catch(this.#settings.onError);
    return this.#last;
  }

  /** Resolves when all that was saved before the call has been built. */
  lookNow(): Promise<void> {
    this.#coming ??= this.run(async () => {
      // Requests that arrive together share one check.
      await nextTurn();
      this.#coming = null;
      const started = performance.now();
      const work = this.#settings.look();
      if (!work) this.#cost = performance.now() - started;
      await work;
    });
    return this.#coming;
  }

  /** @param dependency The file that an event names, if it is one that is followed. */
  touched(dependency: Dependency | null): void {
    if (dependency === null) {
      this.#lookIn(Math.max(5 * SETTLE_MS, this.#cost / (10 * POLL_SHARE)));
      return;
    }
    this.#touched.add(dependency);
    this.#settling ??= setTimeout(() => {
      const only = [...this.#touched];
      this.#touched.clear();
      this.#settling = undefined;
      void this.run(() => this.#settings.look(only)).then(() => this.#lookIn(AFTER_EVENT_MS));
    }, SETTLE_MS).unref();
  }

  /** To be called when a page begins to wait. */
  poll(): void {
    this.#lookIn(Math.max(LEAST_POLL_MS, this.#cost / POLL_SHARE));
  }

  stop(): Promise<void> {
    this.#isStopped = true;
    clearTimeout(this.#settling);
    clearTimeout(this.#poll);
    return this.#last;
  }

  #lookIn(delay: number): void {
    const at = performance.now() + delay;
    if (this.#isStopped || at >= this.#pollAt) return;
    clearTimeout(this.#poll);
    this.#pollAt = at;
    this.#poll = setTimeout(async () => {
      this.#pollAt = Number.POSITIVE_INFINITY;
      await this.lookNow();
      if (this.#settings.isWatched()) this.poll();
    }, delay).unref();
  }
}
