import { dirname, join, resolve } from 'node:path';
import type * as Esbuild from 'esbuild';
import { readsAsUtf8 } from '../../support/decode-text.js';
import { realPath } from '../../support/paths.js';
import type { BuildContext } from '../build-context.js';
import { type Content, fileNameOf, typeOfPath } from '../content.js';
import { esbuildError, esbuildWarning, unlessRefused } from '../engines/esbuild-messages.js';
import type { Filter } from '../filter.js';
import { NO_DECORATORS } from '../filters/esbuild.js';
import { type MappedText, withSourceMap } from '../text/mapped-text.js';
import type { TracedText } from '../text/traced-text.js';
import { bundledSources } from './bundled-sources.js';
import { chainTo, importersPlugin } from './importers.js';
import {
  recordFailedImports,
  recordImportRoutes,
  recordLookups,
  recordUnresolvedImports,
} from './lookups.js';
import { type GraphSources, sourcesPlugin, standInsPlugin } from './sources-plugin.js';
import { STOOD_IN_FOR } from './stand-ins.js';
import { isVirtual, specifierOf, type VirtualModule, virtualName, virtualPlugin } from './virtual-plugin.js';

/** The prefix of the virtual entry modules, which import the listed sources. */
const ENTRY = virtualName('entry');
/**
 * esbuild's default list includes `.css`. With that, `./button` would resolve to `button.css` before
 * `button/index.js`.
 */
const IMPLIED_EXTENSIONS = ['.tsx', '.ts', '.jsx', '.js', '.json', '.mts', '.mjs'];

/** One call of esbuild. */
export interface Pass {
  /** The entry points, as keys of `modules`. */
  readonly entries: readonly string[];
  readonly modules: ReadonlyMap<string, VirtualModule>;
  readonly options: Esbuild.BuildOptions;
  /** These run before the plugins that load sources, and before the user's. */
  readonly plugins?: readonly Esbuild.Plugin[];
}

export interface Bundled {
  /** esbuild's record of its inputs and outputs. Its paths are relative to the bundler's `root`. */
  readonly metafile: Esbuild.Metafile;
  /** The real paths of all bundled files. */
  readonly files: ReadonlySet<string>;
  codeOf(output: string): MappedText;
}

interface BundlerSettings {
  /** Whether scripts may import stylesheets and other files. */
  readonly hasStandIns: boolean;
  /**
   * A compiler to run on a file before esbuild gets it. It is needed when bundles with different options share a
   * graph.
   */
  readonly compilerOf?: ((path: string) => Filter | undefined) | undefined;
}

export function entryName(index: number): string {
  return `${ENTRY}-${index}`;
}

/**
 * Bundles sources and their imports with esbuild, and records what was read. It can run several passes over the
 * same sources.
 */
export class Bundler {
  /** The real path of the project. */
  readonly root: string;
  readonly sources: GraphSources;
  readonly #context: BuildContext;
  readonly #paths = new Map<Content, string>();
  /** The files that an earlier pass has already recorded as dependencies. */
  readonly #known = new Set<string>();
  /**
   * esbuild is much faster when it reads files itself. Our plugin loads them only if some must be filtered or
   * decoded first.
   */
  #needsSourcesPlugin: boolean;

  constructor(listed: readonly Content[], settings: BundlerSettings, context: BuildContext) {
    this.root = realPath(context.root) ?? context.root;
    this.#context = context;
    const given = new Map<string, Content>();
    for (const [index, content] of listed.entries()) {
      const { path } = content.facts;
      const real = path === null ? `${fileNameOf(content, context)}-${index}` : (realPath(path) ?? path);
      this.#paths.set(content, real);
      // If two bundles list the same file, the version that went through filters wins.
      if (given.get(real)?.untouched !== false) given.set(real, content);
    }
    this.sources = { ...settings, given, standIns: new Map() };
    this.#needsSourcesPlugin =
      settings.compilerOf !== undefined || listed.some(({ untouched }) => !untouched);
  }

