import { readFileSync, statSync } from 'node:fs';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { SourceMapMode } from '../config/source-maps.js';
import { describeDoubt } from '../support/decode-text.js';
import { AssetryError, messageOf } from '../support/errors.js';
import { importEngine } from '../support/load-engine.js';
import { remember } from '../support/maps.js';
import { readFields } from '../support/node-packages.js';
import { displayPath, entryType, pathWithin } from '../support/paths.js';
import type { Cache } from './cache/cache.js';
import { currentState, type Dependency, isUnreadable, trustedStamp } from './cache/dependencies.js';
import { digestOf } from './cache/digest.js';
import { findFiles } from './find-files.js';
import { type SizeBudget, sizeGate } from './size-limits.js';
import { displayName } from './text/location.js';
import { type SourceText, sourceOf } from './text/traced-text.js';

interface ContextSettings {
  readonly root: string;
  /** Where the result will be, from the web root. */
  readonly target?: string | null;
  /** The folder that stands for the web root. The default is each source's own source root. */
  readonly webRoot?: string | null;
  /** Keeps the results of slow filters. */
  readonly cache?: Cache;
  /** Set by `build`. Nothing in it is a source, and what cannot be parsed is refused rather than joined. */
  readonly outDir?: string;
  /** Set by `build`: whether it runs in debug mode. */
  readonly debug?: boolean;
  /** Set by `build`. Null means public. */
  readonly sourceMaps?: SourceMapMode | null;
  /** For work whose result has no list of warnings. */
  readonly onWarning?: (message: string) => void;
  /** Each counts the sources that this work reads. */
  readonly budgets?: readonly SizeBudget[];
  /** Copies a file that a stylesheet names, and gives its URL from that stylesheet. */
  readonly publish?: (file: string, context: BuildContext) => Promise<string>;
}

/** The state of a file that changed during the work. It equals no other, so the work is done again. */
const SAVED_MEANWHILE = 'saved meanwhile';

/** Shared with forks, so that one build sees one state of each file. */
class Snapshot {
  readonly started = Date.now();
  readonly states = new Map<Dependency, string>();
  /** Each taken before its file was read. */
  readonly stamps = new Map<Dependency, string>();
  /** When each was first looked at. */
  readonly times = new Map<Dependency, number>();
  readonly files = new Map<string, Buffer>();
  readonly made = new Map<string, unknown>();
  readonly gate = sizeGate();
  fault: unknown;
  turn = Promise.resolve();
  bundling = 0;
}

/** One piece of work, with a record of all that it looked at. The cache and `--watch` go by that record. */
export class BuildContext {
  readonly settings: ContextSettings;
  readonly root: string;
  readonly dependencies = new Map<Dependency, string>();
  readonly warnings = new Set<string>();
  /** False once a step has read something that cannot be recorded. */
  cacheable = true;
  readonly #parent: BuildContext | null;

  readonly #snapshot: Snapshot;

  constructor(settings: ContextSettings, parent: BuildContext | null = null) {
    this.settings = settings;
    this.root = settings.root;
    this.#parent = parent;
    this.#snapshot = parent ? parent.#snapshot : new Snapshot();
  }

  /** A part of the work, with a record of its own that also counts for the whole. */
  fork(settings?: Partial<ContextSettings>): BuildContext {
    return new BuildContext({ ...this.settings, ...settings }, this);
  }

