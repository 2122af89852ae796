import { createRequire } from 'node:module';
import { isAbsolute, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type * as ImportResolver from 'import-meta-resolve';
import { AssetryError, codeOf, messageOf, quote, unless } from './errors.js';
import { lazy } from './lazy.js';
import { remember } from './maps.js';
import { foldersUpFrom, packageOf, readFields } from './node-packages.js';
import { entryType } from './paths.js';

// Node's own `import.meta.resolve` starts from another folder only behind a flag.
const importResolver = lazy<typeof ImportResolver>(() => require('import-meta-resolve'));

/** The error codes with which `require` and `import` say that a module was not found. */
const NOT_THERE = [
  'MODULE_NOT_FOUND',
  'ERR_MODULE_NOT_FOUND',
  'ERR_UNSUPPORTED_DIR_IMPORT',
  'ERR_PACKAGE_PATH_NOT_EXPORTED',
  'ERR_PACKAGE_IMPORT_NOT_DEFINED',
];

// Node keeps running the copy that it loaded. So after an upgrade on disk, results must keep the old version.
const versions = new Map<string, string>();

/** False for a path, and for a name from the `imports` of the project's package.json. */
export function isPackageName(name: string): boolean {
  return !/^[.#]/.test(name) && !isAbsolute(name);
}

/** The file that `require` would load from a module at this URL, or else the one that `import` would. */
export function resolveFrom(name: string, from: URL): string | undefined {
  const required = createRequire(from).resolve;
  try {
    return required(name);
  } catch (error) {
    if (!NOT_THERE.includes(codeOf(error) ?? '')) throw error;
    // For a package that is not installed, skip the cost of loading the second resolver.
    const isInstalled = required.paths(name)?.some((place) => entryType(join(place, packageOf(name))));
    if (codeOf(error) === 'MODULE_NOT_FOUND' && /^[@\w][^:]*$/.test(name) && !isInstalled) return undefined;
  }
  return unless(NOT_THERE, () => fileURLToPath(importResolver().moduleResolve(name, from)));
}

/**
 * An engine's entry file, or null if it is not installed. The project is searched first, then assetry's own folder.
 * @throws {AssetryError} `ERR_MISSING_ENGINE`
 */
export function entryOf(name: string, root: string): string | null {
  const project = pathToFileURL(join(root, 'package.json'));
  if (!isPackageName(name)) return resolveFrom(name, project) ?? null;
  const owner = packageOf(name);
  const refuse = (state: string, cause?: unknown): AssetryError =>
    new AssetryError('ERR_MISSING_ENGINE', `The package ${owner} is installed, but ${state}`, { cause });
  const unusable = (why: string): string =>
    `Node cannot require it or import it (${why}). Reinstall it, or install another version.`;
  for (const from of [project, new URL(import.meta.url)]) {
    let entry: string | undefined;
    try {
      entry = resolveFrom(name, from);
    } catch (cause) {
      throw refuse(unusable(messageOf(cause)), cause);
    }
    if (entry !== undefined) return entry;
    const places = createRequire(from).resolve.paths(name) ?? [];
    if (!places.some((place) => entryType(join(place, owner, 'package.json')))) continue;
    throw refuse(
      name === owner ? unusable('it offers no main file') : `offers no ${quote(name)}. Correct the name.`,
    );
  }
  return null;
}

/** An engine's version, found without loading it. Empty if it is not installed. */
export function engineVersion(name: string, root: string): string {
  const entry = entryOf(name, root);
  if (entry === null) return '';
  return remember(versions, entry, () => {
    const version = fieldAbove(entry, 'version');
    return typeof version === 'string' ? version : entry;
  });
}

/** A field of the nearest package.json that has it. */
export function fieldAbove(file: string, field: string): unknown {
  for (const folder of foldersUpFrom(file)) {
    const path = join(folder, 'package.json');
    const value = entryType(path) === 'file' ? readFields(path)[field] : undefined;
    if (value !== undefined) return value;
  }
  return undefined;
}
