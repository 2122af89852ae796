import type { Descriptor } from '../../descriptor/descriptor.js';
import { jsonSize, MAX_DESCRIPTOR_BYTES } from '../base/seal.js';
import type { NpmPackage } from '../package/npm-package.js';
import { kindOfPath } from '../select/conventions.js';
import type { PackageImportMap } from '../select/import-map.js';
import { scriptAt } from '../select/script-format.js';

// A descriptor's notes, and what an override adds, need room too.
const MOST_BYTES = 0.9 * MAX_DESCRIPTOR_BYTES;

/**
 * The `staticImports` field, which lets a page preload modules without reading them. Empty if no module has a static
 * import.
 * @param fields The descriptor's other fields. Modules that would take it over the size limit are left out.
 */
export function staticImportsOf(
  pkg: NpmPackage,
  modules: PackageImportMap,
  filepathOf: (path: string) => string,
  fields: object,
): Pick<Descriptor, 'staticImports'> {
  const paths = new Set([...modules.values()].flatMap(({ files }) => [...files]));
  const entries = [...paths]
    .filter((path) => kindOfPath(path) === 'js')
    .flatMap((path) => {
      // Imports of JSON and CSS (`typed`) are left out: browsers would preload them as scripts and refuse them.
      const specifiers = scriptAt(pkg, path)
        .imports.filter(({ how, specifier }) => how === 'static' && !specifier.startsWith('data:'))
        .map(({ specifier }) => specifier);
      return specifiers.length > 0 ? [[filepathOf(path), [...new Set(specifiers)]] as const] : [];
    });
  let size = jsonSize(fields);
  const fitting = entries.filter((entry) => {
    size += jsonSize([entry]);
    return size <= MOST_BYTES;
  });
  return fitting.length > 0 ? { staticImports: Object.fromEntries(fitting) } : {};
}
