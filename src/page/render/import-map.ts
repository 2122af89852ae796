import type { Catalog } from '../../catalog/catalog.js';
import { type Entry, referenceOf } from '../../catalog/entry.js';
import { requireSafe } from '../../config/locator.js';
import { makeTag } from '../../markup/tag.js';
import { AssetryError, quote } from '../../support/errors.js';
import type { OrderedFiles } from '../order/order-files.js';
import { mainUrlOf, urlsOfPackage } from '../requests/package-urls.js';
import type { PageFile } from '../requests/page-file.js';
import { jsonText } from './inline-code.js';
import { generatedTag, type PageTag, RANK } from './page-tag.js';

export const IMPORT_MAP_KEY = 'import map';

export interface ImportMap {
  readonly imports: Map<string, string>;
  readonly integrity: Map<string, string>;
  /** The modules and chunks that have no integrity. */
  readonly unchecked: Set<string>;
  /** False if the page can do without a map: it has no `imports`, and every module has a tag with its integrity. */
  isNeeded: boolean;
  /** The URLs of the build's chunks. They run even if the map lacks them, but without an integrity check. */
  readonly optional: Set<string>;
  /** The descriptors that the map was made from, each with the URLs of its modules. The main file is first. */
  readonly owners: Map<Entry, string[]>;
}

export function isModuleLibrary(entry: Entry | null): entry is Entry {
  return Boolean(entry?.descriptor.type || entry?.descriptor.imports);
}

/** Picks from a page's ordered files what `importMapOf` needs. */
export function modulesAndFilesOf({ graph, modules }: OrderedFiles): {
  modules: Set<Entry>;
  files: PageFile[];
} {
  return {
    modules: new Set([...graph.map(({ entry }) => entry).filter(isModuleLibrary), ...modules]),
    files: graph.flatMap(({ file }) => file ?? []),
  };
}

/**
 * Makes the import map for a page's libraries and for the files that have a tag.
 * @param isShared True if several pages use the map. It then has the integrity of files with a tag too, since
 * another page may import them.
 * @throws {AssetryError} `ERR_IMPORT_CONFLICT` or `ERR_UNSAFE_URL`
 */
export function importMapOf(
  catalog: Catalog,
  modules: Iterable<Entry>,
  files: readonly PageFile[],
  isShared = false,
): ImportMap {
  const map = mapOfDescriptors(catalog, modules);
  for (const { chunks } of files) {
    for (const { url, integrity, isOptional } of chunks) {
      if (isOptional) map.optional.add(url);
      if (integrity) map.integrity.set(url, integrity);
      else map.unchecked.add(url);
    }
  }
  const tagUrls = new Set(isShared ? [] : files.map(({ attributes }) => attributes.src));
  map.isNeeded = map.imports.size > 0 || [...map.integrity.keys()].some((url) => !tagUrls.has(url));
  if (!map.isNeeded) return map;

  for (const { type, src, integrity } of files.map(({ attributes }) => attributes)) {
    // A key must start with a slash or a scheme, or browsers read it as a package name.
    if (type === 'module' && integrity && /^(?:\/|https?:)/.test(String(src)))
      map.integrity.set(String(src), String(integrity));
  }
  return map;
}

/** The map's tag, or none where the page needs none. */
export function importMapTag({ imports, integrity, isNeeded }: ImportMap): PageTag[] {
  if (!isNeeded) return [];
  const text = jsonText({ imports: Object.fromEntries(imports), integrity: Object.fromEntries(integrity) });
  return [generatedTag(IMPORT_MAP_KEY, RANK.importMap, makeTag('script', { type: 'importmap' }, text))];
}

function mapOfDescriptors(catalog: Catalog, modules: Iterable<Entry>): ImportMap {
  const map: ImportMap = {
    imports: new Map(),
    integrity: new Map(),
    unchecked: new Set(),
    optional: new Set(),
    owners: new Map(),
    isNeeded: false,
  };
  const mappedBy = new Map<string, string>();
  for (const entry of modules) {
    const { descriptor, checksum, companions } = entry;
    const main = mainUrlOf(catalog, entry);
    const name = referenceOf(entry);
    const urlOf = urlsOfPackage(catalog, entry);
    const urls = [main];
    map.owners.set(entry, urls);

    if (checksum?.integrity) map.integrity.set(main, checksum.integrity);
    for (const [filepath, { integrity }] of companions) {
      if (!/\.[cm]?js$/i.test(filepath)) continue;
      const url = urlOf(filepath);
      urls.push(url);
      if (integrity) map.integrity.set(url, integrity);
      else map.unchecked.add(url);
    }
    for (const [specifier, filepath] of Object.entries(descriptor.imports ?? {})) {
      const url = urlOf(filepath) + (specifier.endsWith('/') ? '/' : '');
      if ((map.imports.get(specifier) ?? url) !== url) {
        const message = `${mappedBy.get(specifier)} and ${name} both map ${quote(specifier)}, to different files. Use only one of them on a page.`;
        throw new AssetryError('ERR_IMPORT_CONFLICT', message);
      }
      map.imports.set(specifier, url);
      mappedBy.set(specifier, name);
      if (!map.integrity.has(url) && !url.endsWith('/')) map.unchecked.add(url);
    }
  }
  for (const url of map.unchecked) requireSafe(url, null);
  return map;
}
