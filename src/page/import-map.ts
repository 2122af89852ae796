import { posix } from 'node:path';
import type { Catalog } from '../catalog/catalog.js';
import { wayFromMainFile } from '../catalog/claims.js';
import { type Entry, referenceOf } from '../catalog/entry.js';
import { requireSafe } from '../config/locator.js';
import { encodePath } from '../descriptor/url.js';
import { AssetryError, quote } from '../support/errors.js';

export interface ImportMap {
  readonly imports: Map<string, string>;
  readonly integrity: Map<string, string>;
  /** The modules and chunks that have no integrity. */
  readonly unchecked: Set<string>;
}

/**
 * What modules add to an import map. A file lies beside its module's URL as it does on disk, on a CDN too.
 * @throws {AssetryError} `ERR_IMPORT_CONFLICT` or `ERR_UNSAFE_URL`
 */
export function importMapOf(catalog: Catalog, modules: Iterable<Entry>): ImportMap {
  const map: ImportMap = { imports: new Map(), integrity: new Map(), unchecked: new Set() };
  const owners = new Map<string, string>();
  for (const entry of modules) {
    const { descriptor, checksum, companions, vendor, product } = entry;
    const resource = catalog.resourceOf(entry);
    const main = resource.getSrcAttribute() ?? resource.toString();
    const folders = catalog.product(vendor, product)?.folders;
    const name = referenceOf(entry);
    // An override on a CDN may have left out its filepath.
    const anchor = descriptor.filepath === undefined ? (catalog.distBehind(entry) ?? entry) : entry;
    const urlOf = (filepath: string): string => {
      const way = folders && wayFromMainFile(anchor, folders, filepath);
      if (!way)
        throw new AssetryError(
          'ERR_INVALID_DESCRIPTOR',
          `${resource.facts.origin}: "imports" and "files" are placed relative to "filepath". Add it.`,
        );
      return folders.innerPath(filepath) === folders.innerPath(anchor.descriptor.filepath ?? '')
        ? main
        : besideUrl(main, way);
    };

    if (checksum?.integrity) map.integrity.set(main, checksum.integrity);
    for (const [filepath, { integrity }] of companions) {
      if (!/\.m?js$/i.test(filepath)) continue;
      if (integrity) map.integrity.set(urlOf(filepath), integrity);
      else map.unchecked.add(urlOf(filepath));
    }
    for (const [specifier, filepath] of Object.entries(descriptor.imports ?? {})) {
      const url = urlOf(filepath) + (specifier.endsWith('/') ? '/' : '');
      if ((map.imports.get(specifier) ?? url) !== url) {
        const message = `${owners.get(specifier)} and ${name} both map ${quote(specifier)}, to different files. Use only one of them on a page.`;
        throw new AssetryError('ERR_IMPORT_CONFLICT', message);
      }
      map.imports.set(specifier, url);
      owners.set(specifier, name);
      if (!map.integrity.has(url) && !url.endsWith('/')) map.unchecked.add(url);
    }
  }
  for (const url of map.unchecked) requireSafe(url, null);
  return map;
}

function besideUrl(url: string, way: string): string {
  const [, origin = '', folder = ''] = /^((?:https?:)?\/\/[^/?#]*)?([^?#]*\/)?/.exec(url) ?? [];
  return origin + posix.join(folder || '/', encodePath(way));
}
