import { isAbsolute } from 'node:path';
import type * as Esbuild from 'esbuild';
import { relativePath } from '../../support/paths.js';

const NAMESPACE = 'assetry';

/** A module that the build generates, and that has no file. */
export interface VirtualModule {
  readonly code: string;
  /** The folder that its imports are resolved from. The default is the project's folder. */
  readonly folder?: string;
}

/** What a virtual module is called, both in an import and in esbuild's record. */
export function virtualName(label: string): string {
  return `${NAMESPACE}:${label}`;
}

export function isVirtual(name: string): boolean {
  return name.startsWith(`${NAMESPACE}:`);
}

/** The result of an `onResolve` callback that resolves an import to a virtual module. */
export function resolvedTo(name: string): Esbuild.OnResolveResult {
  return { namespace: NAMESPACE, path: name.slice(NAMESPACE.length + 1) };
}

/**
 * The quoted specifier with which a virtual module imports a file. It is relative, to keep the project's
 * location out of the output.
 */
export function specifierOf(path: string, root: string): string {
  const way = relativePath(root, path);
  return JSON.stringify(isAbsolute(way) ? way : `./${way}`);
}

export function virtualPlugin(modules: ReadonlyMap<string, VirtualModule>, root: string): Esbuild.Plugin {
  return {
    name: 'assetry-virtual',
    setup(build) {
      build.onResolve({ filter: new RegExp(`^${NAMESPACE}:`) }, ({ path }) =>
        modules.has(path) ? resolvedTo(path) : undefined,
      );
      build.onLoad({ filter: /./, namespace: NAMESPACE }, ({ path }) => {
        const { code, folder = root } = modules.get(virtualName(path)) as VirtualModule;
        return { contents: code, resolveDir: folder };
      });
    },
  };
}
