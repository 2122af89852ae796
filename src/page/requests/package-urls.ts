import { posix } from 'node:path';
import type { Catalog } from '../../catalog/catalog.js';
import { wayFromMainFile } from '../../catalog/claims.js';
import type { Entry } from '../../catalog/entry.js';
import { encodePath } from '../../descriptor/url.js';
import { AssetryError } from '../../support/errors.js';

/** Gives the URL of a descriptor's other files. A file lies beside the descriptor's URL as it does on disk, on a CDN too. */
export function urlsOfPackage(catalog: Catalog, entry: Entry): (filepath: string) => string {
  const resource = catalog.resourceOf(entry);
  const main = resource.getSrcAttribute() ?? resource.toString();
  const folders = catalog.product(entry.vendor, entry.product)?.folders;
  // An override on a CDN may have left out its filepath.
  const anchor = entry.descriptor.filepath === undefined ? (catalog.distBehind(entry) ?? entry) : entry;
  return (filepath) => {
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
}

function besideUrl(url: string, way: string): string {
  const [, origin = '', folder = ''] = /^((?:https?:)?\/\/[^/?#]*)?([^?#]*\/)?/.exec(url) ?? [];
  return origin + posix.join(folder || '/', encodePath(way));
}
