import { Catalog } from '../../catalog/catalog.js';
import { makeSearchPath } from '../../catalog/search-path.js';
import type { Bundle } from '../../config/bundle.js';
import type { Config } from '../../config/config.js';
import { AssetryError } from '../../support/errors.js';
import { postOrder } from '../../support/graph.js';
import type { MappedImport } from '../modules/graph-root.js';

/**
 * A function that gives the specifiers which are in the import map of every page with a bundle. Its
 * own modules leave those to the browser, so that the page has one copy of each library.
 */
export function mappedImports({ bundles, bases, packages }: Config): (bundle: Bundle) => MappedImport[] {
  let catalog: Catalog | undefined;
  const named = ({ requires, js }: Bundle): Bundle[] =>
    [...requires, ...js.flatMap(({ source }) => (source.type === 'bundle' ? source.name : []))].flatMap(
      (name) => bundles.get(name) ?? [],
    );

  return (bundle) =>
    postOrder([bundle], named)
      .flatMap(({ js }) => js)
      .flatMap(({ source }) => {
        if (source.type !== 'reference') return [];
        try {
          catalog ??= new Catalog(makeSearchPath(bases, packages));
          const { imports = {}, filepath } = catalog.tryFind('js', source.reference)?.descriptor ?? {};
          return Object.entries(imports).map(([specifier, file]) => ({
            specifier,
            reference: source.text,
            hasTag: file === filepath,
          }));
        } catch (error) {
          // A build needs no vendored package, and `validate` reports one that is missing or broken.
          if (error instanceof AssetryError) return [];
          throw error;
        }
      });
}
