import { basename, join } from 'node:path';
import { AssetryError, quote } from '../support/errors.js';
import { absolutePath, entryType, isSegment, listFolder, type PathLike } from '../support/paths.js';

/** Where packages are looked for: the bases in order, then single packages by `vendor/product`. */
export interface SearchPath {
  readonly bases: readonly string[];
  readonly packages: ReadonlyMap<string, string>;
}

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
export function placesOf({ bases, packages }: SearchPath, vendor: string, product: string): string[] {
  if (!isSegment(vendor) || !isSegment(product) || vendor.startsWith('@')) return [];
  const places = bases.flatMap((base) =>
    vendorFolders(base, vendor).map((folder) => join(base, folder, product)),
  );
  const placed = packages.get(`${vendor}/${product}`);
  return placed === undefined || places.includes(placed) ? places : [...places, placed];
}

export interface ProductFolder {
  /** In the letter case of the folders, although only lower case can be asked for. */
  readonly vendor: string;
  readonly product: string;
  readonly folder: string;
}

export function productFoldersIn(base: string): ProductFolder[] {
  return listFolder(base).flatMap((name) => {
    const vendor = name.replace(/^@/, '');
    if (!isSegment(vendor) || !vendorFolders(base, vendor).includes(name)) return [];
    return listFolder(join(base, name))
      .map((product) => ({ vendor, product, folder: join(base, name, product) }))
      .filter(({ product, folder }) => isSegment(product) && entryType(folder) === 'folder');
  });
}

/** Every package on the search path as `vendor/product`, with or without descriptors. */
export function packageIds({ bases, packages }: SearchPath): string[] {
  const found = bases.flatMap(productFoldersIn).map(({ vendor, product }) => `${vendor}/${product}`);
  return [...new Set([...found.filter((id) => id === id.toLowerCase()), ...packages.keys()])].sort();
}