  stateOf(dependency: Dependency): string {
    return remember(this.#snapshot.states, dependency, () => {
      this.#stamp(dependency);
      try {
        return currentState(dependency, this.root);
      } catch (error) {
        this.#snapshot.fault ??= error;
        throw error;
      }
    });
  }

  /** An unexpected error in reading, or a limit that was passed. Sass and Less would report it as a mistake in the file that imports. */
  get fault(): unknown {
    return this.#snapshot.fault ?? this.settings.budgets?.find(({ refusal }) => refusal)?.refusal;
  }

  /** What shows later, without reading a file, that it is still in its state. Empty where nothing does. */
  stampOf(dependency: Dependency): string {
    return this.#snapshot.stamps.get(dependency) ?? '';
  }

  /** Whether something is in the state that an earlier context recorded with this stamp. */
  isStill(dependency: Dependency, state: string, stamp: string): boolean {
    const { states } = this.#snapshot;
    if (stamp !== '' && !states.has(dependency) && this.#stamp(dependency) === stamp)
      states.set(dependency, state);
    return this.stateOf(dependency) === state;
  }

  #stamp(dependency: Dependency): string {
    const stamp = trustedStamp(dependency);
    this.#snapshot.stamps.set(dependency, stamp);
    this.#snapshot.times.set(dependency, Date.now());
    return stamp;
  }

  depend(dependency: Dependency, state = this.stateOf(dependency)): string {
    if (this.dependencies.get(dependency) === state) return state;
    this.dependencies.set(dependency, state);
    return this.#parent?.depend(dependency, state) ?? state;
  }

  /** Takes over the record of other work, whose result this work uses. */
  dependOnAll(other: BuildContext): void {
    for (const [dependency, state] of other.dependencies) this.depend(dependency, state);
    if (!other.cacheable) this.preventCaching();
  }

  /** Whether a file is there. Its coming or going counts as a change. */
  has(path: string): boolean {
    return this.depend(`file ${path}`) !== '' || entryType(path) === 'file';
  }

  /** @throws {AssetryError} `ERR_UNREADABLE` */
  read(path: string): Buffer {
    const { files, states } = this.#snapshot;
    try {
      return remember(files, path, () => {
        const dependency: Dependency = `file ${path}`;
        // An earlier stamp will do: if the file has changed since, it only fails to match.
        if (!states.has(dependency)) this.#stamp(dependency);
        const bytes = readFileSync(path);
        const state = digestOf(bytes);
        const same = (states.get(dependency) ?? state) === state;
        states.set(dependency, same ? state : SAVED_MEANWHILE);
        return bytes;
      });
    } catch (cause) {
      if (!isUnreadable(cause)) {
        this.#snapshot.fault ??= cause;
        throw cause;
      }
      const message = `${displayPath(path)}: cannot be read (${messageOf(cause)}). Restore the file or its permissions.`;
      throw new AssetryError('ERR_UNREADABLE', message, { cause });
    } finally {
      this.depend(`file ${path}`);
    }
  }

  /** The text of a file, with a warning where its encoding is a guess. */
  readSource(path: string, fallback?: string | null): SourceText {
    const bytes = this.read(path);
    this.count(path, bytes.length);
    const source = sourceOf(path, bytes, fallback);
    this.warnOfGuess(source);
    return source;
  }

  /** A part of the work whose sources also count against a budget of its own. */
  limitedTo(budget: SizeBudget): BuildContext {
    return this.fork({ budgets: [...(this.settings.budgets ?? []), budget] });
  }

  /** @throws {AssetryError} `ERR_TOO_LARGE` */
  count(name: string, size: number): void {
    for (const budget of this.settings.budgets ?? []) budget.count(name, size);
  }

  /** Runs a job once there is room for its sources beside those of the others. */
  inRoomFor<Result>(size: number, job: () => Promise<Result>): Promise<Result> {
    return this.#snapshot.gate(size, job);
  }

  /** To be awaited before work that blocks this thread. esbuild has a process of its own, but waits for our answers. */
  letEsbuildGoOn(): Promise<void> {
    const snapshot = this.#snapshot;
    snapshot.turn = snapshot.turn.then(async () => {
      await nextTurn();
      await nextTurn();
      if (snapshot.bundling > 0) for (let count = 0; count < 3; count++) await sleep(1);
    });
    return snapshot.turn;
  }

  /** Marks the time in which esbuild may have questions. */
  async whileBundling<Result>(bundling: Promise<Result>): Promise<Result> {
    this.#snapshot.bundling++;
    try {
      return await bundling;
    } finally {
      this.#snapshot.bundling--;
    }
  }

  warnOfGuess({ name, decoding }: SourceText): void {
    if (decoding?.doubt) this.warn(describeDoubt(displayName(name), decoding.doubt));
  }

  /** The fields of a JSON file, such as a `package.json`. None where it is missing. */
  readFields(path: string): Record<string, unknown> {
    return this.has(path) ? readFields(path, (message) => this.warn(message)) : {};
  }

  /** Records a file that an engine has read. If it was saved meanwhile, nobody knows which state the engine saw. */
  wasRead(path: string): void {
    const { started, states, times } = this.#snapshot;
    const dependency: Dependency = `file ${path}`;
    const state = this.depend(dependency);
    const changed = state === '' ? 0 : (statSync(path, { throwIfNoEntry: false })?.ctimeMs ?? 0);
    if (changed < started + 1 || changed > Date.now() + 1) return;
    this.preventCaching();
    // A state from before the save is outdated by itself.
    if ((times.get(dependency) ?? changed) + 1 < changed) return;
    // In the snapshot, so that no later look at the file takes the mark away.
    states.set(dependency, SAVED_MEANWHILE);
    this.depend(dependency);
  }

  find(pattern: string): string[] {
    const files = findFiles(pattern);
    this.depend(`glob ${pattern}`, digestOf(files.join('\0')));
    const { outDir } = this.settings;
    if (outDir === undefined || pathWithin(outDir, pattern) !== null) return files;
    return files.filter((file) => !file.startsWith(outDir) || pathWithin(outDir, file) === null);
  }

  /** Does something once in a build. */
  once<Result>(key: string, make: () => Result): Result {
    return remember(this.#snapshot.made, key, make) as Result;
  }

  engine<Engine>(name: string, user: string): Promise<Engine> {
    this.depend(`engine ${name}`);
    return this.once(`engine ${name}`, () => importEngine(name, this.root, user)) as Promise<Engine>;
  }

  warn(message: string): void {
    this.warnings.add(message);
    if (this.#parent) this.#parent.warn(message);
    else this.settings.onWarning?.(message);
  }

  /** Keeps the result out of the cache. */
  preventCaching(): void {
    this.cacheable = false;
    this.#parent?.preventCaching();
  }
}
