import { ChangeTracker } from '../support/change-tracker.js';
import { entryType, listFolder } from '../support/paths.js';
import { PinnedPaths } from './pinned-paths.js';
import { Product } from './product.js';
import { asNamed, packageIds, placesOf, type SearchPath } from './search-path.js';

// `listFolder` throws if access is denied. Skipping such a folder could silently skip the override in it.
const isFolder = (place: string): boolean => entryType(place) === 'folder' || listFolder(place).length > 0;

/** The products on a search path, each found when it is first asked for. */
export class ProductIndex {
  /** Null without `watch`. Tracking a file here makes its change replace the catalog. */
  readonly tracker: ChangeTracker | null;
  /** Resolves the links in a path once, and gives the same result for the life of this catalog. */
  readonly pin: (path: string) => string;
  readonly #products = new Map<string, Product>();
  #ids: readonly string[] | undefined;

  constructor(
    readonly searchPath: SearchPath,
    watch: boolean,
  ) {
    this.tracker = watch ? new ChangeTracker() : null;
    this.pin = searchPath.pinned ? new PinnedPaths(searchPath.pinned, this.tracker).pin : asNamed;
  }

  /** Every package as `vendor/product`, with or without descriptors. */
  packageIds(): readonly string[] {
    if (!this.#ids) {
      const ids = packageIds(this.searchPath, this.pin);
      this.#ids = ids;
      this.tracker?.track('', () => packageIds(this.searchPath, this.pin).join() === ids.join());
    }
    return this.#ids;
  }

  /** Null where no folder has that name. A miss is not remembered, since it may come from a request. */
  product(vendor: string, name: string): Product | null {
    const id = `${vendor}/${name}`;
    let product = this.#products.get(id);
    if (!product) {
      const existing = (): string[] => placesOf(this.searchPath, vendor, name, this.pin).filter(isFolder);
      const folders = existing();
      if (folders.length === 0) return null;
      this.tracker?.track('', () => existing().join() === folders.join(), id);
      product = new Product(vendor, name, [...new Set(folders.map(this.pin))], this.tracker);
      this.#products.set(id, product);
    }
    return product;
  }

  /** Every package, with or without descriptors. */
  products(): Product[] {
    return this.packageIds().flatMap((id) => this.product(...(id.split('/') as [string, string])) ?? []);
  }
}
