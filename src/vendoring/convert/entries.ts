import type { NpmPackage } from '../package/npm-package.js';
import { browserFile, browserReplacement, declared, fileNamed, kindOfPath } from '../select/conventions.js';
import {
  exportedFile,
  exportedSubpaths,
  FOR_BUNDLERS,
  specifierOf,
  subpathFile,
  subpathOf,
} from '../select/exports.js';
import { scriptAt } from '../select/script-format.js';

const AS_COMMONJS = ['browser', 'require', 'production'];
/** Subpaths for other runtimes and for tools. Each would lengthen the import map of every page. */
const NOT_FOR_PAGES = /[./-](?:node|bun|deno|edge|native|react-server|profiling|test|testing|test-utils)$/;

/** The file that a bundler starts from for the package's name or a subpath of it. Null where that is no code. */
export function entryFile(pkg: NpmPackage, specifier: string): string | null {
  const subpath = subpathOf(pkg, specifier);
  const usual = subpath === '.' ? mainFile(pkg) : fileOfSubpath(pkg, subpath);
  const file = browserReplacement(pkg, usual) ?? usual;
  if (file === null || kindOfPath(file) !== 'js') return file?.endsWith('.json') ? file : null;
  const { format, isWrapped } = scriptAt(pkg, file);
  if (format === 'module' || isWrapped) return file;
  // A file without these words is a command-line tool, an AMD module, or a script that defines globals.
  const text = pkg.text(file);
  return !text.startsWith('#!') && (text.includes('exports') || text.includes('require(')) ? file : null;
}

/** The file that `require` gives for the package's own name. */
export function requiredMain(pkg: NpmPackage): string | null {
  return pkg.manifest.exports
    ? exportedFile(pkg, '.', AS_COMMONJS)
    : fileNamed(pkg, pkg.field('main') ?? 'index.js');
}

function mainFile(pkg: NpmPackage): string | null {
  if (pkg.manifest.exports) return fileOfSubpath(pkg, '.');
  const candidates = [
    browserFile(pkg, 'module'),
    browserFile(pkg, 'main'),
    ...declared(pkg, 'module', 'main'),
  ];
  return candidates.find(Boolean) ?? fileNamed(pkg, 'index.js');
}

function fileOfSubpath(pkg: NpmPackage, subpath: string): string | null {
  if (!pkg.manifest.exports) return subpathFile(pkg, subpath);
  return exportedFile(pkg, subpath, FOR_BUNDLERS) ?? exportedFile(pkg, subpath, AS_COMMONJS);
}

/** The specifiers in `exports` that are meant for browsers. They are converted without being asked for. */
export function listedSpecifiers(pkg: NpmPackage, included: ReadonlySet<string>): string[] {
  return exportedSubpaths(pkg, included, (subpath) => fileOfSubpath(pkg, subpath))
    .filter(
      (subpath) => !NOT_FOR_PAGES.test(subpath) && kindOfPath(fileOfSubpath(pkg, subpath) ?? '') === 'js',
    )
    .map((subpath) => specifierOf(pkg, subpath));
}
