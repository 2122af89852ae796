import { dirname, join, relative, resolve } from 'node:path';
import { foldersUpFrom, packageOf } from '../../support/node-packages.js';
import { exportTargets } from '../../support/package-exports.js';
import { pathWithin, realPath } from '../../support/paths.js';
import type { BuildContext } from '../build-context.js';

/** How one language finds its files in a package. */
export interface PackageRules {
  /** The conditions of `exports`. */
  readonly conditions: readonly string[];
  /** The fields of package.json that may name the main file, best first. */
  readonly fields: readonly string[];
  /** Whether a file from `exports` or a main field suits this language. They also name scripts. */
  isUsable(file: string): boolean;
  /** The file names that an import may stand for, such as `a.css` for `a`. `exports` may list any of them. */
  spellings(path: string): readonly string[];
  /** Resolves an import of an absolute path. */
  fileAt(path: string): string | undefined;
}

/** Packages that were written for bundlers offer their stylesheets under these. */
const BUNDLER_CONDITIONS = ['browser', 'import', 'require'];
const MODULES = 'node_modules/';

/**
 * Resolves `kit/tones`, `~kit/tones`, `pkg:kit/tones` or `node_modules/kit/tones` for a file in the folder `from`.
 * Each lookup is recorded as a dependency.
 */
export function findInPackages(
  specifier: string,
  from: string,
  rules: PackageRules,
  context: BuildContext,
): string | undefined {
  const path = specifier.replace(/^(?:~|pkg:)/, '');
  if (!/^[^./\\#]/.test(path)) return undefined;
  // The docs of many packages write imports this way. It is a plain path, so `exports` does not apply.
  if (path.startsWith(MODULES))
    return firstFound(moduleFolders(from, context), (modules) =>
      rules.fileAt(join(modules, path.slice(MODULES.length))),
    );
  const name = packageOf(path);
  for (const modules of moduleFolders(from, context)) {
    const folder = join(modules, name);
    // The search stops at the nearest copy of the package, since one further up may be another version.
    if (context.has(join(folder, 'package.json')))
      return fileInPackage(folder, path.slice(name.length + 1), rules, context);
    const file = rules.fileAt(join(modules, path));
    if (file !== undefined) return file;
  }
  return undefined;
}

/**
 * The `node_modules` folders to search, nearest first. Those above the real path come first, as in Node: pnpm keeps
 * a package's dependencies there. Those above the symlink follow, so that a linked package finds its peers.
 */
function moduleFolders(from: string, context: BuildContext): string[] {
  const real = context.depend(`link ${from}`);
  const starts = real === '' || real === from ? [from] : [seenFromRoot(real, context.root), from];
  const folders = new Set(starts.flatMap(foldersUpFrom).map((folder) => join(folder, 'node_modules')));
  return [...folders].filter((folder) => context.depend(`link ${folder}`) !== '');
}

/**
 * A real path, written through the root's own path. A symlink above the project must not change names in source
 * maps.
 */
function seenFromRoot(real: string, root: string): string {
  const path = resolve(root, relative(realPath(root) ?? root, real));
  return realPath(path) === real ? path : real;
}

function fileInPackage(
  folder: string,
  subpath: string,
  rules: PackageRules,
  context: BuildContext,
): string | undefined {
  const manifest = context.readFields(join(folder, 'package.json'));
  const usable = (target: unknown): string | undefined => {
    if (typeof target !== 'string' || pathWithin(folder, join(folder, target)) === null) return undefined;
    const file = rules.fileAt(join(folder, target));
    return file !== undefined && rules.isUsable(file) ? file : undefined;
  };
  const keys = [subpath, ...rules.spellings(subpath || 'index')].map((path) => (path ? `./${path}` : '.'));
  for (const more of manifest.exports ? [[], BUNDLER_CONDITIONS] : []) {
    for (const key of keys) {
      const targets = exportTargets(manifest, key, [...rules.conditions, ...more]);
      const file = firstFound(targets, usable);
      if (file !== undefined) return file;
    }
  }
  // As in Sass, a file that `exports` omits can still be imported. Many packages list only their scripts there.
  const place = join(folder, subpath);
  const fields = subpath === '' ? manifest : context.readFields(join(place, 'package.json'));
  const main = (field: string): string | undefined => {
    const target = fields[field];
    return typeof target === 'string' ? usable(join(subpath, target)) : undefined;
  };
  return firstFound(rules.fields, main) ?? rules.fileAt(place);
}

/** The first result of `find` that is defined. Later items are not tried. */
export function firstFound<Item>(
  items: Iterable<Item>,
  find: (item: Item) => string | undefined,
): string | undefined {
  for (const item of items) {
    const found = find(item);
    if (found !== undefined) return found;
  }
  return undefined;
}

/**
 * Returns a function that maps every path of a package's file to the first one seen. pnpm and workspaces link a
 * package from several places, and a compiler would treat each path as a separate module.
 */
export function oneNamePerFile(context: BuildContext): (file: string) => string {
  const names = new Map<string, string>();
  return (file) => {
    const folder = dirname(file);
    const isInstalled = folder.includes('node_modules');
    const real = join(
      (isInstalled && context.depend(`link ${folder}`)) || realPath(folder) || folder,
      relative(folder, file),
    );
    const first = names.get(real);
    if (first === undefined) names.set(real, file);
    return first !== undefined && (isInstalled || first.includes('node_modules')) ? first : file;
  };
}

/** The rules of plain CSS. */
export function cssRules(context: BuildContext): PackageRules {
  const spellings = (path: string): string[] => [`${path}.css`, `${path}/index.css`];
  return {
    conditions: ['style'],
    fields: ['style', 'main'],
    isUsable: (file) => /\.(?:p|post)?css$/i.test(file),
    spellings,
    fileAt: (path) =>
      [path, ...spellings(path)].map((file) => resolve(file)).find((file) => context.has(file)),
  };
}
