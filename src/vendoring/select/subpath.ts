import { AssetryError, quote } from '../../support/errors.js';
import { didYouMean } from '../../support/nearest.js';
import { entryFile } from '../convert/entries.js';
import type { NpmPackage } from '../package/npm-package.js';
import { type Choices, NO_CHOICES } from './choices.js';
import { isPage, kindOfPath } from './conventions.js';
import { exportedSubpaths, subpathFile } from './exports.js';
import { isBrowserReady, isClassic, mainFiles } from './main-files.js';

/**
 * The choices that a spec's subpath stands for. Most subpaths are modules for the import map. These are picked as with
 * `--file` instead: a stylesheet, a classic plugin named by its full path, and a file that `exports` hides.
 * @throws {AssetryError} `ERR_INVALID_SPEC`
 */
export function choicesForSubpath(
  pkg: NpmPackage,
  subpath: string,
  given: Partial<Choices>,
): Partial<Choices> {
  const specifier = `${pkg.name}/${subpath}`;
  const file = subpathFile(pkg, `./${subpath}`) ?? (pkg.has(subpath) ? subpath : null);
  const isScriptFile =
    !given.module &&
    file === subpath &&
    isClassic(pkg, file) &&
    mainFiles(pkg, NO_CHOICES, new Set()).scripts.length > 0;
  const isCode = entryFile(pkg, specifier) !== null;
  if (isCode && !isScriptFile) return { ...given, main: false, module: true, imports: [specifier] };
  if (file !== null && isBrowserReady(pkg, file))
    return { ...given, file: [...(given.file ?? []), literalGlob(file)] };
  if (file !== null && !kindOfPath(file) && !isPage(file))
    return { ...given, include: [...(given.include ?? []), literalGlob(file)] };

  const offered = exportedSubpaths(pkg, new Set(pkg.paths)).map((other) => other.slice(2));
  const message =
    file === null
      ? `${pkg.label} has no subpath ${quote(subpath)}.${didYouMean(subpath, offered)} Name one that its documentation imports.`
      : `${pkg.label} does not export ${quote(subpath)} as a module, and a browser cannot load that file as it is. Name a subpath that its documentation imports.`;
  throw new AssetryError('ERR_INVALID_SPEC', message);
}

function literalGlob(path: string): string {
  return path.replace(/[()[\]{}]/g, '[$&]');
}
