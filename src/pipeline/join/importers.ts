import type * as Esbuild from 'esbuild';

/**
 * A plugin that records who imports each file. It resolves every import twice, so it is used only to explain a
 * failed build.
 * @param importers Is filled with the path of each file's first importer.
 */
export function importersPlugin(importers: Map<string, string>): Esbuild.Plugin {
  return {
    name: 'assetry-importers',
    setup(build) {
      build.onResolve(
        { filter: /./, namespace: 'file' },
        async ({ path, importer, resolveDir, kind, pluginData }) => {
          if (pluginData === importers) return undefined;
          const target = await build.resolve(path, { importer, resolveDir, kind, pluginData: importers });
          if (!importers.has(target.path)) importers.set(target.path, importer);
          return undefined;
        },
      );
    },
  };
}

/** The chain of importers of a file, from the nearest one up to a listed source. */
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
