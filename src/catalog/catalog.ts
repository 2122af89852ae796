import type { Kind } from '../descriptor/descriptor.js';
import type { Reference } from '../descriptor/reference.js';
import { isLocalUrl } from '../descriptor/url.js';
import { MAX_VERSION_LENGTH } from '../descriptor/version.js';
import type { FileResource } from '../resource/file-resource.js';
import { makeResource } from '../resource/make-resource.js';
import { displayPath, entryType } from '../support/paths.js';
import type { Entry } from './entry.js';
import { FileChecksums } from './file-checksums.js';
import { ambiguity, notFound, unknownPackage, whatIsInstalled } from './not-found.js';
import { type Exposure, PackageFiles } from './package-files.js';
import { invalidDescriptor } from './product.js';
import { ProductIndex } from './product-index.js';
import { releasesOn, resolve } from './resolve.js';
import type { SearchPath } from './search-path.js';

/**
 * The installed products, read from disk on demand and then cached. Nothing in it is ever invalidated:
 * the manager makes a new catalog to reload, so other caches stay right by using the catalog as their key.
 */
export class Catalog extends ProductIndex {
  readonly packageFiles: PackageFiles;
  readonly checksums: FileChecksums;
  readonly #resources = new Map<Entry, FileResource>();
  readonly #entries = new Map<FileResource, Entry>();

  constructor(
    searchPath: SearchPath,
    readonly prefix: string = '',
    watch = false,
    exposure: Exposure = { globs: [], named: [] },
  ) {
    super(searchPath, watch);
    this.checksums = new FileChecksums(this.tracker);
    this.packageFiles = new PackageFiles(this, this.checksums, prefix, exposure);
  }

  /** The descriptor for a reference, or null if none matches. Throws if the match is invalid. */
  tryFind(kind: Kind, { vendor, product, name, version, variant }: Reference): Entry | null {
    const shelf = this.product(vendor, product)?.shelf(kind, name, variant);
    const reading = shelf && version.length <= MAX_VERSION_LENGTH ? resolve(shelf, version) : null;
    if (reading && !reading.entry) throw invalidDescriptor(reading);
    return reading?.entry ?? null;
  }

  /** @throws {AssetryError} `ERR_RESOURCE_NOT_FOUND` or `ERR_INVALID_DESCRIPTOR` */
  find(kind: Kind, reference: Reference): Entry {
    if (reference.version.length > MAX_VERSION_LENGTH) {
      const shortened = { ...reference, version: `${reference.version.slice(0, 20)}…` };
      throw notFound(
        kind,
        shortened,
        `The version is longer than the limit of ${MAX_VERSION_LENGTH} characters.`,
      );
    }
    const entry = this.tryFind(kind, reference);
    if (entry) return entry;
    const product = this.product(reference.vendor, reference.product);
    const advice = product
      ? whatIsInstalled(product, kind, reference)
      : unknownPackage(`${reference.vendor}/${reference.product}`, this.packageIds());
    throw notFound(kind, reference, advice);
  }

  /** Resolves an item of a descriptor's `requires`. Without a variant, it prefers `min`. */
  findRequired(kind: Kind, reference: Reference): Entry {
    return (
      (reference.variant ? null : this.tryFind(kind, { ...reference, variant: 'min' })) ??
      this.find(kind, reference)
    );
  }

  /** The installed releases of a reference's name and variant, lowest first. Its version is not used. */
  releases(kind: Kind, { vendor, product, name, variant }: Reference): string[] {
    const shelf = this.product(vendor, product)?.shelf(kind, name, variant);
    return shelf ? releasesOn(shelf) : [];
  }

  /** @throws {AssetryError} `ERR_AMBIGUOUS_VERSION` where a number such as 3.1 could mean an installed 3.10. */
  checkNumber(kind: Kind, reference: Reference, version: number): void {
    const error = Number.isInteger(version) ? null : ambiguity(version, this.releases(kind, reference));
    if (error) throw error;
  }

  /** The `.dist` of the same release that an override takes the place of, if a package ships one. */
  distBehind(override: Entry): Entry | null {
    const { vendor, product, kind, name, variant, descriptor } = override;
    const dists = (this.product(vendor, product)?.entries() ?? []).filter(
      (entry) =>
        !entry.source.override &&
        entry.kind === kind &&
        entry.name === name &&
        entry.variant === variant &&
        entry.descriptor.version === descriptor.version,
    );
    return dists.find((entry) => entry.label === descriptor.version) ?? dists[0] ?? null;
  }

  /** The local copy that can stand in for an override on a CDN. */
  localCopyOf(entry: Entry): Entry | null {
    const dist = entry.source.override && !isLocalUrl(entry.url) ? this.distBehind(entry) : null;
    return dist?.file && isLocalUrl(dist.url) && entryType(dist.file) === 'file' ? dist : null;
  }

  /** A descriptor's resource: always the same object. */
  resourceOf(entry: Entry): FileResource {
    let resource = this.#resources.get(entry);
    if (!resource) {
      const { url, checksum, file, descriptor, source } = entry;
      const origin = displayPath(source.path);
      resource = makeResource({
        url,
        prefix: this.prefix,
        mime: descriptor.mime,
        checksum,
        file,
        descriptor,
        origin,
      });
      this.#resources.set(entry, resource);
      this.#entries.set(resource, entry);
    }
    return resource;
  }

  /** The descriptor behind a resource, or null if another catalog made the resource. */
  entryOf(resource: FileResource): Entry | null {
    return this.#entries.get(resource) ?? null;
  }
}
