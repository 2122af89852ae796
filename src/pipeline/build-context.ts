import type { SourceMapMode } from '../config/source-maps.js';
import { describeDoubt } from '../support/decode-text.js';
import { importEngine } from '../support/load-engine.js';
import { remember } from '../support/maps.js';
import { readFields } from '../support/node-packages.js';
import { entryType, pathWithin } from '../support/paths.js';
import { BuildScheduler } from './build-scheduler.js';
import type { Cache } from './cache/cache.js';
import type { Dependency } from './cache/dependencies.js';
import { digestOf } from './cache/digest.js';
import { Snapshot } from './cache/snapshot.js';
import { findFiles } from './find-files.js';
import type { SizeBudget } from './size-limits.js';
import { displayName } from './text/location.js';
import { type SourceText, sourceOf } from './text/traced-text.js';

interface ContextSettings {
  readonly root: string;
  /** The result's path from the web root. */
  readonly target?: string | null;
  /** The folder that stands for the web root. The default is each source's own source root. */
  readonly webRoot?: string | null;
  /** Keeps the results of slow filters. */
  readonly cache?: Cache;
  /** Set only by `build`. Globs skip this folder, and a source that does not parse is then an error. */
  readonly outDir?: string;
  /** Set by `build`: whether it runs in debug mode. */
  readonly debug?: boolean;
  /** Set by `build`. Null means public. */
  readonly sourceMaps?: SourceMapMode | null;
  /** Gets each warning, for callers such as `asset.dump()` that return no list of them. */
  readonly onWarning?: (message: string) => void;
  /** The size limits that the sources of this work count against. */
  readonly budgets?: readonly SizeBudget[];
  /** Copies a file that a stylesheet names, and returns its URL relative to that stylesheet. */
  readonly publish?: (file: string, context: BuildContext) => Promise<string>;
}

/**
 * What one piece of work reads its files through. It records each dependency and warning, so that the cache and
 * `--watch` know when to do the work again.
 */
export class BuildContext {
  readonly settings: ContextSettings;
  readonly root: string;
  /** Each with the state that the work saw. */
  readonly dependencies = new Map<Dependency, string>();
  readonly warnings = new Set<string>();
  /** False once a step has read something that cannot be recorded. */
  cacheable = true;
  readonly #parent: BuildContext | null;

  // A context shares these with all its forks.
  readonly scheduler: BuildScheduler;
  readonly #snapshot: Snapshot;
  readonly #doneOnce: Map<string, unknown>;

  constructor(settings: ContextSettings, parent: BuildContext | null = null) {
    this.settings = settings;
    this.root = settings.root;
    this.#parent = parent;
    this.scheduler = parent ? parent.scheduler : new BuildScheduler();
    this.#snapshot = parent ? parent.#snapshot : new Snapshot();
    this.#doneOnce = parent ? parent.#doneOnce : new Map();
  }

  /** A context for a part of the work. What it records is also recorded here. */
  fork(settings?: Partial<ContextSettings>): BuildContext {
    return new BuildContext({ ...this.settings, ...settings }, this);
  }

  /** A fork whose sources also count against this budget. */
  limitedTo(budget: SizeBudget): BuildContext {
    return this.fork({ budgets: [...(this.settings.budgets ?? []), budget] });
  }

  /**
   * Counts a source against the size limits.
   * @throws {AssetryError} `ERR_TOO_LARGE`
   */
  count(name: string, size: number): void {
    for (const budget of this.settings.budgets ?? []) budget.count(name, size);
  }

  /**
   * An unexpected error in reading, or a size limit that was exceeded. Sass and Less catch such an error and report a
   * failed import instead, so it is kept here.
   */
  get underlyingError(): unknown {
    return this.#snapshot.readError ?? this.settings.budgets?.find(({ refusal }) => refusal)?.refusal;
  }

  /** A dependency's state, without recording it. */
  stateOf(dependency: Dependency): string {
    return this.#snapshot.stateOf(dependency, this.root);
  }

