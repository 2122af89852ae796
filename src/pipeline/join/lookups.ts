// esbuild reports which files it read, but not where it looked. A new file in such a place can change the result,
// so the cache, --watch and the DevServer need both.
import { dirname, extname, join, resolve } from 'node:path';
import type * as Esbuild from 'esbuild';
import { foldersUpFrom, packageOf, packagePlaces } from '../../support/node-packages.js';
import { realPath } from '../../support/paths.js';
import { isRecord } from '../../support/schema.js';
import type { BuildContext } from '../build-context.js';
import { aliasesFor, followTsconfig } from '../engines/tsconfig.js';

const UNRESOLVED = /^Could not resolve (?:\w+\()?"(.*?)"/;

/** Records what decided how imports resolved to these files: folder listings, tsconfig.json and package.json. */
export function recordLookups(files: readonly string[], context: BuildContext): void {
  const folders = new Set(files.map((file) => dirname(file)));
  for (const folder of folders) context.depend(`folder ${folder}`);
  for (const file of files) {
    followTsconfig(file, context);
    if (/(?:^|[/\\])index\.\w+$/.test(file)) context.depend(`folder ${dirname(dirname(file))}`);
  }
  for (const folder of new Set([...folders].flatMap(foldersUpFrom)))
    context.has(join(folder, 'package.json'));
}

/**
 * Records the symbolic links and `node_modules` folders that imports went through. esbuild reports only real paths, so
 * without this a build would miss a link that now points elsewhere, as after `pnpm install`, or a nearer copy of a package.
 * @param folderOf The folder that an input's imports are resolved from.
 */
export function recordImportRoutes(
  { inputs }: Esbuild.Metafile,
  root: string,
  folderOf: (input: string) => string,
  context: BuildContext,
): void {
  const exists = (path: string): boolean => context.depend(`link ${path}`) !== '';
  const searched = new Set<string>();
  for (const [input, { imports }] of Object.entries(inputs)) {
    const folder = imports.length > 0 ? folderOf(input) : '';
    for (const { path, original, external } of imports) {
      if (external || original === undefined) continue;
      if (original.startsWith('.')) {
        const [written, target] = [resolve(folder, original), resolve(root, path)];
        const ending = extname(target);
        const stem = written.slice(0, written.length - extname(written).length);
        if ([written, written + ending, stem + ending, join(written, `index${ending}`)].includes(target))
          continue;
        for (const place of [dirname(written), written, written + ending]) exists(place);
        continue;
      }
      const name = packageOf(original);
      if (searched.has(`${folder}\0${name}`)) continue;
      searched.add(`${folder}\0${name}`);
      for (const above of foldersUpFrom(folder))
        if (exists(join(above, 'node_modules')) && exists(join(above, 'node_modules', name))) break;
    }
  }
}

/**
 * Records where each unresolved import would find a file, so that creating one there triggers a rebuild. esbuild
 * lists a computed import as an unresolved glob, so this also replaces that glob in the metafile with its
 * matches.
 * @param folderOf The folder that an input's imports are resolved from.
 */
export function recordUnresolvedImports(
  { inputs, outputs }: Esbuild.Metafile,
  root: string,
  folderOf: (input: string) => string,
  context: BuildContext,
): void {
  const entries = new Set(Object.values(outputs).map(({ entryPoint }) => entryPoint));
  let byPath: Map<string, string> | undefined;
  for (const [input, record] of Object.entries(inputs)) {
    if (!record.imports.some(({ external }) => external)) continue;
    record.imports = record.imports.flatMap((imported): typeof record.imports => {
      const matches = imported.external ? lookFor(imported.path, folderOf(input), context) : null;
      if (!matches) return [imported];
      byPath ??= new Map(Object.keys(inputs).map((name) => [resolve(root, name), name]));
      return matches
        .flatMap((match) => byPath?.get(realPath(match) ?? match) ?? [])
        .map((path) => ({ path, kind: entries.has(path) ? 'dynamic-import' : 'require-call' }) as const);
    });
  }
}

/** Records where the imports that made a build fail would find a file. */
export function recordFailedImports(error: unknown, root: string, context: BuildContext): void {
  for (const { text, location } of (error as Partial<Esbuild.BuildFailure>).errors ?? []) {
    const specifier = UNRESOLVED.exec(text)?.[1];
    if (specifier && location) lookFor(specifier, dirname(resolve(root, location.file)), context);
  }
}

/** Records the folders in which a specifier is looked up. Returns the matches if it is a glob, and otherwise null. */
function lookFor(specifier: string, folder: string, context: BuildContext): string[] | null {
  if (specifier.startsWith('.') && specifier.includes('*')) return context.find(resolve(folder, specifier));
  for (const place of placesOf(specifier, folder, context)) {
    context.depend(`folder ${dirname(place)}`);
    context.depend(`folder ${place}`);
  }
  return null;
}

/** The paths that a specifier may resolve to, before an extension or `index` is added. */
function placesOf(specifier: string, folder: string, context: BuildContext): string[] {
  if (specifier.startsWith('.')) return [resolve(folder, specifier)];
  if (/^(?:[/<]|[a-z]+:)/i.test(specifier)) return [];
  const { baseUrl, paths, pathsFolder } = aliasesFor(folder, context);
  const name = packageOf(specifier);
  const inside = `.${specifier.slice(name.length)}`;
  const packages = specifier.startsWith('#') ? foldersUpFrom(folder) : packagePlaces(name, folder);
  const inPackage = (place: string): string[] => {
    if (!context.has(join(place, 'package.json'))) return [];
    const { imports, exports, browser, module, main } = context.readFields(join(place, 'package.json'));
    const whole = inside === '.' ? stringsIn([browser, module, main, mainExportOf(exports)]) : [];
    const targets = specifier.startsWith('#')
      ? targetsIn(imports, specifier)
      : [inside, ...whole, ...targetsIn(exports, inside)];
    return targets.map((target) => resolve(place, target));
  };
  return [
    ...targetsIn(paths, specifier).map((target) => resolve(baseUrl ?? pathsFolder ?? folder, target)),
    ...(baseUrl === undefined ? [] : [resolve(baseUrl, specifier)]),
    ...packages.flatMap(inPackage),
  ];
}

/** Every target that a table such as `paths` or `exports` has for a name, under any condition. */
function targetsIn(table: unknown, name: string): string[] {
  return Object.entries(isRecord(table) ? table : {}).flatMap(([key, value]) => {
    const [start = '', end] = key.split('*');
    if (end === undefined) return key === name ? stringsIn(value) : [];
    if (!name.startsWith(start) || !name.endsWith(end)) return [];
    const middle = name.slice(start.length, name.length - end.length);
    return stringsIn(value).map((target) => target.split('*').join(middle));
  });
}

/** `exports` itself, if it is the short form for the main entry: a path or conditions, and no table of subpaths. */
function mainExportOf(exports: unknown): unknown {
  return isRecord(exports) && Object.keys(exports).some((key) => key.startsWith('.')) ? null : exports;
}

function stringsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(stringsIn) : [];
}
