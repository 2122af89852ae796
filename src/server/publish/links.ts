import { dirname, join, relative } from 'node:path';
import type { Catalog } from '../../catalog/catalog.js';
import type { Product } from '../../catalog/product.js';
import { AssetryError } from '../../support/errors.js';
import { displayPath, entryType, realPath } from '../../support/paths.js';
import { walkPackage } from './public-paths.js';
import type { PublishedFile } from './published-file.js';

export interface AssetsLink {
  readonly output: PublishedFile;
  /** The package's `assets/` folder. */
  readonly source: string;
}

export function cannotLink(place: string, cause: string): AssetryError {
  return new AssetryError('ERR_CANNOT_LINK', `${displayPath(place)}: ${cause}, or publish without --link.`);
}

/** The link for each package's `assets/`, by its name in `folder`. Reasons not to link go to `problems`. */
export function assetsLinks(
  catalog: Catalog,
  folder: string,
  problems: AssetryError[],
): Map<string, AssetsLink> {
  const links = new Map<string, AssetsLink>();
  for (const product of catalog.products()) {
    const [source, second] = product.folders.all
      .map((home) => join(home, 'assets'))
      .filter((assets) => entryType(assets) === 'folder');
    if (source === undefined) continue;
    if (second !== undefined)
      problems.push(
        cannotLink(second, `one link cannot lead to both this folder and ${displayPath(source)}. Merge them`),
      );
    for (const place of barredIn(catalog, product, source)) {
      const cause =
        'a link would make this public, but it is a dot file or leads out of the package. Remove it';
      problems.push(cannotLink(place, cause));
    }
    const name = `assets/${product.folders.id}`;
    // Relative, so that the project can be moved or mounted elsewhere as a whole.
    const target = relative(dirname(join(folder, name)), realPath(source) ?? source);
    links.set(name, { source, output: { type: 'link', name, target, signature: `link ${target}` } });
  }
  return links;
}

function barredIn({ packageFiles }: Catalog, { folders }: Product, source: string): string[] {
  if (folders.realInnerPath(source) === null) return [source];
  return [...walkPackage(folders, source)]
    .filter(
      ({ name, type }) => type === 'barred' || packageFiles.find(`${folders.id}/assets/${name}`) === null,
    )
    .map(({ name }) => join(source, name));
}
