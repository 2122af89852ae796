import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { sizeLimit } from './size-limits.js';

/** Shares the memory and the thread among the jobs of one build. */
export class BuildScheduler {
  readonly #running = new Set<Promise<unknown>>();
  #bytesInUse = 0;
  #lastYield = Promise.resolve();
  #esbuildRuns = 0;

  /** Runs a job once its sources fit in memory beside those of the running jobs. A large one waits to run alone. */
  async withRoomFor<Result>(size: number, job: () => Promise<Result>): Promise<Result> {
    while (this.#running.size > 0 && this.#bytesInUse + size > sizeLimit('output') / 2)
      await Promise.race(this.#running);
    this.#bytesInUse += size;
    const result = job();
    // A failure goes to the job's own caller, and not to the jobs that wait.
    const ended: Promise<unknown> = Promise.allSettled([result]).then(() => {
      this.#bytesInUse -= size;
      this.#running.delete(ended);
    });
    this.#running.add(ended);
    return result;
  }

  /**
   * Await this before work that blocks the thread, such as Sass. esbuild runs in its own process, but stalls until our
   * plugins have answered it.
   */
  yieldToEsbuild(): Promise<void> {
    this.#lastYield = this.#lastYield.then(async () => {
      await nextTurn();
      await nextTurn();
      if (this.#esbuildRuns > 0) for (let count = 0; count < 3; count++) await sleep(1);
    });
    return this.#lastYield;
  }

  /** Awaits a run of esbuild. Meanwhile, `yieldToEsbuild` waits longer. */
  async whileBundling<Result>(run: Promise<Result>): Promise<Result> {
    this.#esbuildRuns++;
    try {
      return await run;
    } finally {
      this.#esbuildRuns--;
    }
  }
}
