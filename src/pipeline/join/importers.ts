import type * as Esbuild from 'esbuild';

/**
 * A plugin that notes who imports each file, for the message of a build that has failed. It resolves each import twice.
 * @param importers Gets the first importer of each file, by their paths.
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
