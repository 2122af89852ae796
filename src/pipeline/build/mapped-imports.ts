import { Catalog } from '../../catalog/catalog.js';
import { makeSearchPath } from '../../catalog/search-path.js';
import { type Bundle, type BundleImport, namesIn } from '../../config/bundle.js';
import type { Config } from '../../config/config.js';
import { AssetryError } from '../../support/errors.js';
import { postOrder } from '../../support/graph.js';
import type { MappedImport } from '../modules/mapped-import.js';

/**
 * Returns a function that lists the specifiers which a bundle's vendored modules put in the import map. The build does
 * not bundle those, so that the page has one copy of each library.
 */
export function mappedImports({ bundles, bases, packages }: Config): (bundle: Bundle) => MappedImport[] {
  let catalog: Catalog | undefined;
  const bundlesUsedBy = ({ requires, js }: Bundle): Bundle[] =>
    [...requires, ...namesIn(js)].flatMap((name) => bundles.get(name) ?? []);

  const mappedBy = ({ reference, text }: Omit<BundleImport, 'at'>, isScript: boolean): MappedImport[] => {
    try {
      catalog ??= new Catalog(makeSearchPath(bases, packages));
      const { imports = {}, filepath } = catalog.tryFind('js', reference)?.descriptor ?? {};
      return Object.entries(imports).map(([specifier, file]) => ({
        specifier,
        reference: text,
        hasTag: isScript && file === filepath,
      }));
    } catch (error) {
      // A missing or broken vendored package does not fail the build. `validate` reports it.
      if (error instanceof AssetryError) return [];
      throw error;
    }
  };

  return (bundle) =>
    postOrder([bundle], bundlesUsedBy).flatMap(({ js, imports }) => [
      ...js.flatMap(({ source }) => (source.type === 'reference' ? mappedBy(source, true) : [])),
      ...imports.flatMap((module) => mappedBy(module, false)),
    ]);
}
