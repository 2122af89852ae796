// With `"importMap": "site"`, every page has the same import map. Turbo and htmx need that, since they keep the map
// of the first page that the visitor opened.
import type { Entry } from '../../catalog/entry.js';
import { AssetryError, listOf } from '../../support/errors.js';
import { librariesIn, orderFiles } from '../order/order-files.js';
import type { ReportOnce } from '../report-once.js';
import type { PageFile } from '../requests/page-file.js';
import { makeRequest, type PageRequest } from '../requests/request.js';
import type { SourceResolver } from '../requests/source-resolver.js';
import {
  type ImportMap,
  importMapOf,
  importMapTag,
  isModuleLibrary,
  modulesAndFilesOf,
} from './import-map.js';
import type { PageTag } from './page-tag.js';

export interface SiteModules {
  /** The release of each module that all pages use. */
  readonly entries: ReadonlySet<Entry>;
  /** The map and its tag for a page with these modules and files. */
  mapFor(modules: ReadonlySet<Entry>, files: readonly PageFile[]): { importMap: ImportMap; tags: PageTag[] };
}

/** @throws {AssetryError} `ERR_VERSION_CONFLICT` or `ERR_IMPORT_CONFLICT` where the bundles cannot share a map. */
export function siteModulesOf(
  bundles: readonly PageRequest[],
  sources: SourceResolver,
  report: ReportOnce,
): SiteModules {
  const { catalog } = sources;
  const imports = librariesIn(bundles).filter(({ answer }) => isModuleLibrary(answer));
  const settled = explainingConflicts(
    () => orderFiles([makeRequest(null, { imports })], sources, new Set()).modules,
  );
  // Each bundle is ordered by itself, since two bundles may have classic scripts that conflict on one page.
  const contents = bundles.map((bundle) => modulesAndFilesOf(orderFiles([bundle], sources, settled)));
  const entries = new Set(contents.flatMap(({ modules }) => [...modules]));
  const files = contents.flatMap((content) => content.files);
  const importMap = explainingConflicts(() => importMapOf(catalog, entries, files, true));
  const shared = { importMap, tags: importMapTag(importMap) };

  const mapFor: SiteModules['mapFor'] = (modules, ownFiles) => {
    const others = [...modules].filter((entry) => !entries.has(entry));
    const own = importMapOf(catalog, others, ownFiles);
    const tagUrls = new Set(ownFiles.map(({ attributes }) => attributes.src));
    const missing = [
      ...[...own.imports].filter(([name, url]) => importMap.imports.get(name) !== url),
      ...[...own.integrity].filter(
        ([url, hash]) => importMap.integrity.get(url) !== hash && !tagUrls.has(url),
      ),
    ].map(([name]) => name);
    const unchecked = new Set([...importMap.unchecked, ...own.unchecked]);
    if (missing.length === 0) return { ...shared, importMap: { ...importMap, unchecked } };

    const message = `No bundle has ${listOf(missing, 5)}, so that page's import map differs from the site's. A Turbo visit or an htmx swap keeps the first page's map. Add it to a bundle, in the config or with site.define().`;
    report(message, () => new AssetryError('ERR_NOT_SITE_WIDE', message));
    const extended = importMapOf(catalog, [...entries, ...others], [...files, ...ownFiles], true);
    return { importMap: extended, tags: importMapTag(extended) };
  };
  return { entries, mapFor };
}

function explainingConflicts<Value>(action: () => Value): Value {
  try {
    return action();
  } catch (cause) {
    if (!(cause instanceof AssetryError) || !cause.code.endsWith('_CONFLICT')) throw cause;
    const message = `With "importMap": "site", every page has the modules of all bundles. ${cause.message}`;
    throw new AssetryError(cause.code, message, { cause });
  }
}