  /** Lets a later build see that a file is unchanged without reading it. Empty if there is no such stamp. */
  stampOf(dependency: Dependency): string {
    return this.#snapshot.stampOf(dependency);
  }

  /** Whether a dependency has the state that an earlier build recorded with this stamp. */
  isUnchanged(dependency: Dependency, state: string, stamp: string): boolean {
    this.#snapshot.adopt(dependency, state, stamp);
    return this.stateOf(dependency) === state;
  }

  /** Records a dependency, and returns its state. */
  depend(dependency: Dependency, state = this.stateOf(dependency)): string {
    if (this.dependencies.get(dependency) === state) return state;
    this.dependencies.set(dependency, state);
    return this.#parent?.depend(dependency, state) ?? state;
  }

  /** Records the dependencies of other work whose result this work uses. */
  dependOnAll(other: BuildContext): void {
    for (const [dependency, state] of other.dependencies) this.depend(dependency, state);
    if (!other.cacheable) this.preventCaching();
  }

  /** Whether a file exists. Creating or deleting it later counts as a change. */
  has(path: string): boolean {
    return this.depend(`file ${path}`) !== '' || entryType(path) === 'file';
  }

  /** @throws {AssetryError} `ERR_UNREADABLE` */
  read(path: string): Buffer {
    try {
      return this.#snapshot.read(path);
    } finally {
      this.depend(`file ${path}`);
    }
  }

  /** The text of a file, with a warning if its encoding is a guess. */
  readSource(path: string, fallback?: string | null): SourceText {
    const bytes = this.read(path);
    this.count(path, bytes.length);
    const source = sourceOf(path, bytes, fallback);
    this.warnOfGuess(source);
    return source;
  }

  /** The fields of a JSON file, such as a `package.json`. Empty if the file is missing. */
  readFields(path: string): Record<string, unknown> {
    return this.has(path) ? readFields(path, (message) => this.warn(message)) : {};
  }

  /**
   * Records a file that an engine has read itself. If the file was saved during the build, the engine may have seen
   * either version, so the result is not cached.
   */
  wasRead(path: string): void {
    const dependency: Dependency = `file ${path}`;
    if (this.depend(dependency) === '' || !this.#snapshot.checkForSave(path)) return;
    this.preventCaching();
    // The check may have changed the file's state.
    this.depend(dependency);
  }

  /** The files that an absolute path or glob matches. The output folder is skipped, unless the pattern starts inside it. */
  find(pattern: string): string[] {
    const files = findFiles(pattern);
    this.depend(`glob ${pattern}`, digestOf(files.join('\0')));
    const { outDir } = this.settings;
    if (outDir === undefined || pathWithin(outDir, pattern) !== null) return files;
    return files.filter((file) => !file.startsWith(outDir) || pathWithin(outDir, file) === null);
  }

  /** Calls `make` once in a build for each key, and returns that result to every caller. */
  once<Result>(key: string, make: () => Result): Result {
    return remember(this.#doneOnce, key, make) as Result;
  }

  /**
   * Loads a compiler's package from the project.
   * @param user What needs it, for the message if it is not installed.
   */
  engine<Engine>(name: string, user: string): Promise<Engine> {
    this.depend(`engine ${name}`);
    return this.once(`engine ${name}`, () => importEngine(name, this.root, user)) as Promise<Engine>;
  }

  warn(message: string): void {
    this.warnings.add(message);
    if (this.#parent) this.#parent.warn(message);
    else this.settings.onWarning?.(message);
  }

  /** Warns if a source's encoding had to be guessed. */
  warnOfGuess({ name, decoding }: SourceText): void {
    if (decoding?.doubt) this.warn(describeDoubt(displayName(name), decoding.doubt));
  }

  /** Keeps the result out of the cache. */
  preventCaching(): void {
    this.cacheable = false;
    this.#parent?.preventCaching();
  }
}
