import { dirname, extname, join, resolve } from 'node:path';
import type * as Esbuild from 'esbuild';
import { decodeText, readsAsUtf8 } from '../../support/decode-text.js';
import { packageOf, packagePlaces } from '../../support/node-packages.js';
import { displayPath } from '../../support/paths.js';
import { applyFilters } from '../apply-filters.js';
import type { BuildContext } from '../build-context.js';
import { Content, typeOfPath } from '../content.js';
import { PLUGIN_NAME } from '../engines/esbuild-messages.js';
import { followTsconfig } from '../engines/tsconfig.js';
import { coffee } from '../filters/coffee.js';

const COMPILERS = [coffee()];
const LOADERS = ['js', 'jsx', 'ts', 'tsx', 'json'];

/**
 * Has esbuild take each file from the pipeline: filtered, decoded, and recorded even if the build fails.
 * @param given The sources by their paths. Files that they import are added.
 */
export function sourcesPlugin(
  given: Map<string, Content>,
  { loader }: Esbuild.BuildOptions,
  context: BuildContext,
): Esbuild.Plugin {
  return {
    name: PLUGIN_NAME,
    setup(build) {
      build.onResolve({ filter: /./ }, ({ path, resolveDir, importer }) => {
        const file = resolve(resolveDir, path);
        // A source is there to be run, whatever its package.json says about side effects.
        if (importer === '<stdin>') return { path: file, sideEffects: true };
        if (path.startsWith('.')) context.depend(`folder ${dirname(file)}`);
        for (const place of packagePlaces(packageOf(path), resolveDir))
          context.has(join(place, 'package.json'));
        return undefined;
      });
      build.onLoad({ filter: /./, namespace: 'file' }, async ({ path, with: attributes }) => {
        followTsconfig(path, context);
        const facts = { name: path, path, sourceRoot: null, type: typeOfPath(path), module: true };
        let content = given.get(path) ?? new Content(facts, context.read(path)).readBy(context);
        if (content.facts.type.endsWith('coffee')) content = await applyFilters(content, COMPILERS, context);
        const { type } = content.facts;
        if (!LOADERS.includes(type)) {
          const chosen = attributes.type ?? loader?.[extname(path)] ?? (type === 'txt' ? 'text' : '');
          if (![...LOADERS, 'text'].includes(chosen) || readsAsUtf8(content.bytes)) return undefined;
          const contents = decodeText(content.bytes, displayPath(path), (message) => context.warn(message));
          return { contents, loader: chosen as Esbuild.Loader, resolveDir: dirname(path) };
        }
        given.set(path, content);
        return {
          contents: content.traced.text,
          loader: loader?.[`.${type}`] ?? (type as Esbuild.Loader),
          resolveDir: dirname(path),
        };
      });
    },
  };
}
