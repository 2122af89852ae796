import { posix } from 'node:path';
import { quote } from '../../support/errors.js';
import { packageOf } from '../../support/node-packages.js';
import type { Import } from '../../syntax/js/module.js';
import { relativeTarget } from '../../syntax/urls.js';
import type { NpmPackage } from '../package/npm-package.js';
import { isPage, kindOfPath } from './conventions.js';
import { exportedFile, subpathFile, subpathOf } from './exports.js';
import { scriptAt } from './script-format.js';

/** All that a browser loads for one module. */
export interface ModuleGraph {
  readonly entry: string;
  /** Includes the entry. */
  readonly files: ReadonlySet<string>;
  /** The bare specifiers by which these files import the package's own. */
  readonly imports: ReadonlyMap<string, string>;
  /** The specifiers of other packages, and whether the module cannot start without each. */
  readonly foreign: ReadonlyMap<string, boolean>;
  /** Why a browser cannot load it as it is, or null. */
  readonly fault: string | null;
  readonly readsEnv: boolean;
}

/** The file of the package that a relative URL in `from` names. */
export function linkedFile(pkg: NpmPackage, from: string, url: string): string | null {
  const target = relativeTarget(url);
  const path = target && posix.join(posix.dirname(from), target.path);
  return path && pkg.has(path) && !isPage(path) ? path : null;
}

/** @param main The file that the package's own name stands for. */
export function moduleGraph(pkg: NpmPackage, entry: string, main = entry): ModuleGraph {
  const files = new Set<string>();
  const imports = new Map<string, string>();
  const foreign = new Map<string, boolean>();
  let fault: string | null = null;
  let readsEnv = false;

  const ownFile = (from: string, { specifier, how }: Import): string | null => {
    if (how === 'url' || /^\.\.?(?:\/|$)/.test(specifier)) return linkedFile(pkg, from, specifier);
    if (specifier === pkg.name) return main;
    if (specifier.startsWith('#')) return exportedFile(pkg, specifier);
    return packageOf(specifier) === pkg.name ? subpathFile(pkg, subpathOf(pkg, specifier)) : null;
  };

  // Files that load on demand are visited second. A fault in one of them does not stop the module from starting.
  const eager = [entry];
  const onDemand: string[] = [];
  for (const pending of [eager, onDemand]) {
    for (const path of pending) {
      if (files.has(path)) continue;
      files.add(path);
      if (kindOfPath(path) !== 'js') continue;
      const script = scriptAt(pkg, path);
      if (pending === eager) {
        if (script.format === 'other') fault ??= `${path} works only as CommonJS or AMD`;
        readsEnv ||= script.readsEnv;
      }
      for (const item of script.imports) {
        const { specifier, how } = item;
        const isVital = pending === eager && (how === 'static' || how === 'typed');
        const file = ownFile(path, item);
        if (file !== null && (how !== 'static' || kindOfPath(file) === 'js')) {
          (isVital ? eager : onDemand).push(file);
          if (how !== 'url' && !specifier.startsWith('.')) imports.set(specifier, file);
        } else if (how !== 'url' && pkg.dependency(packageOf(specifier))) {
          foreign.set(specifier, isVital || (foreign.get(specifier) ?? false));
        } else if (isVital && !specifier.startsWith('data:')) {
          fault ??= `${path} imports ${quote(specifier)}, which a browser cannot load from the package or its dependencies`;
        }
      }
    }
  }
  return { entry, files, imports, foreign, fault, readsEnv };
}
