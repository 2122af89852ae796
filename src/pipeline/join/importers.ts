import type * as Esbuild from 'esbuild';
import { mapInTurn } from '../../support/in-turn.js';

/**
 * A plugin that notes who imports each file, for the message of a build that fails.
 * @param importers Gets the first importer of each file, by their paths.
 */
export function importersPlugin(importers: Map<string, string>): Esbuild.Plugin {
  return {
    name: 'assetry-importers',
    setup(build) {
      const imports: Esbuild.OnResolveArgs[] = [];
      let hasEnded = false;
      build.onResolve({ filter: /./, namespace: 'file' }, (args) => {
        if (!hasEnded) imports.push(args);
        return undefined;
      });
      build.onEnd(async ({ errors }) => {
        hasEnded = true;
        if (errors.length === 0) return;
        const targets = await mapInTurn(imports, ({ path, importer, resolveDir, kind }) =>
          build.resolve(path, { importer, resolveDir, kind }),
        );
        for (const [index, { path }] of targets.entries())
          if (!importers.has(path)) importers.set(path, imports[index]?.importer ?? '');
      });
    },
  };
}

/** The files through which a file was reached, nearest first, up to one that is listed. */
export function chainTo(
  file: string,
  importers: ReadonlyMap<string, string>,
  listed: ReadonlySet<string>,
): string[] {
  const chain = new Set([file]);
  for (let at = file; !listed.has(at); chain.add(at)) {
    at = importers.get(at) ?? at;
    if (chain.has(at)) break;
  }
  return [...chain].slice(1);
}
