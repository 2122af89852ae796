import { createRequire } from 'node:module';
import { join } from 'node:path';
import { AssetryError, codeOf, messageOf } from '../../support/errors.js';
import { remember } from '../../support/maps.js';
import { foldersUpFrom, packageOf, readFields } from '../../support/node-packages.js';
import { entryType } from '../../support/paths.js';

const INSTALLED_TOGETHER = ['tailwindcss', '@tailwindcss/node', '@tailwindcss/oxide'];

// Node goes on running the copy that it loaded, so an upgrade on disk must not relabel its results.
const versions = new Map<string, string>();

/**
 * Null where it is not installed. The project's copy comes first, since assetry itself may be installed elsewhere.
 * @throws {AssetryError} `ERR_MISSING_ENGINE`
 */
export function entryOf(name: string, root: string): string | null {
  for (const from of [join(root, 'package.json'), import.meta.url]) {
    try {
      return createRequire(from).resolve(name);
    } catch (cause) {
      const lacksFile = codeOf(cause) === 'ERR_PACKAGE_PATH_NOT_EXPORTED' && name !== packageOf(name);
      if (codeOf(cause) === 'MODULE_NOT_FOUND' || lacksFile) continue;
      const message = `The package ${packageOf(name)} is installed, but Node cannot require it (${messageOf(cause)}). Install it again, or another version.`;
      throw new AssetryError('ERR_MISSING_ENGINE', message, { cause });
    }
  }
  return null;
}

/** Empty where it is not installed. Loads nothing. */
export function engineVersion(name: string, root: string): string {
  const entry = entryOf(name, root);
  if (entry === null) return '';
  return remember(versions, entry, () => {
    const files = foldersUpFrom(entry).map((folder) => join(folder, 'package.json'));
    for (const file of files.filter((path) => entryType(path) === 'file')) {
      const { version } = readFields(file);
      if (typeof version === 'string') return version;
    }
    return entry;
  });
}

/**
 * @param user What needs it, to begin a sentence: `The filter "sass"`.
 * @throws {AssetryError} `ERR_MISSING_ENGINE`
 */
export function loadEngine<Engine>(name: string, root: string, user: string): Engine {
  const entry = entryOf(name, root);
  const packages = INSTALLED_TOGETHER.includes(name) ? INSTALLED_TOGETHER.join(' ') : packageOf(name);
  const refuse = (state: string, cause?: unknown): AssetryError =>
    new AssetryError(
      'ERR_MISSING_ENGINE',
      `${user} needs the package ${packageOf(name)}, which ${state}. Run: npm install --save-dev ${packages}`,
      { cause },
    );
  if (entry === null) throw refuse('is not installed');
  try {
    return createRequire(entry)(entry) as Engine;
  } catch (cause) {
    throw refuse(`does not load (${messageOf(cause).split('\n')[0]})`, cause);
  }
}
