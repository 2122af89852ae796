import { type FSWatcher, watch } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { currentState, type Dependency, subjectOf, trustedStamp } from '../pipeline/cache/dependencies.js';
import { splitGlob } from '../pipeline/find-files.js';
import { codeOf } from '../support/errors.js';
import { remember } from '../support/maps.js';
import { pathWithin } from '../support/paths.js';

interface Followed {
  /** The file's stamp at the last comparison. While it is the same, the file need not be read. Empty if unknown. */
  stamp: string;
  /** The state of the file that each owner used. An owner is a job, or other work that read the file. */
  readonly states: Map<string, string>;
}

/**
 * Finds the work that is outdated, by comparing files with what that work read. File events only prompt a check.
 * They cannot be relied on: they do not cross network and container mounts, and may arrive after the next request.
 */
export class Watcher {
  readonly #root: string;
  readonly #onEvent: (dependency: Dependency | null) => void;
  readonly #followed = new Map<Dependency, Followed>();
  readonly #owned = new Map<string, readonly Dependency[]>();
  readonly #folders = new Map<string, FSWatcher | null>();
  #isClosed = false;

  /** @param onEvent Gets the file that was touched, or null if that file is not followed. */
  constructor(root: string, onEvent: (dependency: Dependency | null) => void) {
    this.#root = root;
    this.#onEvent = onEvent;
  }

  /** Replaces what an owner depends on. */
  follow(
    owner: string,
    states: ReadonlyMap<Dependency, string>,
    stampOf: (dependency: Dependency) => string = () => '',
  ): void {
    this.forget(owner);
    this.#owned.set(owner, [...states.keys()]);
    for (const [dependency, state] of states) {
      const stamp = stampOf(dependency);
      const followed = remember(this.#followed, dependency, () => {
        this.#listen(dependency, state);
        return { stamp, states: new Map() };
      });
      if (followed.stamp !== stamp) followed.stamp = '';
      followed.states.set(owner, state);
    }
  }

  /** The same, from their states as they are now. */
  followAsIs(owner: string, dependencies: readonly Dependency[]): void {
    this.follow(
      owner,
      new Map(dependencies.map((dependency) => [dependency, currentState(dependency, this.#root)])),
    );
  }

  has(owner: string): boolean {
    return this.#owned.has(owner);
  }

  forget(owner: string): void {
    for (const dependency of this.#owned.get(owner) ?? []) {
      const { states } = this.#followed.get(dependency) as Followed;
      states.delete(owner);
      if (states.size === 0) this.#followed.delete(dependency);
    }
    this.#owned.delete(owner);
  }

  /**
   * The owners whose work is outdated, each with what has changed. They are forgotten.
   * @param only What to look at. The default is all.
   */
  takeOutdated(only: Iterable<Dependency> = this.#followed.keys()): Map<string, Dependency[]> {
    const outdated = new Map<string, Dependency[]>();
    for (const dependency of only) {
      const followed = this.#followed.get(dependency);
      const stamp = trustedStamp(dependency);
      if (!followed || (stamp !== '' && stamp === followed.stamp)) continue;
      const state = currentState(dependency, this.#root);
      followed.stamp = stamp;
      for (const [owner, seen] of followed.states)
        if (seen !== state) remember(outdated, owner, () => []).push(dependency);
    }
    for (const owner of outdated.keys()) this.forget(owner);
    return outdated;
  }

  close(): void {
    this.#isClosed = true;
    for (const watcher of this.#folders.values()) watcher?.close();
    this.#folders.clear();
  }

  #listen(dependency: Dependency, state: string): void {
    const folder = folderOf(dependency);
    if (folder === null || this.#isClosed || this.#folders.has(folder)) return;
    // Nobody edits those, and they would use up the system's watches.
    if (`${folder}${sep}`.includes(`${sep}node_modules${sep}`)) return;
    if (state === '' && pathWithin(this.#root, subjectOf(dependency)) === null) return;
    try {
      const watcher = watch(folder, { persistent: false }, (_, name) => {
        const touched: Dependency = `file ${join(folder, name ?? '')}`;
        this.#onEvent(this.#followed.has(touched) ? touched : null);
      });
      this.#folders.set(
        folder,
        watcher.on('error', () => watcher.close()),
      );
    } catch (error) {
      if (codeOf(error) === undefined) throw error;
      // A missing folder may be created later, so it is tried again. Where the system gives no events, polling is enough.
      if (codeOf(error) !== 'ENOENT') this.#folders.set(folder, null);
    }
  }
}

function folderOf(dependency: Dependency): string | null {
  const subject = subjectOf(dependency);
  if (dependency.startsWith('file ')) return dirname(subject);
  if (dependency.startsWith('glob ')) return splitGlob(subject).base;
  return dependency.startsWith('folder ') ? subject : null;
}
