import { randomUUID } from 'node:crypto';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { types } from 'node:util';
import type satisfies from 'semver/functions/satisfies.js';
import { AssetryError, messageOf, quote, unless } from './errors.js';
import { entryOf, fieldAbove, isPackageName } from './find-engine.js';
import { lazy } from './lazy.js';
import { packageOf } from './node-packages.js';
import { displayPath, pathWithin } from './paths.js';

const assetry = lazy<{ peerDependencies: Record<string, string> }>(() => require('assetry/package.json'));
const semverSatisfies = lazy<typeof satisfies>(() => require('semver/functions/satisfies.js'));

const INSTALLED_TOGETHER = ['tailwindcss', '@tailwindcss/node', '@tailwindcss/oxide'];

/** The error codes with which `require` refuses a module that `import` can load, such as one with top-level await. */
const NEEDS_IMPORT = ['ERR_REQUIRE_ASYNC_MODULE', 'ERR_REQUIRE_ESM', 'ERR_REQUIRE_ESM_RACE_CONDITION'];

type Namespace = { readonly default?: unknown };

/** Whether a file is the project's own code, which can change between builds without a new version. */
export function isOwnCode(file: string, root: string): boolean {
  return !(pathWithin(root, file) ?? file).split(/[/\\]/).includes('node_modules');
}

function installLine(name: string, suffix = ''): string {
  const packages = INSTALLED_TOGETHER.includes(name) ? INSTALLED_TOGETHER : [packageOf(name)];
  return `Run: npm install --save-dev ${packages.map((each) => each + suffix).join(' ')}`;
}

function missing(name: string, user: string, state: string, cause?: unknown): AssetryError {
  const message = isPackageName(name)
    ? `${user} needs the package ${packageOf(name)}, which ${state}. ${installLine(name, cause ? '@latest' : '')}`
    : `${user} needs ${quote(name)}, which ${state}. Correct the ${cause ? 'file' : 'name'}.`;
  return new AssetryError('ERR_MISSING_ENGINE', message, { cause });
}

function requireEntry(name: string, root: string, user: string): string {
  const entry = entryOf(name, root);
  if (entry !== null) return entry;
  const state = isPackageName(name) ? 'is not installed' : `is not found from ${displayPath(root)}`;
  throw missing(name, user, state);
}

const unloadable = (name: string, user: string, cause: unknown): AssetryError =>
  missing(name, user, `does not load (${messageOf(cause).split('\n')[0]})`, cause);

/** An ES module's default export if it has one. Anything else is returned unchanged. */
function exportOf(loaded: unknown): unknown {
  return types.isModuleNamespaceObject(loaded) ? ((loaded as Namespace).default ?? loaded) : loaded;
}

async function importFile(file: string, query = ''): Promise<unknown> {
  const namespace: Namespace = await import(pathToFileURL(file).href + query);
  return namespace.default ?? namespace;
}

/**
 * Loads an engine, such as Sass or esbuild, synchronously.
 * @param user What needs the engine, as the subject of the error message: `The filter "sass"`.
 * @throws {AssetryError} `ERR_MISSING_ENGINE`
 */
export function loadEngine<Engine>(name: string, root: string, user: string): Engine {
  const entry = requireEntry(name, root, user);
  try {
    return exportOf(createRequire(entry)(entry)) as Engine;
  } catch (cause) {
    throw unloadable(name, user, cause);
  }
}

/**
 * Like `loadEngine`, but also for modules with top-level await. The project's own code is reloaded on each call.
 * @throws {AssetryError} `ERR_MISSING_ENGINE`
 */
export async function importEngine(name: string, root: string, user: string): Promise<unknown> {
  const entry = requireEntry(name, root, user);
  try {
    if (isOwnCode(entry, root)) return await importAfresh(entry);
    return exportOf(unless(NEEDS_IMPORT, () => createRequire(entry)(entry))) ?? (await importFile(entry));
  } catch (cause) {
    throw unloadable(name, user, cause);
  }
}

/** Loads a file again, bypassing Node's module cache. */
export async function importAfresh(file: string): Promise<unknown> {
  const load = createRequire(file);
  delete load.cache[file];
  const isModule = /\.m[jt]s$/.test(file) || (/\.[jt]s$/.test(file) && fieldAbove(file, 'type') === 'module');
  const required: unknown = isModule ? undefined : unless(NEEDS_IMPORT, () => load(file));
  if (required !== undefined && !types.isModuleNamespaceObject(required)) return required;
  // An ES module cannot be removed from the cache, but Node treats each URL as a new module.
  return importFile(file, `?${randomUUID()}`);
}

/**
 * A hint for a failed step's error message, naming each engine whose version is outside `peerDependencies`.
 * Such an engine is not refused beforehand, since it may do all that a project needs.
 * @param used The step's dependencies, each with its state. An engine's state is its version.
 */
export function outdatedEngines(used: ReadonlyMap<string, string>): string {
  return Object.entries(assetry().peerDependencies)
    .map(([name, range]) => {
      const version = used.get(`engine ${name}`) ?? '';
      if (!/^\d/.test(version) || semverSatisfies()(version, range, { includePrerelease: true })) return '';
      return `\n${name} ${version} is installed, but assetry needs ${range}. ${installLine(name, '@latest')}`;
    })
    .join('');
}
