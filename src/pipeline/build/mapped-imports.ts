import { Catalog } from '../../catalog/catalog.js';
import { makeSearchPath } from '../../catalog/search-path.js';
import { type Bundle, type BundleImport, namesIn } from '../../config/bundle.js';
import type { Config } from '../../config/config.js';
import { AssetryError } from '../../support/errors.js';
import { postOrder } from '../../support/graph.js';
import type { MappedImport } from '../modules/mapped-import.js';

/**
 * A function that gives the specifiers which are in the import map of every page with a bundle. Its
 * own modules leave those to the browser, so that the page has one copy of each library.
 */
export function mappedImports({ bundles, bases, packages }: Config): (bundle: Bundle) => MappedImport[] {
  let catalog: Catalog | undefined;
  const named = ({ requires, js }: Bundle): Bundle[] =>
    [...requires, ...namesIn(js)].flatMap((name) => bundles.get(name) ?? []);

  const mappedBy = ({ reference, text }: Omit<BundleImport, 'at'>, isRun: boolean): MappedImport[] => {
    try {
      catalog ??= new Catalog(makeSearchPath(bases, packages));
      const { imports = {}, filepath } = catalog.tryFind('js', reference)?.descriptor ?? {};
      return Object.entries(imports).map(([specifier, file]) => ({
        specifier,
        reference: text,
        hasTag: isRun && file === filepath,
      }));
    } catch (error) {
      // A build needs no vendored package, and `validate` reports one that is missing or broken.
      if (error instanceof AssetryError) return [];
      throw error;
    }
  };

  return (bundle) =>
    postOrder([bundle], named).flatMap(({ js, imports }) => [
      ...js.flatMap(({ source }) => (source.type === 'reference' ? mappedBy(source, true) : [])),
      ...imports.flatMap((module) => mappedBy(module, false)),
    ]);
}
