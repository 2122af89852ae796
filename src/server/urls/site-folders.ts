import type { Catalog } from '../../catalog/catalog.js';
import { hashInName } from '../../config/build-manifest.js';
import type { ManifestSettings } from '../../config/config.js';
import { splitFingerprint } from '../../config/fingerprint.js';
import { loadManifest } from '../../config/manifests.js';
import type { Project } from '../../config/project.js';
import { isLocalUrl, pathOfUrl } from '../../descriptor/url.js';
import { AssetryError } from '../../support/errors.js';
import { remember } from '../../support/maps.js';
import { pathWithin, realPath } from '../../support/paths.js';
import { BuildFolder } from './build-folder.js';
import { below, type PublicFile, plainFile } from './public-file.js';

const VITE_NAME = /[-.](?=[a-z_-]{0,7}[A-Z\d])[\w-]{8}\.\w+$/;

interface Mount {
  readonly name: string;
  /** Decoded, without a trailing slash. */
  readonly url: string;
  readonly dir: string;
  readonly fingerprint: boolean;
}

/** The decoded path of a prefix or a folder's URL, which is empty for the root. */
export function folderPath(url: string): string {
  return pathOfUrl(`${url}/`).slice(0, -1);
}

/** The folders that a site's config makes public: its namespaces and its build output. */
export class SiteFolders {
  /** The most specific first. */
  readonly namespaces: readonly Mount[];
  readonly build: BuildFolder;
  /** Null where the output is served from another origin. */
  readonly buildUrl: string | null;
  /** Where a published folder has the service worker: its URL without the prefix, if it has that. */
  readonly serviceWorkerPath: string | null;
  readonly #project: Project;
  readonly #hashed = new WeakMap<Catalog, ReadonlySet<string>>();

  constructor(project: Project) {
    const { namespaces, build, prefix } = project.config;
    const isLocal = (url: string): boolean => isLocalUrl(`${url}/`);
    this.#project = project;
    this.namespaces = [...namespaces.values()]
      .flatMap(({ url, dir, ...rest }) =>
        dir !== null && isLocal(url) ? [{ ...rest, url: folderPath(url), dir }] : [],
      )
      .sort((a, b) => b.url.length - a.url.length);
    this.build = new BuildFolder(project);
    this.buildUrl = isLocal(build.url) ? folderPath(build.url) : null;
    const worker = project.serviceWorkerUrl();
    this.serviceWorkerPath = worker && below(prefix, worker) !== null ? worker.slice(prefix.length) : worker;
  }

  /** Finds a worker, or a file that it loads. Browsers take those only from the site's origin, so they lack the prefix. */
  onOwnOrigin(path: string): PublicFile | null {
    const { prefix, strippedPrefix } = this.#project.config;
    const worker = this.#project.serviceWorkerUrl();
    if (worker === path || worker === (strippedPrefix ?? '') + path) return this.build.serviceWorker();
    // Under a CDN's prefix, workers and what they name come from the output folder's plain URL.
    return isLocalUrl(`${prefix}/`) ? null : this.#findBuilt(path);
  }

  find(path: string): PublicFile | null {
    if (path === this.serviceWorkerPath) return this.build.serviceWorker();
    const file = this.#findIn(this.namespaces, path);
    if (file) return this.#hashedByTools().has(path) ? { ...file, immutable: true } : file;
    const built = this.#findBuilt(path);
    if (built) return built;
    const hashed = splitFingerprint(path);
    const plain = hashed && this.fingerprinted(hashed.plain);
    return plain && { ...plain, fingerprint: hashed.hash, immutable: true };
  }

  /** The file at a plain path in a namespace that has `fingerprint`. */
  fingerprinted(path: string): PublicFile | null {
    return this.#findIn(
      this.namespaces.filter(({ fingerprint }) => fingerprint),
      path,
    );
  }

  /** Whether a path lies in one of the folders. One at the root does not count: the application's pages are there too. */
  holds(path: string): boolean {
    return [this.buildUrl, ...this.namespaces.map(({ url }) => url)].some((url) => isBelow(url, path));
  }

  /** Whether a path has the shape of a name that another version's build, `fingerprint` or Vite would give. */
  isHashedName(path: string): boolean {
    const ours = [
      this.buildUrl,
      ...this.namespaces.map(({ url, fingerprint }) => (fingerprint ? url : null)),
    ];
    if (hashInName(path) !== null && ours.some((url) => isBelow(url, path))) return true;
    if (!VITE_NAME.test(path) || !this.holds(path)) return false;
    return this.#project.config.manifests.some(
      ({ type, baseUrl }) => type === 'vite' && below(folderPath(baseUrl), path) !== null,
    );
  }

  #findBuilt(path: string): PublicFile | null {
    const name = this.buildUrl === null ? null : below(this.buildUrl, path);
    return name === null ? null : this.build.find(name);
  }

  #findIn(namespaces: readonly Mount[], path: string): PublicFile | null {
    for (const namespace of namespaces) {
      const name = below(namespace.url, path);
      const found = name === null ? null : this.#project.namespaceFile(namespace, name);
      if (found !== null) return this.#inNamespace(plainFile(found));
    }
    return null;
  }

  /** The paths to which another tool's manifest gives hashed names. */
  #hashedByTools(): ReadonlySet<string> {
    const { config, resources } = this.#project;
    const { catalog } = resources;
    const urlsIn = (settings: ManifestSettings): string[] => {
      try {
        return settings.type === 'vite' ? (loadManifest(settings, config, catalog)?.hashedUrls() ?? []) : [];
      } catch (error) {
        // Pages and `validate` report it. The files can still be served, just not as immutable.
        if (error instanceof AssetryError && error.code === 'ERR_INVALID_MANIFEST') return [];
        throw error;
      }
    };
    return remember(
      this.#hashed,
      catalog,
      () => new Set(config.manifests.flatMap(urlsIn).filter(isLocalUrl).map(pathOfUrl)),
    );
  }

  // A namespace's folder may contain the build's. Built files must keep their checksums there, and the manifest stay private.
  #inNamespace(file: PublicFile): PublicFile | null {
    const folder = realPath(this.build.folder);
    const name = folder === null ? null : pathWithin(folder, file.realPath);
    if (name === null) return file;
    if (this.build.withholds(name)) return null;
    const built = this.build.find(name);
    return built ? { ...built, path: file.path } : file;
  }
}

function isBelow(folderUrl: string | null, path: string): boolean {
  return Boolean(folderUrl && below(folderUrl, path) !== null);
}
