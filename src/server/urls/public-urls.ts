import type { Catalog } from '../../catalog/catalog.js';
import type { Product } from '../../catalog/product.js';
import type { ResourceManager } from '../../catalog/resource-manager.js';
import type { Project } from '../../config/project.js';
import type { FileResource } from '../../resource/file-resource.js';
import type { AssetryError } from '../../support/errors.js';
import { remember } from '../../support/maps.js';
import { pathWithin } from '../../support/paths.js';
import { DeclaredUrls } from './declared-urls.js';
import { guardFor, type PackageGuard } from './package-guard.js';
import { below, type PublicFile, plainFile } from './public-file.js';
import { folderPath, SiteFolders } from './site-folders.js';
import { anyRoute } from './versions.js';

const PACKAGE_URL = /^\/(assets|vendor)\/([^/]+)\/([^/]+)\/(.*)$/s;
const RETRY_MS = 2000;

/** The one table of what is public, for the server and for `publish`. Paths are decoded. */
export class PublicUrls {
  readonly site: SiteFolders | null;
  readonly #resources: ResourceManager;
  /** What a request's path may start with: the prefix as a proxy leaves it, and the whole. */
  readonly #prefixes: readonly string[];
  readonly #onUnlisted: (error: AssetryError) => void;
  readonly #guards = new WeakMap<Product, PackageGuard>();
  #declared: { readonly catalog: Catalog; readonly urls: DeclaredUrls; readonly made: number } | undefined;

  constructor(
    resources: ResourceManager,
    project: Project | null,
    onUnlisted: (error: AssetryError) => void,
  ) {
    this.#resources = resources;
    const prefix = folderPath(resources.catalog.prefix);
    this.#prefixes = [...new Set([prefix.slice(resources.strippedPrefix.length), prefix])];
    this.#onUnlisted = onUnlisted;
    this.site = project && new SiteFolders(project);
  }

  get declared(): DeclaredUrls {
    const { catalog } = this.#resources;
    const last = this.#declared;
    // A folder that could not be listed may be readable by now.
    if (last?.catalog === catalog && (last.urls.unlisted.length === 0 || Date.now() - last.made < RETRY_MS))
      return last.urls;
    const urls = new DeclaredUrls(catalog);
    this.#declared = { catalog, urls, made: Date.now() };
    for (const error of urls.unlisted) this.#onUnlisted(error);
    return urls;
  }

  /** The file at a request's whole path. */
  find(path: string): PublicFile | null {
    const inners = this.#withoutPrefix(path);
    for (const inner of inners) {
      const file = this.at(inner);
      if (file) return file;
    }
    if (this.#reserves(path)) return inners.includes(path) ? null : this.at(path);
    return this.site?.onOwnOrigin(path) ?? null;
  }

  /** Whether a request's whole path lies in `/assets/VENDOR/PACKAGE/` of an installed package. */
  isReserved(path: string): boolean {
    return [path, ...this.#withoutPrefix(path)].some((inner) => this.#reserves(inner));
  }

  /** Whether another version of the site may have a file at a request's whole path. A descriptor can claim any. */
  mayExistElsewhere(path: string): boolean {
    return this.#withoutPrefix(path).some(
      (inner) =>
        inner !== path || /\.[^/]+$/.test(inner) || PACKAGE_URL.test(inner) || this.site?.holds(inner),
    );
  }

  /** Whether a request's whole path is a hashed name in a folder that is the site's alone. */
  isHashedName(path: string): boolean {
    return this.#withoutPrefix(path).some((inner) => this.site?.isHashedName(inner));
  }

  /** The file at a path that has no prefix, if it is public under a hashed name too. */
  fingerprinted(path: string): PublicFile | null {
    return this.#reserves(path) ? null : (this.site?.fingerprinted(path) ?? null);
  }

  /** The file at a path that has no prefix. */
  at(path: string): PublicFile | null {
    const { declared } = this;
    const claimed = declared.find(path);
    if (claimed) return this.#guard(claimed.product, claimed.file);
    const inPackage = this.#inPackage(path) ?? declared.findBroken(path);
    return inPackage ?? (this.site && !this.#reserves(path) ? this.site.find(path) : null);
  }

  /** The file of a resource, whether or not it has a public URL. */
  fileOf(resource: FileResource): PublicFile | null {
    const { file: path, url, checksum, origin } = resource.facts;
    if (path === null) return null;
    const timestamp = resource.getTimestamp();
    const file = {
      ...plainFile(path),
      mime: resource.getMimeType(),
      checksum,
      origin,
      modified: timestamp === null ? null : timestamp * 1000,
      namesVersion: resource.descriptor && anyRoute(url, resource.descriptor.version),
    };
    if (checksum) return file;
    const product = this.#resources.catalog
      .products()
      .find(({ folders }) => folders.all.some((folder) => pathWithin(folder, path) !== null));
    return product ? this.#guard(product, file) : file;
  }

  #withoutPrefix(path: string): string[] {
    return this.#prefixes.flatMap((prefix) =>
      below(prefix, path) === null ? [] : path.slice(prefix.length),
    );
  }

  #product(vendor: string, name: string): Product | null {
    // Where the disk ignores case, every spelling would be found, and remembered as a package of its own.
    const isLowerCase = vendor === vendor.toLowerCase() && name === name.toLowerCase();
    return isLowerCase ? this.#resources.catalog.product(vendor, name) : null;
  }

  #reserves(path: string): boolean {
    const [, root, vendor = '', name = ''] = PACKAGE_URL.exec(path) ?? [];
    return root === 'assets' && this.#product(vendor, name) !== null;
  }

  #inPackage(path: string): PublicFile | null {
    const [, root, vendor = '', name = '', rest] = PACKAGE_URL.exec(path) ?? [];
    const product = root === undefined ? null : this.#product(vendor, name);
    if (!product) return null;
    const { packageFiles } = this.#resources.catalog;
    const inner = `${vendor}/${name}/${root === 'assets' ? 'assets/' : ''}${rest}`;
    const found = root === 'assets' || packageFiles.isExposed(inner) ? packageFiles.find(inner) : null;
    return found === null ? null : this.#guard(product, plainFile(found));
  }

  #guard(product: Product, file: PublicFile): PublicFile {
    return remember(this.#guards, product, () => guardFor(product))(file);
  }
}
