import { basename, join } from 'node:path';
import { AssetryError, quote } from '../support/errors.js';
import { absolutePath, entryType, isSegment, listFolder, type PathLike } from '../support/paths.js';

/** Where packages are looked for: the bases in order, then single packages by `vendor/product`. */
export interface SearchPath {
  readonly bases: readonly string[];
  readonly packages: ReadonlyMap<string, string>;
  /** For a running site: the paths whose links are resolved once, when the catalog is made. */
  readonly pinned?: readonly string[];
}

/** Maps a configured folder to the one that is read, which differs where links are resolved. */
type Pin = (path: string) => string;

export const asNamed: Pin = (path) => path;

/** Makes the paths absolute, and checks that the folders are there. */
export function makeSearchPath(
  base: PathLike | readonly PathLike[],
  packages: Readonly<Record<string, PathLike>> = {},
): SearchPath {
  const existing = (what: string, path: PathLike): string => {
    const folder = absolutePath(path);
    if (entryType(folder) === 'folder') return folder;
    throw new AssetryError(
      'ERR_BASE_NOT_FOUND',
      `${what} ${folder} is not a folder. Correct the path, or create it with "assetry add PACKAGE".`,
    );
  };
  const placed = Object.entries(packages).map(([id, path]): [string, string] => {
    const segments = id.toLowerCase().replace(/^@/, '').split('/');
    if (segments.length === 2 && segments.every(isSegment))
      return [segments.join('/'), existing(`The package ${id} at`, path)];
    throw new AssetryError(
      'ERR_INVALID_ARGUMENT',
      `The package ${quote(id)} must be named as "vendor/product".`,
    );
  });
  return {
    bases: [...new Set([base].flat().map((path) => existing('The base', path)))],
    packages: new Map(placed),
  };
}

function vendorFolders(base: string, vendor: string): string[] {
  return basename(base) === 'node_modules' ? [`@${vendor}`] : [vendor, `@${vendor}`];
}

/** Every folder where a product could be, in the order of precedence. */
export function placesOf(
  { bases, packages }: SearchPath,
  vendor: string,
  product: string,
  pin = asNamed,
): string[] {
  if (!isSegment(vendor) || !isSegment(product) || vendor.startsWith('@')) return [];
  const places = bases.flatMap((base) =>
    vendorFolders(base, vendor).map((folder) => join(pin(base), folder, product)),
  );
  const placed = packages.get(`${vendor}/${product}`);
  return placed === undefined || places.includes(pin(placed)) ? places : [...places, pin(placed)];
}

export interface ProductFolder {
  /** As the folder is spelt. Lookups find only folders in lower case. */
  readonly vendor: string;
  readonly product: string;
  readonly folder: string;
}

export function productFoldersIn(base: string): ProductFolder[] {
  return productFoldersAt(base, base);
}

/** @param base As it was named, which says whether it is a `node_modules`. */
function productFoldersAt(place: string, base: string): ProductFolder[] {
  return listFolder(place).flatMap((name) => {
    const vendor = name.replace(/^@/, '');
    if (!isSegment(vendor) || !vendorFolders(base, vendor).includes(name)) return [];
    return listFolder(join(place, name))
      .map((product) => ({ vendor, product, folder: join(place, name, product) }))
      .filter(({ product, folder }) => isSegment(product) && entryType(folder) === 'folder');
  });
}

/** Every package on the search path as `vendor/product`, with or without descriptors. */
export function packageIds({ bases, packages }: SearchPath, pin = asNamed): string[] {
  const found = bases
    .flatMap((base) => productFoldersAt(pin(base), base))
    .map(({ vendor, product }) => `${vendor}/${product}`);
  return [...new Set([...found.filter((id) => id === id.toLowerCase()), ...packages.keys()])].sort();
}