  /** The paths of the sources that it was given. */
  get listed(): ReadonlySet<string> {
    return new Set(this.#paths.values());
  }

  /** The path of an input of the metafile, without a query or attributes. */
  pathOf(input: string): string {
    const path = resolve(this.root, input.replace(/ with \{.*\}$/, ''));
    if (!/[?#]/.test(input) || this.sources.given.has(path) || this.#context.has(path)) return path;
    return resolve(this.root, input.replace(/[?#][^/]*$/, ''));
  }

  /** The code that esbuild got for an input. The text is empty if the input is not a file. */
  codeAt(input: string): { text: string; type: string } {
    const path = this.pathOf(input);
    const content = this.sources.given.get(path);
    if (content) return { text: content.traced.text, type: content.facts.type };
    return {
      text: this.#context.has(path) ? this.#context.read(path).toString() : '',
      type: typeOfPath(path),
    };
  }

  /** A module that runs listed sources, in order. */
  entryOf(sources: readonly Content[], keepExports = false): VirtualModule {
    const lines = sources
      .map((source) => specifierOf(this.#paths.get(source) as string, this.root))
      .map((path) => `import ${path};${keepExports ? `export * from ${path};` : ''}`);
    return { code: lines.join('\n') };
  }

  /** @throws {AssetryError} `ERR_COMPILE_FAILED`, with esbuild's failure as its cause. */
  async run({ entries, modules, options, plugins = [] }: Pass): Promise<Bundled> {
    const { root, sources } = this;
    const context = this.#context;
    const esbuild = await context.engine<typeof Esbuild>('esbuild', 'A source with import or export');
    const find = (file: string): TracedText | string =>
      sources.given.get(resolve(root, file))?.traced ?? resolve(root, file);
    const build = (readers: Esbuild.Plugin[], stoodInFor: RegExp) =>
      context.scheduler.whileBundling(
        esbuild.build({
          resolveExtensions: IMPLIED_EXTENSIONS,
          ...options,
          supported: { ...NO_DECORATORS, ...options.supported },
          plugins: [
            virtualPlugin(modules, root),
            ...plugins,
            ...readers,
            ...(options.plugins ?? []),
            ...standInsPlugin(sources, stoodInFor, options),
          ],
          entryPoints: entries.map((name, index) => ({ in: name, out: `assetry-entry-${index}` })),
          entryNames: '[name]',
          // The padding makes these names as long as the final ones, so replacing them keeps the source map valid.
          chunkNames: '[name]-[hash]0000',
          absWorkingDir: root,
          outdir: root,
          bundle: true,
          sourcemap: 'external',
          sourcesContent: false,
          metafile: true,
          write: false,
          logLevel: 'silent',
        }),
      );

    let result = this.#needsSourcesPlugin ? null : await unlessRefused(build([], STOOD_IN_FOR));
    if (!result || !this.#wasReadCorrectly(result)) {
      const reader = sourcesPlugin(sources, ENTRY, options, context);
      result = await build([reader], /./).catch(async (error) => {
        recordFailedImports(error, root, context);
        // A failed build has no metafile, so one more run finds the importers to name in the error.
        const importers = new Map<string, string>();
        await unlessRefused(build([importersPlugin(importers), reader], /./));
        throw esbuildError(error, find, (file) => chainTo(resolve(root, file), importers, this.listed));
      });
      this.#needsSourcesPlugin = true;
    }
    const files = this.#record(result.metafile);
    const folderOf = (input: string): string =>
      isVirtual(input) ? (modules.get(input)?.folder ?? root) : dirname(this.pathOf(input));
    recordImportRoutes(result.metafile, root, folderOf, context);
    recordUnresolvedImports(result.metafile, root, folderOf, context);
    for (const warning of result.warnings.filter(isForUser)) context.warn(esbuildWarning(warning, find));

    const outputs = new Map(result.outputFiles.map(({ path, contents }) => [path, contents]));
    const textOf = (name: string): string => Buffer.from(outputs.get(join(root, name)) ?? []).toString();
    const findSource = bundledSources(root, sources, files, context);
    return {
      metafile: result.metafile,
      files,
      codeOf: (output) => withSourceMap(textOf(output), JSON.parse(textOf(`${output}.map`)), findSource),
    };
  }

  /** Whether a pass without our plugin gave the result that the plugin would have given. */
  #wasReadCorrectly({
    warnings,
    metafile,
  }: {
    warnings: Esbuild.Message[];
    metafile: Esbuild.Metafile;
  }): boolean {
    const skipsSource = ({ id, location }: Esbuild.Message): boolean =>
      id === 'ignored-bare-import' && Boolean(location?.file.startsWith(ENTRY));
    const isReadRight = (input: string): boolean => {
      if (isVirtual(input)) return true;
      const path = this.pathOf(input);
      if (this.sources.standIns.has(resolve(this.root, input))) return true;
      return !input.endsWith('?url') && (this.#known.has(path) || isPlainUtf8(path, this.#context));
    };
    const writesFiles = Object.keys(metafile.outputs).some((name) => !/\.js(?:\.map)?$/.test(name));
    return !writesFiles && !warnings.some(skipsSource) && Object.keys(metafile.inputs).every(isReadRight);
  }

  #record({ inputs }: Esbuild.Metafile): Set<string> {
    const files = new Set<string>();
    for (const [input, { bytes }] of Object.entries(inputs)) {
      if (isVirtual(input)) continue;
      const path = this.pathOf(input);
      files.add(path);
      // The whole file counts, however little of it is used, because the source map contains all of it.
      this.#context.count(this.sources.given.get(path)?.facts.name ?? path, bytes);
    }
    const added = [...files].filter((file) => !this.#known.has(file));
    for (const file of added) this.#known.add(file);
    recordLookups(added, this.#context);
    return files;
  }
}

/**
 * Drops warnings about our virtual modules, and about an ignored stylesheet import, since we build that
 * stylesheet anyway.
 */
function isForUser({ id, location, text }: Esbuild.Message): boolean {
  return (
    !isVirtual(location?.file ?? '') &&
    !(id === 'ignored-bare-import' && /\.(?:css|s[ac]ss|less|styl)"/.test(text))
  );
}

function isPlainUtf8(file: string, context: BuildContext): boolean {
  context.wasRead(file);
  if (!context.has(file)) return true;
  const bytes = context.read(file);
  if (bytes.includes('sourceMappingURL=')) context.has(`${file}.map`);
  // A byte-order mark would shift the columns of the first line.
  return readsAsUtf8(bytes) && bytes[0] !== 0xef;
}
