import { join } from 'node:path';
import { Catalog } from '../../catalog/catalog.js';
import type { Entry } from '../../catalog/entry.js';
import { unknownPackage } from '../../catalog/not-found.js';
import type { Product } from '../../catalog/product.js';
import { makeSearchPath, placesOf } from '../../catalog/search-path.js';
import type { Kind } from '../../descriptor/descriptor.js';
import type { Reference } from '../../descriptor/reference.js';
import { compareVersions } from '../../descriptor/version.js';
import { AssetryError, listOf, unless } from '../../support/errors.js';
import type { JsonFile } from '../../support/json-file.js';
import { displayPath, entryType } from '../../support/paths.js';
import { formatId, type ProductId, type Selector, selects } from './product-id.js';
import { type DescriptorJson, isSealed, notesIn } from './seal.js';

/** The bases, and the packages that have a folder of their own. Commands write to the first base. */
interface BasePaths {
  readonly bases: readonly [string, ...string[]];
  readonly packages: Readonly<Record<string, string>>;
}

/** A view of the bases that reads each file once. Call `reread` to see changes. */
export class Bases {
  readonly catalog: Catalog;
  /** The first base, which commands write to. */
  readonly base: string;
  #all: readonly Entry[] | undefined;

  /** @param mayCreate Whether the first base may be absent. */
  constructor(
    readonly paths: BasePaths,
    mayCreate = false,
  ) {
    const [first, ...others] = paths.bases;
    this.base = first;
    const present = mayCreate && entryType(first) === null ? others : paths.bases;
    this.catalog = new Catalog(makeSearchPath(present, paths.packages));
  }

  /** The same bases, with nothing read yet. */
  reread(): Bases {
    return new Bases(this.paths, true);
  }

  /** A product's folder in the first base, whether or not it is there yet. */
  homeOf({ vendor, product }: ProductId): string {
    const homes = placesOf({ bases: [this.base], packages: new Map() }, vendor, product);
    return homes.find((home) => entryType(home) === 'folder') ?? homes[0] ?? join(this.base, vendor, product);
  }

  entries({ vendor, product }: ProductId): Entry[] {
    return this.catalog.product(vendor, product)?.entries() ?? [];
  }

  /** A product's descriptors without the overrides. */
  dists(id: ProductId): Entry[] {
    return this.entries(id).filter(({ source }) => !source.override);
  }

  /** For a product that is known to be installed. */
  productOf({ vendor, product }: ProductId): Product {
    return this.catalog.product(vendor, product) as Product;
  }

  allEntries(): readonly Entry[] {
    this.#all ??= this.catalog.products().flatMap((product) => product.entries());
    return this.#all;
  }

  /** A message for each descriptor that cannot be used, and so is missing from every report. */
  problems(): string[] {
    return this.catalog
      .products()
      .flatMap((product) => product.readAll())
      .filter(({ entry }) => entry === null)
      .map(({ source }) => `${displayPath(source.path)} is invalid. Run "assetry validate" to see why.`);
  }

  /** The descriptor that a reference resolves to. Null if it does not resolve, which `validate` reports. */
  resolve(kind: Kind, reference: Reference, find: 'find' | 'findRequired' = 'find'): Entry | null {
    const expected = ['ERR_RESOURCE_NOT_FOUND', 'ERR_INVALID_DESCRIPTOR'];
    return unless(expected, () => this.catalog[find](kind, reference)) ?? null;
  }

  /** The references in a descriptor's `requires` that resolve, each with its result. */
  requiredBy({ requires }: Entry): { reference: Reference; found: Entry }[] {
    return Object.entries(requires).flatMap(([list, references]) =>
      references.flatMap((reference) => {
        const found = this.resolve(list === 'css' ? 'css' : 'js', reference, 'findRequired');
        return found ? { reference, found } : [];
      }),
    );
  }

  /**
   * The descriptors of the selected releases.
   * @throws {AssetryError} `ERR_RESOURCE_NOT_FOUND`
   */
  select(selector: Selector): Entry[] {
    const all = this.entries(selector);
    const chosen = all.filter(({ descriptor }) => selects(selector, descriptor.version));
    if (chosen.length > 0) return chosen;
    const id = formatId(selector);
    const message =
      all.length > 0
        ? `No release of ${id} matches ${selector.version}. Installed: ${listOf(versionsOf(all))}.`
        : unknownPackage(
            id,
            this.catalog.packageIds().filter((other) => other !== id),
          );
    throw new AssetryError('ERR_RESOURCE_NOT_FOUND', message);
  }

  jsonOf(entry: Entry): JsonFile {
    return this.productOf(entry).read(entry.source).json;
  }

  notesOf(entry: Entry): DescriptorJson {
    return notesIn(this.jsonOf(entry).value);
  }

  /** The URL template of an override that `cdn` wrote. Null for any other file, or if someone edited or copied it. */
  cdnTemplateOf(entry: Entry): string | null {
    const { cdn } = this.notesOf(entry);
    const isOurs = entry.source.override && isRelease(entry) && isSealed(this.jsonOf(entry));
    return isOurs && typeof cdn === 'string' ? cdn : null;
  }
}

/** Whether a descriptor's file is named for its exact release, as `lib-3.3.1` is. `lib-3` is an alias. */
export function isRelease({ label, descriptor }: Entry): boolean {
  return label === descriptor.version;
}

/** `3` for `3.3.1` and for `3.0.0-beta`. A version such as `r128` is its own major. */
export function majorOf(version: string): string {
  return /^\d+/.exec(version)?.[0] ?? version;
}

/** The distinct releases, lowest first. */
export function versionsOf(entries: readonly Entry[]): string[] {
  return [...new Set(entries.map(({ descriptor }) => descriptor.version))].sort(compareVersions);
}

/** Identifies one script or stylesheet of a product across all its releases and aliases. */
export function fileKey({ kind, name, variant }: Pick<Entry, 'kind' | 'name' | 'variant'>): string {
  return `${kind}/${name}/${variant ?? ''}`;
}
