import { dirname, isAbsolute, join, resolve } from 'node:path';
import type * as Esbuild from 'esbuild';
import { readsAsUtf8 } from '../../support/decode-text.js';
import { AssetryError } from '../../support/errors.js';
import { foldersUpFrom } from '../../support/node-packages.js';
import { realPath } from '../../support/paths.js';
import { fileNameOf } from '../apply-filters.js';
import type { BuildContext } from '../build-context.js';
import type { Content } from '../content.js';
import { esbuildError, esbuildWarning, unlessRefused } from '../engines/esbuild-messages.js';
import { followTsconfig } from '../engines/tsconfig.js';
import { pathFromRoot } from '../file-names.js';
import { displayName } from '../text/location.js';
import { withSourceMap } from '../text/mapped-text.js';
import type { TracedText } from '../text/traced-text.js';
import { bundledSources } from './bundled-sources.js';
import { sourcesPlugin } from './sources-plugin.js';

interface BundledModules {
  readonly code: TracedText;
  /** The real paths of all files in it. */
  readonly files: ReadonlySet<string>;
}

/** Bundles modules with all that they import, in one call of esbuild. */
export async function bundleModules(
  entries: readonly Content[],
  options: Esbuild.BuildOptions,
  keepExports: boolean,
  context: BuildContext,
): Promise<BundledModules> {
  const esbuild = await context.engine<typeof Esbuild>('esbuild', 'A source with import or export');
  const root = realPath(context.root) ?? context.root;
  const given = new Map(
    entries.map((entry, index) => {
      const { path } = entry.facts;
      return [path === null ? `${fileNameOf(entry, context)}-${index}` : (realPath(path) ?? path), entry];
    }),
  );
  // Relative, so that the project's place cannot get into the output.
  const contents = [...given.keys()]
    .map((path) => JSON.stringify(specifierOf(path, root)))
    .map((path) => `import ${path};${keepExports ? `export * from ${path};` : ''}`)
    .join('\n');
  const find = (file: string): TracedText | string =>
    given.get(resolve(root, file))?.traced ?? resolve(root, file);
  const run = (plugins: Esbuild.Plugin[]) =>
    esbuild.build({
      ...options,
      plugins: [...plugins, ...(options.plugins ?? [])],
      stdin: { contents, resolveDir: root },
      absWorkingDir: root,
      outfile: 'graph.js',
      bundle: true,
      sourcemap: 'external',
      sourcesContent: false,
      metafile: true,
      write: false,
      logLevel: 'silent',
    });
  const filesOf = ({ metafile }: { metafile: Esbuild.Metafile }): string[] =>
    Object.keys(metafile.inputs).flatMap((file) => (file === '<stdin>' ? [] : resolve(root, file)));

  // esbuild is far quicker when it reads the files itself, which is right unless they need our help.
  let result = entries.every(({ untouched }) => untouched) ? await unlessRefused(run([])) : null;
  const suffices =
    result?.warnings.every(({ id }) => id !== 'ignored-bare-import') &&
    filesOf(result).every((file) => isPlainUtf8(file, context));
  if (!result || !suffices) {
    result = await run([sourcesPlugin(given, options, context)]).catch((error) => {
      throw esbuildError(error, find);
    });
  }
  const files = filesOf(result);
  recordLookups(files, context);
  // The map holds all of a file, however little of it is used.
  for (const [file, { bytes }] of Object.entries(result.metafile.inputs)) {
    const path = resolve(root, file);
    if (file !== '<stdin>') context.count(given.get(path)?.facts.name ?? path, bytes);
  }
  for (const warning of result.warnings) context.warn(esbuildWarning(warning, find));

  const output = (name: string): string =>
    Buffer.from(result.outputFiles.find(({ path }) => path === join(root, name))?.contents ?? []).toString();
  const stylesheet = files.find((file) => file.endsWith('.css'));
  if (stylesheet && output('graph.css')) {
    throw new AssetryError(
      'ERR_CANNOT_JOIN',
      `${displayName(stylesheet)} is imported by a script, so no tag would load it. Remove the import, and list the file under "css".`,
    );
  }
  const all = new Set(files);
  const map = JSON.parse(output('graph.js.map'));
  const code = withSourceMap(output('graph.js'), map, bundledSources(root, given, all, context));
  return { code, files: all };
}

function specifierOf(path: string, root: string): string {
  const way = pathFromRoot(root, path);
  return isAbsolute(way) ? way : `./${way}`;
}

function isPlainUtf8(file: string, context: BuildContext): boolean {
  context.wasRead(file);
  if (!context.has(file)) return true;
  const bytes = context.read(file);
  if (bytes.includes('sourceMappingURL=')) context.has(`${file}.map`);
  // A byte-order mark would shift the columns of the first line.
  return readsAsUtf8(bytes) && bytes[0] !== 0xef;
}

/** What decides where an import leads, besides the files that it led to. */
function recordLookups(files: readonly string[], context: BuildContext): void {
  const folders = new Set(files.map((file) => dirname(file)));
  for (const folder of folders) context.depend(`folder ${folder}`);
  for (const file of files) {
    followTsconfig(file, context);
    if (/(?:^|[/\\])index\.\w+$/.test(file)) context.depend(`folder ${dirname(dirname(file))}`);
  }
  for (const folder of new Set([...folders].flatMap(foldersUpFrom)))
    context.has(join(folder, 'package.json'));
}
