import { readFileSync, statSync } from 'node:fs';
import { AssetryError, messageOf } from '../../support/errors.js';
import { remember } from '../../support/maps.js';
import { displayPath } from '../../support/paths.js';
import { currentState, type Dependency, isUnreadable, trustedStamp } from './dependencies.js';
import { digestOf } from './digest.js';

/** The state of a file that changed during the build. It equals no real state, so the work is done again next time. */
const SAVED_MEANWHILE = 'saved meanwhile';

/**
 * The files and other dependencies as one build sees them. Each is looked at once, so all jobs see the same content.
 * A _state_ is a hash of the content. A _stamp_ is made of a file's size and times, and is cheaper to compare.
 */
export class Snapshot {
  /** The first unexpected error in reading, such as running out of file descriptors. */
  readError: unknown;
  readonly #started = Date.now();
  readonly #states = new Map<Dependency, string>();
  /** Each is taken before its file is read, so a save in between makes it fail to match. */
  readonly #stamps = new Map<Dependency, string>();
  readonly #stampedAt = new Map<Dependency, number>();
  readonly #files = new Map<string, Buffer>();

  stateOf(dependency: Dependency, root: string): string {
    return remember(this.#states, dependency, () => {
      this.#stamp(dependency);
      try {
        return currentState(dependency, root);
      } catch (error) {
        this.readError ??= error;
        throw error;
      }
    });
  }

  /** Empty if the dependency has no stamp that can be trusted. */
  stampOf(dependency: Dependency): string {
    return this.#stamps.get(dependency) ?? '';
  }

  /** Takes the state that an earlier build recorded, without reading the file, if its stamp is still the same. */
  adopt(dependency: Dependency, state: string, stamp: string): void {
    if (stamp !== '' && !this.#states.has(dependency) && this.#stamp(dependency) === stamp)
      this.#states.set(dependency, state);
  }

  /** @throws {AssetryError} `ERR_UNREADABLE` */
  read(path: string): Buffer {
    try {
      return remember(this.#files, path, () => {
        const dependency: Dependency = `file ${path}`;
        if (!this.#states.has(dependency)) this.#stamp(dependency);
        const bytes = readFileSync(path);
        const state = digestOf(bytes);
        const isSame = (this.#states.get(dependency) ?? state) === state;
        this.#states.set(dependency, isSame ? state : SAVED_MEANWHILE);
        return bytes;
      });
    } catch (cause) {
      if (!isUnreadable(cause)) {
        this.readError ??= cause;
        throw cause;
      }
      const message = `${displayPath(path)}: cannot be read (${messageOf(cause)}). Restore the file or its permissions.`;
      throw new AssetryError('ERR_UNREADABLE', message, { cause });
    }
  }

  /** Whether a file was saved since the build started. If so, the state that is kept for it will not match next time. */
  checkForSave(path: string): boolean {
    const dependency: Dependency = `file ${path}`;
    const saved = statSync(path, { throwIfNoEntry: false })?.ctimeMs ?? 0;
    if (saved < this.#started + 1 || saved > Date.now() + 1) return false;
    // A state that was taken before the save is outdated already, and needs no mark.
    if ((this.#stampedAt.get(dependency) ?? saved) + 1 >= saved)
      this.#states.set(dependency, SAVED_MEANWHILE);
    return true;
  }

  #stamp(dependency: Dependency): string {
    const stamp = trustedStamp(dependency);
    this.#stamps.set(dependency, stamp);
    this.#stampedAt.set(dependency, Date.now());
    return stamp;
  }
}
