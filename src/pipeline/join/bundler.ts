import { dirname, join, resolve } from 'node:path';
import type * as Esbuild from 'esbuild';
import { readsAsUtf8 } from '../../support/decode-text.js';
import { realPath } from '../../support/paths.js';
import { fileNameOf } from '../apply-filters.js';
import type { BuildContext } from '../build-context.js';
import { type Content, typeOfPath } from '../content.js';
import { esbuildError, esbuildWarning, unlessRefused } from '../engines/esbuild-messages.js';
import type { Filter } from '../filter.js';
import { NO_DECORATORS } from '../filters/esbuild.js';
import { type MappedText, withSourceMap } from '../text/mapped-text.js';
import type { TracedText } from '../text/traced-text.js';
import { bundledSources } from './bundled-sources.js';
import { chainTo, importersPlugin } from './importers.js';
import { followFailedImports, followOpenImports, recordImportRoutes, recordLookups } from './lookups.js';
import { type GraphSources, sourcesPlugin, standInsPlugin } from './sources-plugin.js';
import { STOOD_IN_FOR } from './stand-ins.js';
import { isVirtual, specifierOf, type VirtualModule, virtualName, virtualPlugin } from './virtual-plugin.js';

/** The start of the name of each virtual module that imports listed sources. */
const ENTRY = virtualName('entry');
/** esbuild's own have `.css`, so that `./button` would be `button.css` rather than `button/index.js`, or an error. */
const IMPLIED_EXTENSIONS = ['.tsx', '.ts', '.jsx', '.js', '.json', '.mts', '.mjs'];

/** One call of esbuild. */
export interface Pass {
  /** Names of `modules`. */
  readonly entries: readonly string[];
  readonly modules: ReadonlyMap<string, VirtualModule>;
  readonly options: Esbuild.BuildOptions;
  /** They come before all others. */
  readonly plugins?: readonly Esbuild.Plugin[];
}

export interface Bundled {
  /** esbuild's record of its inputs, by their paths from `root`, and of its outputs. */
  readonly metafile: Esbuild.Metafile;
  /** The real paths of all files in it. */
  readonly files: ReadonlySet<string>;
  codeOf(output: string): MappedText;
}

interface BundlerSettings {
  /** Whether scripts may import stylesheets and other files. */
  readonly hasStandIns: boolean;
  /** What compiles a file before the graph's own options do. */
  readonly compilerOf?: ((path: string) => Filter | undefined) | undefined;
}

export function entryName(index: number): string {
  return `${ENTRY}-${index}`;
}

/** Bundles a set of sources with all that they import, as often as it is asked, and records what it read. */
export class Bundler {
  /** The real path of the project. */
  readonly root: string;
  readonly sources: GraphSources;
  readonly #context: BuildContext;
  readonly #paths = new Map<Content, string>();
  /** The files that are recorded. */
  readonly #known = new Set<string>();
  /** esbuild is far quicker when it reads the files itself, which is right unless they need our help. */
  #needsHelp: boolean;

  constructor(listed: readonly Content[], settings: BundlerSettings, context: BuildContext) {
    this.root = realPath(context.root) ?? context.root;
    this.#context = context;
    const given = new Map<string, Content>();
    for (const [index, content] of listed.entries()) {
      const { path } = content.facts;
      const real = path === null ? `${fileNameOf(content, context)}-${index}` : (realPath(path) ?? path);
      this.#paths.set(content, real);
      // Where two bundles list a file, one that filtered it wins.
      if (given.get(real)?.untouched !== false) given.set(real, content);
    }
    this.sources = { ...settings, given, standIns: new Map() };
    this.#needsHelp = settings.compilerOf !== undefined || listed.some(({ untouched }) => !untouched);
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

  /** What esbuild was given for an input. The text is empty where that is no file. */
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
      context.whileBundling(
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
          // As long as the final names, so that the source map holds when they are put in.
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

    let result = this.#needsHelp ? null : await unlessRefused(build([], STOOD_IN_FOR));
    if (!result || !this.#suffices(result)) {
      const reader = sourcesPlugin(sources, ENTRY, options, context);
      result = await build([reader], /./).catch(async (error) => {
        followFailedImports(error, root, context);
        const importers = new Map<string, string>();
        await unlessRefused(build([importersPlugin(importers), reader], /./));
        throw esbuildError(error, find, (file) => chainTo(resolve(root, file), importers, this.listed));
      });
      this.#needsHelp = true;
    }
    const files = this.#record(result.metafile);
    const folderOf = (input: string): string =>
      isVirtual(input) ? (modules.get(input)?.folder ?? root) : dirname(this.pathOf(input));
    recordImportRoutes(result.metafile, root, folderOf, context);
    followOpenImports(result.metafile, root, folderOf, context);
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

  /** Whether esbuild has read the files as we would have. */
  #suffices({ warnings, metafile }: { warnings: Esbuild.Message[]; metafile: Esbuild.Metafile }): boolean {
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
      // The map holds all of a file, however little of it is used.
      this.#context.count(this.sources.given.get(path)?.facts.name ?? path, bytes);
    }
    const added = [...files].filter((file) => !this.#known.has(file));
    for (const file of added) this.#known.add(file);
    recordLookups(added, this.#context);
    return files;
  }
}

/** An imported stylesheet reaches the page whatever its package says about side effects. */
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
