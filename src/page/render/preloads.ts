import { posix } from 'node:path';
import type { Catalog } from '../../catalog/catalog.js';
import type { Entry } from '../../catalog/entry.js';
import { makeTag } from '../../markup/tag.js';
import { remember } from '../../support/maps.js';
import { relativeTarget } from '../../syntax/urls.js';
import { urlsOfPackage } from '../requests/package-urls.js';
import type { PageFile } from '../requests/page-file.js';
import type { ImportMap } from './import-map.js';
import { generatedTag, type PageTag, RANK } from './page-tag.js';

const KEY_PREFIX = 'preload ';

/** One of a descriptor's files. */
interface VendoredModule {
  readonly entry: Entry;
  readonly filepath: string;
}

/** Returns a `modulepreload` link for each module that these files import statically and that has no script tag. */
export function preloadTags(
  nodes: readonly { readonly file: PageFile; readonly entry: Entry | null }[],
  map: ImportMap,
  catalog: Catalog,
): PageTag[] {
  const tags = new Map<string, PageTag>();
  const vendoredUrls = vendoredImports(map, catalog);
  for (const { file, entry } of nodes) {
    const add = (href: string, integrity: string | null): void => {
      // The import reuses the preloaded module, so the preload must use the importing script's `crossorigin`.
      const crossorigin = file.attributes.crossorigin || (integrity && 'anonymous');
      const tag = makeTag('link', { rel: 'modulepreload', href, crossorigin, integrity });
      if (!tags.has(href)) tags.set(href, generatedTag(KEY_PREFIX + href, RANK.preload, tag));
    };
    for (const { url, integrity } of file.preloads) add(url, integrity);
    for (const url of vendoredUrls(file, entry)) add(url, map.integrity.get(url) ?? null);
  }
  for (const { file } of nodes) tags.delete(file.attributes.src as string);
  return [...tags.values()];
}

/** Whether `preloadTags` made this tag. False for a preload that the user added. */
export function isPlannedPreload({ key, kind }: PageTag): boolean {
  return kind === 'js' && typeof key === 'string' && key.startsWith(KEY_PREFIX);
}

/**
 * Returns a function that lists the URLs of the vendored modules which a file imports statically, at any depth. It
 * leaves out the URLs that it has listed before.
 */
function vendoredImports(
  map: ImportMap,
  catalog: Catalog,
): (file: PageFile, entry: Entry | null) => string[] {
  const seen = new Set<string>();
  const locators = new Map<Entry, (filepath: string) => string>();
  const targets = new Map<string, VendoredModule[]>();
  const mapped = (specifier: string): VendoredModule[] =>
    remember(targets, specifier, () => mappedModule(specifier, map));

  const importedBy = ({ entry, filepath }: VendoredModule): VendoredModule[] =>
    (entry.descriptor.staticImports?.[filepath] ?? []).flatMap((specifier) => {
      if (!/^\.\.?\//.test(specifier)) return mapped(specifier);
      const target = relativeTarget(specifier);
      // To a browser, a URL with a query is another module, for which the import map has no integrity.
      if (!target || /[?#]/.test(specifier)) return [];
      return ifListed(entry, posix.join(posix.dirname(filepath), target.path));
    });

  return ({ attributes, specifiers }, entry) => {
    // If a manifest has replaced the file, the descriptor no longer says what it imports.
    const isOwn = entry && attributes.type === 'module' && map.owners.get(entry)?.[0] === attributes.src;
    const filepath = isOwn && (entry.descriptor.filepath ?? catalog.distBehind(entry)?.descriptor.filepath);
    const pending = [...(filepath ? importedBy({ entry, filepath }) : []), ...specifiers.flatMap(mapped)];
    const urls: string[] = [];
    for (const module of pending) {
      const url = remember(locators, module.entry, () => urlsOfPackage(catalog, module.entry))(
        module.filepath,
      );
      if (seen.has(url)) continue;
      seen.add(url);
      urls.push(url);
      for (const next of importedBy(module)) pending.push(next);
    }
    return urls;
  };
}

/** Finds the module for a bare specifier such as `lit/html.js`. As in a browser, the longest matching key wins. */
function mappedModule(specifier: string, { imports, owners }: ImportMap): VendoredModule[] {
  const [key] = imports.has(specifier)
    ? [specifier]
    : [...imports.keys()]
        .filter((other) => other.endsWith('/') && specifier.startsWith(other))
        .sort((a, b) => b.length - a.length);
  if (key === undefined) return [];
  const entry = [...owners.keys()].find(({ descriptor }) => Object.hasOwn(descriptor.imports ?? {}, key));
  const filepath = entry?.descriptor.imports?.[key];
  if (!entry || filepath === undefined) return [];
  return key === specifier
    ? [{ entry, filepath }]
    : ifListed(entry, posix.join(filepath, specifier.slice(key.length)));
}

/** Returns the module only if the descriptor lists it. Any other file has no checksum, and is not served. */
function ifListed(entry: Entry, filepath: string): VendoredModule[] {
  return entry.companions.has(filepath) || filepath === entry.descriptor.filepath
    ? [{ entry, filepath }]
    : [];
}
