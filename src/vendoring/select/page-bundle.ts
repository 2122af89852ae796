import type { Kind } from '../../descriptor/descriptor.js';
import type { NpmPackage } from '../package/npm-package.js';
import type { Choices } from './choices.js';
import { declared, kindOfPath, namesOf, ofKind, stemOf } from './conventions.js';
import { knownPackage } from './known-packages.js';
import { moduleGraph } from './module-graph.js';
import { RunTimeFiles } from './run-time-files.js';
import { scriptAt } from './script-format.js';
import type { SelectedFile } from './selected-file.js';
import { isMain, isMainScript } from './selected-file.js';

/** The paths of a bundle's files. A list is absent if the main files are enough. */
export type BundlePaths = { readonly [Field in Kind | 'imports']?: readonly string[] };

/** The files that a page needs in place of the main ones, from the table of known packages or else by general rules. */
export function pageBundle(pkg: NpmPackage, choices: Choices, files: readonly SelectedFile[]): BundlePaths {
  if (!choices.main) return {};
  const row = knownPackage(pkg);
  const whole = (paths?: readonly string[]): readonly string[] | undefined =>
    paths?.every((path) => pkg.has(path)) ? paths : undefined;
  const js = whole(row?.js);
  const css = whole(row?.css) ?? onlyStylesheet(pkg, files);
  return { ...(js ? { js } : loaderBundle(pkg, files)), ...(css && { css }) };
}

/**
 * If there is no main stylesheet, the only one whose name ends in the package's: `acme-frontend.css` for
 * `@acme/frontend`.
 */
function onlyStylesheet(pkg: NpmPackage, files: readonly SelectedFile[]): string[] | undefined {
  const all = files.filter(({ kind }) => kind === 'css');
  if (all.some(isMain)) return undefined;
  const [own = ''] = namesOf(pkg).slice(1);
  const called = all.map(({ path }) => path).filter((path) => stemOf(path).stem.toLowerCase().endsWith(own));
  return new Set(called.map((path) => stemOf(path).stem)).size === 1 ? called.slice(0, 1) : undefined;
}

/**
 * A library of custom elements may declare a loader for CDNs, which imports each element when it first appears. A page
 * needs that loader: the main module is for bundlers, and defines all elements or none.
 */
function loaderBundle(pkg: NpmPackage, files: readonly SelectedFile[]): BundlePaths {
  const main = files.find(isMainScript);
  const [loader] = ofKind('js', declared(pkg, 'jsdelivr', 'unpkg'));
  if (!main?.modules || !loader || scriptAt(pkg, loader).format !== 'module') return {};
  if (stemOf(loader).stem === stemOf(main.path).stem) return {};
  const graph = moduleGraph(pkg, loader);
  const signs = [...graph.files]
    .filter((path) => kindOfPath(path) === 'js')
    .map((path) => scriptAt(pkg, path).signs);
  if (graph.fault || !signs.some((own) => own.findsItself) || !signs.some((own) => own.computesImports))
    return {};

  const later = [...new RunTimeFiles(pkg, new Set()).of(loader, graph.files).files];
  const importsOthers = later.some(
    (path) =>
      kindOfPath(path) === 'js' &&
      scriptAt(pkg, path).imports.some(({ specifier }) => /^[@\w][^:]*$/.test(specifier)),
  );
  // The main module's import map has the packages that the elements import.
  return { js: [loader], imports: importsOthers ? [main.path] : [] };
}
