import { posix } from 'node:path';
import type { Catalog } from '../../catalog/catalog.js';
import type { Entry } from '../../catalog/entry.js';
import { makeTag } from '../../markup/tag.js';
import { remember } from '../../support/maps.js';
import { relativeTarget } from '../../syntax/urls.js';
import { urlsOfPackage } from '../requests/package-urls.js';
import type { PageFile } from '../requests/page-file.js';
import { HEAD } from '../sections.js';
import type { ImportMap } from './import-map.js';
import { type PageTag, pageTag, RANK } from './page-tag.js';

const KEY_START = 'preload ';

/** One of a descriptor's files. */
interface VendoredModule {
  readonly entry: Entry;
  readonly filepath: string;
}

/** A `modulepreload` for all that these files import before they run, unless it has a tag of its own. */
export function preloadTags(
  nodes: readonly { readonly file: PageFile; readonly entry: Entry | null }[],
  map: ImportMap,
  catalog: Catalog,
): PageTag[] {
  const tags = new Map<string, PageTag>();
  const vendoredUrls = vendoredImports(map, catalog);
  for (const { file, entry } of nodes) {
    const add = (href: string, integrity: string | null): void => {
      // The import takes what the preload got, so that must be fetched as the importing script would have.
      const crossorigin = file.attributes.crossorigin || (integrity && 'anonymous');
      const tag = makeTag('link', { rel: 'modulepreload', href, crossorigin, integrity });
      const place = {
        key: KEY_START + href,
        id: null,
        kind: 'js',
        rank: RANK.preload,
        section: HEAD,
      } as const;
      if (!tags.has(href)) tags.set(href, pageTag(place, tag));
    };
    for (const { url, integrity } of file.preloads) add(url, integrity);
    for (const url of vendoredUrls(file, entry)) add(url, map.integrity.get(url) ?? null);
  }
  for (const { file } of nodes) tags.delete(file.attributes.src as string);
  return [...tags.values()];
}

/** False for a link that the page was given. */
export function isPlannedPreload({ key, kind }: PageTag): boolean {
  return kind === 'js' && typeof key === 'string' && key.startsWith(KEY_START);
}

/** A function that gives the URLs of the vendored modules which a file imports at once, each only the first time. */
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
      // With a query it is another module to the browser, of which the import map knows nothing.
      if (!target || /[?#]/.test(specifier)) return [];
      return declared(entry, posix.join(posix.dirname(filepath), target.path));
    });

  return ({ attributes, specifiers }, entry) => {
    // A manifest may have put another file in the place of the descriptor's.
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

/** What a bare specifier stands for. As in a browser, the longest key that fits it counts. */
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
    : declared(entry, posix.join(filepath, specifier.slice(key.length)));
}

/** Only a file that the descriptor lists is served, and has a checksum. */
function declared(entry: Entry, filepath: string): VendoredModule[] {
  return entry.companions.has(filepath) || filepath === entry.descriptor.filepath
    ? [{ entry, filepath }]
    : [];
}
