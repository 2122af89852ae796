import { posix } from 'node:path';
import type { Catalog } from '../../catalog/catalog.js';
import { wayFromMainFile } from '../../catalog/claims.js';
import type { Entry } from '../../catalog/entry.js';
import { encodePath } from '../../descriptor/url.js';
import { AssetryError } from '../../support/errors.js';

/** The URL of a descriptor's main file. If that is not safe to load, `toString` throws and says why. */
export function mainUrlOf(catalog: Catalog, entry: Entry): string {
  const resource = catalog.resourceOf(entry);
  return resource.getSrcAttribute() ?? resource.toString();
}

/**
 * Returns a function that gives the URL of any of a descriptor's files. Their URLs are relative to the main file's
 * URL just as their paths are on disk, on a CDN too.
 */
export function urlsOfPackage(catalog: Catalog, entry: Entry): (filepath: string) => string {
  const main = mainUrlOf(catalog, entry);
  const folders = catalog.product(entry.vendor, entry.product)?.folders;
  // An override on a CDN may have left out its filepath.
  const anchor = entry.descriptor.filepath === undefined ? (catalog.distBehind(entry) ?? entry) : entry;
  return (filepath) => {
    const relativePath = folders && wayFromMainFile(anchor, folders, filepath);
    if (!relativePath)
      throw new AssetryError(
        'ERR_INVALID_DESCRIPTOR',
        `${catalog.resourceOf(entry).facts.origin}: the URLs of "imports" and "files" are worked out from "filepath", which is missing. Add it.`,
      );
    return folders.innerPath(filepath) === folders.innerPath(anchor.descriptor.filepath ?? '')
      ? main
      : besideUrl(main, relativePath);
  };
}

function besideUrl(url: string, relativePath: string): string {
  const [, origin = '', folder = ''] = /^((?:https?:)?\/\/[^/?#]*)?([^?#]*\/)?/.exec(url) ?? [];
  return origin + posix.join(folder || '/', encodePath(relativePath));
}
