import { encodePath } from '../descriptor/url.js';
import type { Site } from '../page/site.js';
import { AssetryError } from '../support/errors.js';
import { remember } from '../support/maps.js';
import { pathWithin, realPath } from '../support/paths.js';
import type { Swap } from './protocol.js';
import type { Watcher } from './watcher.js';

const SERVED = 'served ';
/** A file with a hashed name gets a new path with each change. */
const MOST_PATHS = 20;

/** Watches the files of namespaces and packages that pages have loaded. */
export class ServedFiles {
  readonly #site: Site;
  readonly #watcher: Watcher;
  /** By file, the paths that it was requested at. */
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

  /** Picks the served files out of the owners that the watcher reports as changed. */
  among(owners: Iterable<string>): string[] {
    return [...owners].flatMap((owner) => (owner.startsWith(SERVED) ? owner.slice(SERVED.length) : []));
  }

  /** How open pages replace a changed stylesheet. Null if the file is not a namespace's stylesheet, or was deleted. */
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
      return href ? this.#pathsInPages(file).map((path) => ({ path, href, integrity })) : null;
    } catch (error) {
      if (error instanceof AssetryError) return null;
      throw error;
    }
  }

  /** A page knows a file by its whole path, of which a proxy may have taken off the start. */
  #pathsInPages(file: string): string[] {
    const paths = this.#paths.get(file) ?? [];
    const { catalog, strippedPrefix } = this.#site.resources;
    // Cut from the prefix, so that it is spelled as in the tags.
    const start = catalog.prefix.split('/', strippedPrefix.split('/').length).join('/');
    return start === '' ? paths : paths.flatMap((path) => [path, start + path]);
  }
}
