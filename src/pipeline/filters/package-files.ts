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
  /** Whether `exports` or a field may lead to this file. They lead to scripts too. */
  isUsable(file: string): boolean;
  /** The paths that an import of a path may mean, which `exports` may list in its place. */
  spellings(path: string): readonly string[];
  /** The file that an import of an absolute path means. */
  fileAt(path: string): string | undefined;
}

/** Packages that were written for bundlers offer their stylesheets under these. */
const BUNDLER_CONDITIONS = ['browser', 'import', 'require'];
const MODULES = 'node_modules/';

/**
 * The file that `kit/tones`, `~kit/tones`, `pkg:kit/tones` or `node_modules/kit/tones` means in a file in the folder
 * `from`. All that decides it is recorded.
 */
export function findInPackages(
  specifier: string,
  from: string,
  rules: PackageRules,
  context: BuildContext,
): string | undefined {
  const path = specifier.replace(/^(?:~|pkg:)/, '');
  if (!/^[^./\\#]/.test(path)) return undefined;
  // The docs of many packages spell out this folder, for a compiler that looks in the project's. It is a plain path.
  if (path.startsWith(MODULES))
    return firstFound(moduleFolders(from, context), (modules) =>
      rules.fileAt(join(modules, path.slice(MODULES.length))),
    );
  const name = packageOf(path);
  for (const modules of moduleFolders(from, context)) {
    const folder = join(modules, name);
    // The nearest copy is the one that was asked for. One further up may be another version.
    if (context.has(join(folder, 'package.json')))
      return fileInPackage(folder, path.slice(name.length + 1), rules, context);
    const file = rules.fileAt(join(modules, path));
    if (file !== undefined) return file;
  }
  return undefined;
}

/**
 * Each `node_modules` to search, nearest first. Node starts from the real folder, beside which pnpm keeps a
 * package's dependencies. Those above the link follow, where a linked package finds its peers.
 */
function moduleFolders(from: string, context: BuildContext): string[] {
  const real = context.depend(`link ${from}`);
  const starts = real === '' || real === from ? [from] : [seenFromRoot(real, context.root), from];
  const folders = new Set(starts.flatMap(foldersUpFrom).map((folder) => join(folder, 'node_modules')));
  return [...folders].filter((folder) => context.depend(`link ${folder}`) !== '');
}

/** A link above the project must not get into the names in messages and source maps. */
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
  // As in Sass, `exports` hides no file. Many packages list only their scripts there.
  const place = join(folder, subpath);
  const fields = subpath === '' ? manifest : context.readFields(join(place, 'package.json'));
  const main = (field: string): string | undefined => {
    const target = fields[field];
    return typeof target === 'string' ? usable(join(subpath, target)) : undefined;
  };
  return firstFound(rules.fields, main) ?? rules.fileAt(place);
}

/** The first answer, without asking further. */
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
 * Gives one path for all ways to a package's file: the first. pnpm and workspaces link a package from
 * several places, and a compiler would take each path for another module.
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
