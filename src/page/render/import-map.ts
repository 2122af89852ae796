import { posix } from 'node:path';
import type { Catalog } from '../../catalog/catalog.js';
import { wayFromMainFile } from '../../catalog/claims.js';
import { type Entry, referenceOf } from '../../catalog/entry.js';
import { requireSafe } from '../../config/locator.js';
import { encodePath } from '../../descriptor/url.js';
import { makeTag } from '../../markup/tag.js';
import { AssetryError, quote } from '../../support/errors.js';
import type { PageFile } from '../requests/page-file.js';
import { HEAD } from '../sections.js';
import { jsonText } from './inline-code.js';
import { type PageTag, pageTag, RANK } from './page-tag.js';

export const IMPORT_MAP_KEY = 'import map';

export interface ImportMap {
  readonly imports: Map<string, string>;
  readonly integrity: Map<string, string>;
  /** The modules and chunks that have no integrity. */
  readonly unchecked: Set<string>;
  /** False where it would only repeat the integrity that the modules have in their own tags. */
  isNeeded: boolean;
  /** Chunks of the build. If they come too late for the map, they still run, though unchecked. */
  readonly optional: Set<string>;
}

/**
 * The import map for the descriptors of a page's modules, and for the files that have a tag.
 * @throws {AssetryError} `ERR_IMPORT_CONFLICT` or `ERR_UNSAFE_URL`
 */
export function importMapOf(
  catalog: Catalog,
  modules: Iterable<Entry>,
  files: readonly PageFile[],
): ImportMap {
  const map = mapOfDescriptors(catalog, modules);
  for (const { chunks } of files) {
    for (const { url, integrity, isOptional } of chunks) {
      if (isOptional) map.optional.add(url);
      if (integrity) map.integrity.set(url, integrity);
      else map.unchecked.add(url);
    }
  }
  const tagUrls = new Set(files.map(({ attributes }) => attributes.src));
  map.isNeeded = map.imports.size > 0 || [...map.integrity.keys()].some((url) => !tagUrls.has(url));
  if (!map.isNeeded) return map;

  for (const { type, src, integrity } of files.map(({ attributes }) => attributes)) {
    // Browsers take a key without a leading slash or a scheme for a bare specifier.
    if (type === 'module' && integrity && /^(?:\/|https?:)/.test(String(src)))
      map.integrity.set(String(src), String(integrity));
  }
  return map;
}

/** The map's tag, or none where the page needs none. */
export function importMapTag({ imports, integrity, isNeeded }: ImportMap): PageTag[] {
  if (!isNeeded) return [];
  const text = jsonText({ imports: Object.fromEntries(imports), integrity: Object.fromEntries(integrity) });
  const place = { key: IMPORT_MAP_KEY, id: null, kind: 'js', rank: RANK.importMap, section: HEAD } as const;
  return [pageTag(place, makeTag('script', { type: 'importmap' }, text))];
}

/** A file lies beside its module's URL as it does on disk, on a CDN too. */
function mapOfDescriptors(catalog: Catalog, modules: Iterable<Entry>): ImportMap {
  const map: ImportMap = {
    imports: new Map(),
    integrity: new Map(),
    unchecked: new Set(),
    optional: new Set(),
    isNeeded: false,
  };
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
      if (!/\.[cm]?js$/i.test(filepath)) continue;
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
