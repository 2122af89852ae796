import { dirname, extname, join, resolve } from 'node:path';
import type * as Esbuild from 'esbuild';
import { decodeText, readsAsUtf8 } from '../../support/decode-text.js';
import { packageOf, packagePlaces } from '../../support/node-packages.js';
import { displayPath } from '../../support/paths.js';
import { applyFilters } from '../apply-filters.js';
import type { BuildContext } from '../build-context.js';
import { Content, familyOf, typeOfPath } from '../content.js';
import { PLUGIN_NAME } from '../engines/esbuild-messages.js';
import { followTsconfig } from '../engines/tsconfig.js';
import type { Filter } from '../filter.js';
import { coffee } from '../filters/coffee.js';
import { standInFor } from './stand-ins.js';

const COMPILERS = [coffee()];
const LOADERS = ['js', 'jsx', 'ts', 'tsx', 'json'];

/** The code that esbuild gets instead of the files on disk. */
export interface GraphSources {
  /** The listed sources by their paths. Files that they import are added. */
  readonly given: Map<string, Content>;
  /** The generated module that replaced a stylesheet or another file, by the file's path and query. */
  readonly standIns: Map<string, string>;
  readonly hasStandIns: boolean;
  readonly compilerOf?: ((path: string) => Filter | undefined) | undefined;
}

/**
 * Replaces imported stylesheets and other files with generated modules.
 * @param filter The paths that esbuild asks the plugin about. Each costs a round trip between the two processes.
 */
export function standInsPlugin(
  { hasStandIns, standIns }: GraphSources,
  filter: RegExp,
  options: Esbuild.BuildOptions,
): Esbuild.Plugin[] {
  const setup = (build: Esbuild.PluginBuild): void =>
    build.onLoad({ filter, namespace: 'file' }, (args) => {
      const standIn = standInFor(args, options);
      if (standIn) standIns.set(args.path + args.suffix, standIn.contents);
      return standIn;
    });
  return hasStandIns ? [{ name: PLUGIN_NAME, setup }] : [];
}

/**
 * Makes esbuild load each file through us, so that it is filtered and decoded, and is recorded even if the build
 * fails.
 * @param entry The prefix of the virtual entry modules.
 */
export function sourcesPlugin(
  sources: GraphSources,
  entry: string,
  options: Esbuild.BuildOptions,
  context: BuildContext,
): Esbuild.Plugin {
  const { loader } = options;
  const load = async (args: Esbuild.OnLoadArgs): Promise<Esbuild.OnLoadResult | undefined> => {
    const { path } = args;
    followTsconfig(path, context);
    const facts = { name: path, path, sourceRoot: null, type: typeOfPath(path), module: true };
    // A stylesheet's text is not part of the JavaScript, so it is not read and does not become a dependency.
    if (sources.hasStandIns && familyOf(facts.type) === 'css' && standInFor(args, options)) return undefined;
    const listed = sources.given.get(path);
    const bytes = listed?.bytes ?? context.read(path);
    if (sources.hasStandIns && args.suffix === '?url') return undefined;

    let content = listed ?? new Content(facts, bytes).readBy(context);
    if (content.facts.type.endsWith('coffee')) content = await applyFilters(content, COMPILERS, context);
    if (!LOADERS.includes(content.facts.type)) {
      const chosen = args.with.type ?? loader?.[extname(path)] ?? (facts.type === 'txt' ? 'text' : '');
      if (![...LOADERS, 'text'].includes(chosen) || readsAsUtf8(bytes)) return undefined;
      const contents = decodeText(bytes, displayPath(path), (message) => context.warn(message));
      return { contents, loader: chosen as Esbuild.Loader, resolveDir: dirname(path) };
    }
    const compiler = content.facts.type === 'json' ? undefined : sources.compilerOf?.(path);
    if (compiler) content = await applyFilters(content, [compiler], context);
    sources.given.set(path, content);
    const { type } = content.facts;
    return {
      contents: content.traced.text,
      loader: loader?.[`.${type}`] ?? (type as Esbuild.Loader),
      resolveDir: dirname(path),
    };
  };

  return {
    name: PLUGIN_NAME,
    setup(build) {
      build.onResolve({ filter: /./ }, ({ path, resolveDir, importer, namespace }) => {
        const file = resolve(resolveDir, path);
        // A listed source must run, even if its package.json says "sideEffects": false.
        if (`${namespace}:${importer}`.startsWith(entry)) return { path: file, sideEffects: true };
        if (path.startsWith('.')) context.depend(`folder ${dirname(file)}`);
        for (const place of packagePlaces(packageOf(path), resolveDir))
          context.has(join(place, 'package.json'));
        return undefined;
      });
      build.onLoad({ filter: /./, namespace: 'file' }, load);
    },
  };
}
