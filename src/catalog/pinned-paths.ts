import { basename, dirname, join } from 'node:path';
import type { ChangeTracker } from '../support/change-tracker.js';
import { remember } from '../support/maps.js';
import { realPath } from '../support/paths.js';

/** A path with the links resolved in as much of it as exists. */
export function resolveLinks(path: string): string {
  return (
    realPath(path) ?? (dirname(path) === path ? path : join(resolveLinks(dirname(path)), basename(path)))
  );
}

/** Where paths led when they were first pinned, so that a `current` link that moves cannot mix two releases. */
export class PinnedPaths {
  readonly #targets = new Map<string, string>();
  readonly #tracker: ChangeTracker | null;

  constructor(paths: Iterable<string>, tracker: ChangeTracker | null) {
    this.#tracker = tracker;
    for (const path of paths) this.pin(path);
  }

  readonly pin = (path: string): string =>
    remember(this.#targets, path, () => {
      const target = resolveLinks(path);
      this.#tracker?.track('', () => resolveLinks(path) === target, `link ${path}`);
      return target;
    });
}
