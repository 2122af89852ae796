import type { Config } from '../config/config.js';
import { type BuildOptions, buildInMemory, contextFor } from '../pipeline/build/build.js';
import { buildCache } from '../pipeline/build/build-cache.js';
import type { JobResult, JobReuse } from '../pipeline/build/job.js';
import type { BuildContext } from '../pipeline/build-context.js';
import type { Cache } from '../pipeline/cache/cache.js';
import type { Watcher } from './watcher.js';

/** The watcher's name for all that a build reads outside its jobs, and for what a job that failed has read. */
const BUILD = 'build';
const JOB = 'job ';
const WRITE_AFTER_MS = 1000;

export function isOfBuild(owner: string): boolean {
  return owner === BUILD || owner.startsWith(JOB);
}

export type Outcome = { readonly warnings: readonly string[] } & (
  | { readonly result: JobResult }
  | { readonly result: null; readonly error: unknown }
);

/** Builds in memory. A job runs again only once the watcher has found it outdated, so the others cost nothing. */
export class DevBuilder {
  readonly #watcher: Watcher;
  readonly #options: BuildOptions;
  readonly #jobs = new Map<string, { result: JobResult; warnings: readonly string[] }>();
  /** What the filters made, until it is on disk for the next start. */
  readonly #unwritten = new Map<string, string>();
  #disk: Cache | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(watcher: Watcher, options: BuildOptions) {
    this.#watcher = watcher;
    this.#options = options;
  }

  /** Call this when the config has changed, since jobs do not record it as a dependency. */
  forgetAll(): void {
    this.#keepOnly(new Set());
  }

  async build(config: Config): Promise<Outcome> {
    const used = new Set<string>();
    const reuse: JobReuse = async (key, make, outer) => {
      const owner = JOB + key;
      used.add(owner);
      const known = this.#watcher.has(owner) ? this.#jobs.get(owner) : undefined;
      for (const warning of known?.warnings ?? []) outer.warn(warning);
      if (known) return known.result;
      const part = outer.fork();
      const result = await make(part);
      // A remote source is not a recorded dependency, so it is fetched only once in each process.
      this.#follow(owner, part);
      this.#jobs.set(owner, { result, warnings: [...part.warnings] });
      return result;
    };

    const context = contextFor(config, this.#cacheIn(config.root)).fork({ debug: true });
    try {
      const result = await buildInMemory(config, { ...this.#options, debug: true, reuse }, context);
      this.#keepOnly(used);
      return { result, warnings: [...context.warnings] };
    } catch (error) {
      return { result: null, error, warnings: [...context.warnings] };
    } finally {
      this.#follow(BUILD, context);
    }
  }

  close(): void {
    clearTimeout(this.#timer);
    this.#write();
  }

  #follow(owner: string, context: BuildContext): void {
    this.#watcher.follow(owner, context.dependencies, (dependency) => context.stampOf(dependency));
  }

  #keepOnly(owners: ReadonlySet<string>): void {
    for (const owner of [...this.#jobs.keys()].filter((other) => !owners.has(other))) {
      this.#jobs.delete(owner);
      this.#watcher.forget(owner);
    }
  }

  /** The build's cache, with its writes delayed so that a save does not wait for the disk. */
  #cacheIn(root: string): Cache {
    this.#disk ??= buildCache(root);
    return {
      get: (key) => this.#unwritten.get(key) ?? this.#disk?.get(key),
      set: (key, value) => {
        this.#unwritten.set(key, value);
        clearTimeout(this.#timer);
        this.#timer = setTimeout(() => this.#write(), WRITE_AFTER_MS).unref();
      },
    };
  }

  #write(): void {
    for (const [key, value] of this.#unwritten) this.#disk?.set(key, value);
    this.#unwritten.clear();
  }
}
