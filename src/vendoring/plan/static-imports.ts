import type { Descriptor } from '../../descriptor/descriptor.js';
import type { NpmPackage } from '../package/npm-package.js';
import { kindOfPath } from '../select/conventions.js';
import type { PackageImportMap } from '../select/import-map.js';
import { scriptAt } from '../select/script-format.js';

/** The field from which a page preloads without reading a module. Empty where none imports anything at once. */
export function staticImportsOf(
  pkg: NpmPackage,
  modules: PackageImportMap,
  filepathOf: (path: string) => string,
): Pick<Descriptor, 'staticImports'> {
  const paths = new Set([...modules.values()].flatMap(({ files }) => [...files]));
  const entries = [...paths]
    .filter((path) => kindOfPath(path) === 'js')
    .flatMap((path) => {
      // JSON and CSS, which are `typed`, would be preloaded as scripts and refused.
      const specifiers = scriptAt(pkg, path)
        .imports.filter(({ how, specifier }) => how === 'static' && !specifier.startsWith('data:'))
        .map(({ specifier }) => specifier);
      return specifiers.length > 0 ? [[filepathOf(path), [...new Set(specifiers)]] as const] : [];
    });
  return entries.length > 0 ? { staticImports: Object.fromEntries(entries) } : {};
}
