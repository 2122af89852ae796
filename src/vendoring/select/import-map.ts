import type { NpmPackage } from '../package/npm-package.js';
import type { Choices } from './choices.js';
import { exportedSubpaths, specifierOf, subpathFile, subpathOf } from './exports.js';
import { type ModuleGraph, moduleGraph } from './module-graph.js';
import { scriptAt } from './script-format.js';

/** What a module adds to an import map, by specifier. The module's own specifier comes first. */
export type PackageImportMap = Map<string, ModuleGraph>;

/**
 * The import map of a package's main module, with the subpaths that a browser can load.
 * @param own The module's own specifier: the package's name, or a subpath if the package has only subpaths.
 * @param included The files of `--include`.
 */
export function mainImportMap(
  pkg: NpmPackage,
  path: string,
  own: string,
  choices: Choices,
  included: ReadonlySet<string>,
): PackageImportMap {
  const map = new Map([[own, moduleGraph(pkg, path)]]);
  const listed = own === pkg.name || choices.main ? exportedSubpaths(pkg, included) : [];
  for (const subpath of [...listed, ...choices.imports.map((specifier) => subpathOf(pkg, specifier))]) {
    const file = subpathFile(pkg, subpath);
    if (file === null || !/\.m?js$/i.test(file)) continue;
    // A file without imports or exports may be a polyfill, which can be imported. A UMD build cannot.
    const { format, isWrapped } = scriptAt(pkg, file);
    const graph = format !== 'other' && !isWrapped && moduleGraph(pkg, file, own === pkg.name ? path : file);
    if (graph && !graph.fault) map.set(specifierOf(pkg, subpath), graph);
  }
  return map;
}
