import type * as Esbuild from 'esbuild';
import { DEFINED, type EntryModule, entryModule } from './entry-module.js';
import { resolver } from './resolver.js';
import type { Workspace } from './workspace.js';

/** The folder for generated modules, beside the package's own folders. */
export const MADE_FOLDER = 'assetry-made';

const INLINED = ['.svg', '.png', '.jpg', '.jpeg', '.gif', '.webp', '.avif'];

/** The input of one conversion. */
export interface Job {
  readonly workspace: Workspace;
  /** The package's file for each specifier. Several specifiers may share a file. */
  readonly entries: ReadonlyMap<string, string>;
  /** By specifier, the names that other packages import. */
  readonly names: ReadonlyMap<string, readonly string[]>;
}

interface MadeFile {
  readonly text: string;
  /** The package's files and the virtual modules that went into it. */
  readonly inputs: readonly string[];
}

export interface BuiltEntry {
  readonly path: string;
  readonly names: readonly string[];
  readonly stars: readonly string[];
}

export interface Built {
  readonly files: ReadonlyMap<string, MadeFile>;
  /** Keyed by the package's file that each was built from. */
  readonly entries: ReadonlyMap<string, BuiltEntry>;
  readonly inputs: Esbuild.Metafile['inputs'];
}

/** The id of the virtual module that wraps one of the package's files. */
export const entryId = (file: string): string => `entry:${file}`;

/** The start of a generated file's name: `client` for `react-dom/client`. */
export function stemFor({ entries }: Job, file: string): string {
  const [specifier = ''] = [...entries].find(([, other]) => other === file) ?? [];
  return specifier
    .replace(/.*\//, '')
    .replace(/\.[cm]?js$/, '')
    .replace(/[^\w-]+/g, '-');
}

/**
 * Builds minified modules that share chunks. Their names include a hash, because adding a subpath later changes their
 * bytes, and browsers cache a release's files for good.
 * @param replaced Code to build in place of some entries. It can import the original entries by `entryId`.
 * @returns The built files, or the reason if esbuild rejects the package's code.
 */
export async function buildEntries(
  job: Job,
  files: readonly string[],
  replaced: ReadonlyMap<string, string> = new Map(),
): Promise<Built | string> {
  const { workspace } = job;
  const { esbuild, folder } = workspace;
  const modules = new Map<string, EntryModule>();
  const idOf = (file: string): string => (replaced.has(file) ? `joined:${file}` : entryId(file));
  const entryPlugin: Esbuild.Plugin = {
    name: 'entries',
    setup(build) {
      build.onResolve({ filter: /^(?:entry|joined):/ }, ({ path }) => ({
        namespace: path.slice(0, path.indexOf(':')),
        path: path.slice(path.indexOf(':') + 1),
      }));
      build.onLoad({ filter: /^/, namespace: 'joined' }, ({ path }) => ({
        contents: replaced.get(path) ?? '',
      }));
      build.onLoad({ filter: /^/, namespace: 'entry' }, async ({ path }) => {
        const names = [...job.names].flatMap(([specifier, own]) =>
          job.entries.get(specifier) === path ? own : [],
        );
        const module = await entryModule(workspace, build, path, names);
        modules.set(path, module);
        return { contents: module.code, resolveDir: folder };
      });
    },
  };
  let result: Esbuild.BuildResult<{ metafile: true; write: false }>;
  try {
    result = await esbuild.build({
      entryPoints: files.map((file) => ({ in: idOf(file), out: stemFor(job, file) })),
      plugins: [entryPlugin, resolver(workspace, job.entries)],
      absWorkingDir: folder,
      outdir: MADE_FOLDER,
      entryNames: '[name]-[hash].min',
      chunkNames: 'chunk-[hash].min',
      bundle: true,
      splitting: true,
      minify: true,
      format: 'esm',
      platform: 'browser',
      target: 'es2022',
      conditions: ['module', 'production'],
      define: DEFINED,
      loader: {
        '.css': 'empty',
        '.module.css': 'empty',
        ...Object.fromEntries(INLINED.map((end) => [end, 'dataurl'])),
      },
      tsconfigRaw: {},
      metafile: true,
      write: false,
      logLevel: 'silent',
    });
  } catch (error) {
    return reasonOf(error);
  }
  const texts = new Map(result.outputFiles.map(({ path, text }) => [workspace.pathOf(path), text]));
  const outputs = Object.entries(result.metafile.outputs);
  return {
    files: new Map(
      outputs.map(([path, { inputs }]) => [
        path,
        { text: texts.get(path) ?? '', inputs: Object.keys(inputs) },
      ]),
    ),
    entries: new Map(
      files.flatMap((file) =>
        outputs
          .filter(([, { entryPoint }]) => entryPoint === idOf(file))
          .map(
            ([path, { exports }]) =>
              [file, { path, names: exports, stars: modules.get(file)?.stars ?? [] }] as const,
          ),
      ),
    ),
    inputs: result.metafile.inputs,
  };
}

function reasonOf(error: unknown): string {
  const [first] = (error as Partial<Esbuild.BuildFailure>).errors ?? [];
  if (!first) throw error;
  // An error from a plugin is a bug of ours and is rethrown, unless it wraps esbuild's own rejection of a file.
  if (first.detail !== undefined) return reasonOf(first.detail);
  const { location, text } = first;
  return `esbuild refuses ${location?.file.includes(':') === false ? `${location.file}:${location.line}` : 'it'}: ${text}`;
}
