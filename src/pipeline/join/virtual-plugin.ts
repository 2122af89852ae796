import { isAbsolute } from 'node:path';
import type * as Esbuild from 'esbuild';
import { pathFromRoot } from '../file-names.js';

const NAMESPACE = 'assetry';

/** A module that the build writes itself. */
export interface VirtualModule {
  readonly code: string;
  /** Where its imports start. The default is the project's folder. */
  readonly folder?: string;
}

/** What a virtual module is called, both in an import and in esbuild's record. */
export function virtualName(label: string): string {
  return `${NAMESPACE}:${label}`;
}

export function isVirtual(name: string): boolean {
  return name.startsWith(`${NAMESPACE}:`);
}

/** What an `onResolve` callback answers in order to lead to a virtual module. */
export function resolvedTo(name: string): Esbuild.OnResolveResult {
  return { namespace: NAMESPACE, path: name.slice(NAMESPACE.length + 1) };
}

/** A file as a virtual module names it, in quotes. It is relative, so that the project's place cannot get into the output. */
export function specifierOf(path: string, root: string): string {
  const way = pathFromRoot(root, path);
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
