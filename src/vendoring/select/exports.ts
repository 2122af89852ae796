import { posix } from 'node:path';
import { exportTargets } from '../../support/package-exports.js';
import { isRecord } from '../../support/schema.js';
import type { NpmPackage } from '../package/npm-package.js';
import { exampleFolderOf, fileNamed, isIncidental, kindOfPath } from './conventions.js';

const FOR_BROWSERS = ['browser', 'import'];
export const FOR_BUNDLERS = ['browser', 'module', 'import', 'production'];
// Every page that uses a module carries its whole import map.
const MOST_MATCHES = 200;

function targetOf(pkg: NpmPackage, subpath: string, conditions: readonly string[]): string | null {
  return exportTargets(pkg.manifest, subpath, conditions)[0] ?? null;
}

/** The file that `exports` gives for `.` or `./sub`, or `imports` for `#name`. `default` always applies. */
export function exportedFile(pkg: NpmPackage, subpath: string, conditions = FOR_BROWSERS): string | null {
  return fileNamed(pkg, targetOf(pkg, subpath, conditions));
}

/** Whether `exports` lists subpaths, and nothing for the package's own name. */
export function hasOnlySubpaths({ manifest: { exports } }: NpmPackage): boolean {
  return isRecord(exports) && !exports['.'] && Object.keys(exports).some((key) => key.startsWith('./'));
}

/** `./sub` for the package's `NAME/sub`. */
export function subpathOf(pkg: NpmPackage, specifier: string): string {
  return `.${specifier.slice(pkg.name.length)}`;
}

/** `NAME/sub` for the package's `./sub`. */
export function specifierOf(pkg: NpmPackage, subpath: string): string {
  return pkg.name + subpath.slice(1);
}

/** The file that a subpath stands for. Without `exports`, every file is public. */
export function subpathFile(pkg: NpmPackage, subpath: string): string | null {
  if (pkg.manifest.exports) return exportedFile(pkg, subpath);
  const nested = fileNamed(pkg, `${subpath}/package.json`);
  const module = nested && moduleFieldOf(pkg.text(nested));
  return fileNamed(pkg, typeof module === 'string' && module ? posix.join(subpath, module) : subpath);
}

function moduleFieldOf(manifest: string): unknown {
  try {
    return JSON.parse(manifest)?.module;
  } catch (error) {
    if (error instanceof SyntaxError) return null;
    throw error;
  }
}

/**
 * The subpaths in `exports`, with patterns expanded. A pattern that exposes the whole package, or matches very many
 * files, is expanded only to the files in `wanted`.
 */
export function exportedSubpaths(
  pkg: NpmPackage,
  wanted: ReadonlySet<string>,
  fileOf = (subpath: string): string | null => exportedFile(pkg, subpath),
): string[] {
  const { exports } = pkg.manifest;
  if (!exports) return [...wanted].filter((path) => kindOfPath(path) === 'js').map((path) => `./${path}`);
  const keys = isRecord(exports) ? Object.keys(exports).filter((key) => key.startsWith('./')) : [];
  return keys.flatMap((key) => {
    if (!key.includes('*')) {
      const file = key.endsWith('/') ? null : fileOf(key);
      return file !== null && (wanted.has(file) || !exampleFolderOf(file)) ? key : [];
    }
    const [start = '', end] = targetOf(pkg, key, FOR_BROWSERS)?.replace(/^\.\//, '').split('*') ?? [];
    if (end === undefined) return [];
    const files = pkg.paths.filter(
      (path) => path.startsWith(start) && path.endsWith(end) && kindOfPath(path) === 'js',
    );
    const opensAll =
      (key === './*' && end === '') || start === '' || /^\.\/(?:dist|src|lib|build)\/\*/.test(key);
    const takesAll = !opensAll && files.length <= MOST_MATCHES;
    return files
      .filter((path) => wanted.has(path) || (takesAll && !isIncidental(path)))
      .map((path) => key.replace('*', () => path.slice(start.length, path.length - end.length)));
  });
}
