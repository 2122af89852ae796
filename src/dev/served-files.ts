import { encodePath } from '../descriptor/url.js';
import type { Site } from '../page/site.js';
import { AssetryError } from '../support/errors.js';
import { remember } from '../support/maps.js';
import { pathWithin, realPath } from '../support/paths.js';
import type { Swap } from './protocol.js';
import type { Watcher } from './watcher.js';

const SERVED = 'served ';
/** A file has a new path after each change where its name holds its hash. */
const MOST_PATHS = 20;

/** Follows the files of namespaces and packages that pages have loaded. */
export class ServedFiles {
  readonly #site: Site;
  readonly #watcher: Watcher;
  /** The paths at which each was asked for. */
  readonly #paths = new Map<string, string[]>();

  constructor(site: Site, watcher: Watcher) {
    this.#site = site;
    this.#watcher = watcher;
  }

  add(file: string, path: string): void {
    const paths = remember(this.#paths, file, () => []);
    if (!paths.includes(path)) this.#paths.set(file, [...paths, path].slice(-MOST_PATHS));
    if (!this.#watcher.has(SERVED + file)) this.#watcher.followAsIs(SERVED + file, [`file ${file}`]);
  }

  /** The files that these owners of the watcher stand for. */
  among(owners: Iterable<string>): string[] {
    return [...owners].flatMap((owner) => (owner.startsWith(SERVED) ? owner.slice(SERVED.length) : []));
  }

  /** What takes the place of a file that has changed. Null where it is no stylesheet of a namespace, or is gone. */
  swapsFor(file: string): Swap[] | null {
    const [source] = [...this.#site.project.config.namespaces.values()].flatMap(({ name, dir }) => {
      const inside = dir === null ? null : pathWithin(realPath(dir) ?? dir, file);
      return inside?.endsWith('.css') ? `{${name}}/${encodePath(inside)}` : [];
    });
    if (source === undefined) return null;
    try {
      const tag = this.#site
        .page()
        .style(source)
        .toJSON()
        .head?.find(({ attributes }) => attributes.rel === 'stylesheet');
      const { href, integrity = '' } = (tag?.attributes ?? {}) as Record<string, string | undefined>;
      return href ? (this.#paths.get(file) ?? []).map((path) => ({ path, href, integrity })) : null;
    } catch (error) {
      if (error instanceof AssetryError) return null;
      throw error;
    }
  }
}
