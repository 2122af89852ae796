import { join } from 'node:path';
import type { Catalog } from '../catalog/catalog.js';
import { ResourceManager, type ResourceManagerOptions } from '../catalog/resource-manager.js';
import { encodePath, isLocalUrl } from '../descriptor/url.js';
import type { FileResource } from '../resource/file-resource.js';
import { makeResource, mimeOfFile } from '../resource/make-resource.js';
import { AssetryError, quote } from '../support/errors.js';
import { remember } from '../support/maps.js';
import { displayPath, entryType, isSegment, pathWithin, realPath } from '../support/paths.js';
import { BUILD_MANIFEST, type BuildManifest, notBuilt, readBuildManifest } from './build-manifest.js';
import { type Config, requireValid } from './config.js';
import type { Namespace } from './namespaces.js';
import { isAmongPrivateMaps } from './source-maps.js';

export interface BuiltResource {
  /** Its path in the output folder. */
  readonly file: string;
  readonly resource: FileResource;
  readonly module: boolean;
}

/** What a `DevServer` gives a site. */
export interface Development {
  /** Takes the place of the last build's manifest. */
  readonly manifest: BuildManifest;
  /** The attributes of the script that every page gets. */
  readonly client: Readonly<Record<string, string>>;
}

/** How much of a checksum goes into a `?v=`. */
export function contentVersion({ hex }: { readonly hex: string }): string {
  return hex.slice(0, 12);
}

/** The output folder's path on the site's own origin. It includes the prefix, unless that names another host. */
export function ownBuildUrl({ prefix, build }: Config): string {
  return isLocalUrl(`${prefix}/x`) ? prefix + build.url : build.url;
}

/** A config, with access to the libraries, namespaces and build that it names. Pages, the server and the commands share it. */
export class Project {
  config: Config;
  readonly resources: ResourceManager;
  /** Set by a `DevServer`, which then reloads the manager. */
  development: Development | null = null;
  readonly #builds = new WeakMap<Catalog, BuildManifest | null>();

  /** @throws {AssetryError} `ERR_INVALID_CONFIG` or `ERR_BASE_NOT_FOUND` */
  constructor(config: Config, { watch, onError }: Pick<ResourceManagerOptions, 'watch' | 'onError'> = {}) {
    this.config = requireValid(config);
    const { bases, prefix, strippedPrefix, packages, expose, bundles } = config;
    const named = [...bundles.values()]
      .flatMap(({ js, css }) => [...js, ...css])
      .flatMap(({ source }) => (source.type === 'vendor' ? source.url : []));
    const sitePaths = [
      config.build.outDir,
      ...[...config.namespaces.values()].flatMap(({ dir }) => dir ?? []),
      ...config.manifests.flatMap(({ file }) => file ?? []),
    ];
    const options = { prefix, strippedPrefix, packages, expose, named, sitePaths, watch, onError };
    this.resources = new ResourceManager(bases, options);
  }

  /** Resolves a path's links as they were when the site loaded, so that it stays on one deployed version. */
  inRelease(path: string): string {
    return this.resources.catalog.pin(path);
  }

  /** The last build, or null. Like all that is read from disk, it is kept until the manager reloads. */
  buildManifest(): BuildManifest | null {
    if (this.development) return this.development.manifest;
    const { catalog } = this.resources;
    return remember(this.#builds, catalog, () => {
      const outDir = catalog.pin(this.config.build.outDir);
      catalog.tracker?.trackFile(join(outDir, BUILD_MANIFEST));
      return readBuildManifest(outDir);
    });
  }

  /**
   * What the build made for a key of its manifest.
   * @param what Names it in the error.
   * @throws {AssetryError} `ERR_NOT_BUILT`
   */
  built(key: string, what: string): BuiltResource[] {
    const manifest = this.buildManifest();
    const outputs = manifest?.outputs.get(key);
    if (!manifest || !outputs) throw notBuilt(what, manifest);
    return outputs.map(({ file, module = false }) => ({
      file,
      resource: this.builtResource(file, what),
      module,
    }));
  }

  /** A file of the last build, by its path in the output folder. */
  builtResource(file: string, origin = file): FileResource {
    const { build, prefix } = this.config;
    return makeResource({
      url: `${build.url}/${encodePath(file)}`,
      prefix,
      mime: mimeOfFile(file),
      checksum: this.buildManifest()?.files.get(file) ?? null,
      file: join(this.inRelease(build.outDir), file),
      descriptor: null,
      origin,
    });
  }

  /** The path of a built file on the site's own origin, which is the only one that browsers take a worker from. */
  ownUrlOf(file: string): string {
    return `${ownBuildUrl(this.config)}/${encodePath(file)}`;
  }

  /** The service worker's path on the site's own origin, whatever the prefix. Null where the config names none. */
  serviceWorkerUrl(): string | null {
    return this.config.build.serviceWorker?.url ?? null;
  }

  /** The file at a decoded path in a namespace's folder, or null where there is none that may be public. */
  namespaceFile({ dir }: Pick<Namespace, 'dir'>, path: string): string | null {
    if (dir === null || !path.split('/').every(isSegment)) return null;
    const folder = this.inRelease(dir);
    const file = join(folder, path);
    const real = entryType(file) === 'file' && realPath(file);
    const inside = real && !isAmongPrivateMaps(real) && pathWithin(realPath(folder) ?? folder, real);
    return inside && !inside.split('/').some((step) => step.startsWith('.')) ? file : null;
  }

  /** @throws {AssetryError} `ERR_RESOURCE_NOT_FOUND` */
  requireNamespaceFile(namespace: Namespace, path: string): string {
    const file = this.namespaceFile(namespace, path);
    if (file !== null) return file;
    const place = join(namespace.dir === null ? '' : this.inRelease(namespace.dir), path);
    const fix =
      entryType(place) === 'folder'
        ? `Name a file in it. For the URL of the namespace itself, call url(${quote(`{${namespace.name}}`)}).`
        : 'Create it, or correct the source.';
    throw new AssetryError(
      'ERR_RESOURCE_NOT_FOUND',
      `${quote(`{${namespace.name}}/${path}`)} stands for ${displayPath(place)}, which is not a file inside the namespace's folder. ${fix}`,
    );
  }
}
