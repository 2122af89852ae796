import type { Kind } from '../descriptor/descriptor.js';
import { requirePrefix } from '../descriptor/url.js';
import type { CssResource } from '../resource/css-resource.js';
import type { FileResource } from '../resource/file-resource.js';
import type { JavaScriptResource } from '../resource/javascript-resource.js';
import { AssetryError, asOptions, asText } from '../support/errors.js';
import type { PathLike } from '../support/paths.js';
import { checkOptionNames } from '../support/slips.js';
import { Catalog } from './catalog.js';
import type { Lookup } from './installed.js';
import { Hits, type Miss, Misses } from './lookup-cache.js';
import { type ResourceManagerOptions, requireStripped } from './manager-options.js';
import { makeSearchPath } from './search-path.js';

export type { ResourceManagerOptions };

/** A major as a number, or a release, branch or range as a string. */
export type VersionArgument = string | number;

/** A variant such as `min`, or nothing for the plain file. */
type VariantArgument = string | null | undefined;

/** The kind of resource that a URL's extension stands for. */
type FileOf<Url extends string> = Url extends `${string}.css`
  ? CssResource<null>
  : Url extends `${string}.${'js' | 'mjs'}`
    ? JavaScriptResource<null>
    : FileResource<null>;

const MOST_WARNINGS = 1000;
const OPTIONS = ['prefix', 'strippedPrefix', 'watch', 'onError', 'packages', 'expose'];

/**
 * Finds the scripts and stylesheets that descriptors declare.
 * @example
 * const rm = new ResourceManager('vendor');
 * rm.getJavaScript('flossjs', 'jquery', 'jquery', 3, 'min')?.generateScriptString();
 */
export class ResourceManager {
  /** @internal The start of the prefix that a proxy takes off, decoded. It is empty if there is none. */
  strippedPrefix: string;
  #watch: boolean;
  readonly #onError: ResourceManagerOptions['onError'];
  #catalog: Catalog;
  #scripts = new Hits<FileResource>();
  #stylesheets = new Hits<FileResource>();
  #misses = new Misses<AssetryError>();
  #warnings = 0;

  /**
   * Makes a manager. It reads a product's descriptors on the first lookup of that product.
   * @param base The folder that holds `VENDOR/PRODUCT/etc/`, or several, of which the earlier wins.
   * @param options The options, or just the prefix.
   * @throws {AssetryError} `ERR_BASE_NOT_FOUND` or `ERR_INVALID_PREFIX`
   */
  constructor(base: PathLike | readonly PathLike[], options?: string | null | ResourceManagerOptions) {
    const settings: ResourceManagerOptions =
      typeof options === 'object' && options !== null ? options : { prefix: options };
    if (typeof (settings.onError ?? Boolean) !== 'function') {
      throw new AssetryError(
        'ERR_INVALID_ARGUMENT',
        'The option onError must be a function. Pass one, or leave it out.',
      );
    }
    this.#watch = Boolean(settings.watch);
    this.#onError = settings.onError;
    const exposure = {
      globs: [settings.expose ?? []].flat().map(asText).filter(Boolean),
      named: settings.named ?? [],
    };
    const { bases, packages } = makeSearchPath(
      base,
      asOptions(settings.packages) as Record<string, PathLike>,
    );
    const pinned = [...bases, ...packages.values(), ...(settings.sitePaths ?? [])];
    const prefix = requirePrefix(settings.prefix);
    this.strippedPrefix = requireStripped(settings.strippedPrefix, prefix);
    this.#catalog = new Catalog({ bases, packages, pinned }, prefix, this.#watch, exposure);
    checkOptionNames('A ResourceManager', Object.keys(settings), OPTIONS, (error) => this.report(error));
  }

  /**
   * Finds a script. If there is none, it tells `onError` why and returns null.
   * @example rm.getJavaScript('npm', 'jquery', 'jquery', 3, 'min')?.generateScriptString();
   */
  getJavaScript<
    V extends string,
    P extends string,
    N extends string,
    R extends VersionArgument,
    T extends VariantArgument = null,
  >(...request: Lookup<'js', V, P, N, R, T>): JavaScriptResource | null;
  getJavaScript(
    vendor: string,
    product: string,
    name: string,
    version: VersionArgument,
    variant?: VariantArgument,
  ): JavaScriptResource | null {
    return this.#lookUp('js', false, vendor, product, name, version, variant) as JavaScriptResource | null;
  }

  /**
   * Finds a stylesheet. If there is none, it tells `onError` why and returns null.
   * @example rm.getCSS('npm', 'bootstrap', 'bootstrap', '^5.3', 'min')?.generateLinkString();
   */
  getCSS<
    V extends string,
    P extends string,
    N extends string,
    R extends VersionArgument,
    T extends VariantArgument = null,
  >(...request: Lookup<'css', V, P, N, R, T>): CssResource | null;
  getCSS(
    vendor: string,
    product: string,
    name: string,
    version: VersionArgument,
    variant?: VariantArgument,
  ): CssResource | null {
    return this.#lookUp('css', false, vendor, product, name, version, variant) as CssResource | null;
  }

  /**
   * Finds a script as `getJavaScript` does, but throws if there is none.
   * @throws {AssetryError} `ERR_RESOURCE_NOT_FOUND`, `ERR_INVALID_DESCRIPTOR` or `ERR_AMBIGUOUS_VERSION`
   */
  requireJavaScript<
    V extends string,
    P extends string,
    N extends string,
    R extends VersionArgument,
    T extends VariantArgument = null,
  >(...request: Lookup<'js', V, P, N, R, T>): JavaScriptResource;
  requireJavaScript(
    vendor: string,
    product: string,
    name: string,
    version: VersionArgument,
    variant?: VariantArgument,
  ): JavaScriptResource {
    return this.#lookUp('js', true, vendor, product, name, version, variant) as JavaScriptResource;
  }

  /**
   * Finds a stylesheet as `getCSS` does, but throws if there is none.
   * @throws {AssetryError} `ERR_RESOURCE_NOT_FOUND`, `ERR_INVALID_DESCRIPTOR` or `ERR_AMBIGUOUS_VERSION`
   */
  requireCSS<
    V extends string,
    P extends string,
    N extends string,
    R extends VersionArgument,
    T extends VariantArgument = null,
  >(...request: Lookup<'css', V, P, N, R, T>): CssResource;
  requireCSS(
    vendor: string,
    product: string,
    name: string,
    version: VersionArgument,
    variant?: VariantArgument,
  ): CssResource {
    return this.#lookUp('css', true, vendor, product, name, version, variant) as CssResource;
  }

  /**
   * Finds a package's file that has no descriptor, and computes its integrity. If there is none, it tells `onError` why
   * and returns null. The file must lie in the package's `assets/` folder or match `expose`.
   * @example rm.getFile('vendor://acme/picker/assets/picker.css')?.generateLinkString()
   */
  getFile<Url extends string>(url: Url): FileOf<Url> | null {
    const { packageFiles } = this.catalog;
    return this.#answer(`file ${asArgument(url)}`, false, () =>
      packageFiles.resource(asArgument(url)),
    ) as FileOf<Url> | null;
  }

  /** Empties the caches, so that the next lookups read the disk again. A symbolic link that has moved is followed anew. */
  reload(): void {
    const { searchPath, prefix, packageFiles } = this.#catalog;
    this.#catalog = new Catalog(searchPath, prefix, this.#watch, packageFiles.exposure);
    this.#scripts = new Hits();
    this.#stylesheets = new Hits();
    this.#misses = new Misses();
    this.#warnings = 0;
  }

  /** @internal Copies another manager's settings, except `onError`, so that references to this one stay valid. */
  become(other: ResourceManager): void {
    this.strippedPrefix = other.strippedPrefix;
    this.#watch = other.#watch;
    this.#catalog = other.#catalog;
    this.reload();
  }

  /** @internal A new object after each reload, so caches elsewhere can be keyed by it. */
  get catalog(): Catalog {
    if (this.#catalog.tracker?.hasChanged()) this.reload();
    return this.#catalog;
  }

  /** @internal Hands an error to `onError`. */
  report(error: AssetryError): void {
    if (this.#onError) this.#onError(error);
    // Warnings queue up until the next tick, and request data could flood the log with them.
    else if (++this.#warnings < MOST_WARNINGS) process.emitWarning(error);
    else if (this.#warnings === MOST_WARNINGS)
      process.emitWarning('assetry shows no more warnings. Pass onError to see them all.');
  }

  #lookUp(
    kind: Kind,
    must: boolean,
    vendor: string,
    product: string,
    name: string,
    version: VersionArgument,
    variant: VariantArgument,
  ): FileResource | null {
    const { catalog } = this;
    const hits = kind === 'js' ? this.#scripts : this.#stylesheets;
    return (
      hits.get(vendor, product, name, version, variant) ??
      this.#find(catalog, hits, kind, must, [vendor, product, name, version, variant])
    );
  }

  #find(
    catalog: Catalog,
    hits: Hits<FileResource>,
    kind: Kind,
    must: boolean,
    [vendor, product, name, version, variant]: readonly unknown[],
  ): FileResource | null {
    const reference = {
      vendor: asArgument(vendor).toLowerCase(),
      product: asArgument(product).toLowerCase(),
      name: asArgument(name),
      version: asArgument(version).trim(),
      variant: variant ? asArgument(variant) : null,
    };
    return this.#answer(JSON.stringify([kind, typeof version, ...Object.values(reference)]), must, () => {
      if (typeof version === 'number') catalog.checkNumber(kind, reference, version);
      const resource = catalog.resourceOf(catalog.find(kind, reference));
      hits.set(vendor, product, name, version, variant, resource);
      return resource;
    });
  }

  /** Runs `find` unless the same request has failed before. */
  #answer(key: string, must: boolean, find: () => FileResource): FileResource | null {
    let miss: Miss<AssetryError> | undefined = this.#misses.get(key);
    if (!miss) {
      try {
        return find();
      } catch (error) {
        if (!(error instanceof AssetryError)) throw error;
        miss = this.#misses.add(key, error);
      }
    }
    if (must) throw miss.error;
    if (!miss.reported) {
      miss.reported = true;
      this.report(miss.error);
    }
    return null;
  }
}

/** Request data may be of any type. What is neither text nor a number finds nothing. */
function asArgument(value: unknown): string {
  return typeof value === 'string' || typeof value === 'number' ? String(value) : `(${typeof value})`;
}
