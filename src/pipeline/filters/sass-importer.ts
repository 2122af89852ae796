import { basename, dirname, extname, join, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type * as Sass from 'sass';
import { AssetryError, quote } from '../../support/errors.js';
import { decodePath, displayPath } from '../../support/paths.js';
import type { BuildContext } from '../build-context.js';
import type { SourceText } from '../text/traced-text.js';
import { findInPackages, firstFound, oneNamePerFile, type PackageRules } from './package-files.js';

const SYNTAXES: Readonly<Record<string, Sass.Syntax>> = { '.sass': 'indented', '.css': 'css' };
const STYLESHEET = /\.(?:s[ac]ss|css)$/;

export const syntaxOf = (extension: string): Sass.Syntax => SYNTAXES[extension] ?? 'scss';

interface SassImporters {
  /** For paths from the importing file. */
  readonly relative: Sass.Importer<'sync'>;
  /** For the load paths and packages. */
  readonly library: Sass.Importer<'sync'>;
  /** What they have loaded, by path. */
  readonly sources: ReadonlyMap<string, SourceText>;
  /** Sass before 1.75 resolves each URL only once. This warns if another file should get a different package for it. */
  warnOfSharedUrls(entryText: string): void;
}

/** The importers of one compilation. Sass's own report no failed lookups, and read only UTF-8. */
export function sassImporters(
  entry: string,
  loadPaths: readonly string[],
  context: BuildContext,
): SassImporters {
  const sources = new Map<string, SourceText>();
  const nameOf = oneNamePerFile(context);
  const importer = (
    find: (url: string, asker: Sass.CanonicalizeContext) => string | undefined,
  ): Sass.Importer<'sync'> => ({
    // Without this, Sass does not say which file contains a `pkg:` URL.
    nonCanonicalScheme: 'pkg',
    canonicalize: (url, asker) =>
      inSassWords(() => {
        const file = url.startsWith('file:')
          ? fileAt(fileURLToPath(url), asker.fromImport, context)
          : find(decodePath(url), asker);
        return file === undefined ? null : pathToFileURL(nameOf(file));
      }),
    load: (url) =>
      inSassWords(() => {
        const path = fileURLToPath(url);
        const source = context.readSource(path);
        sources.set(path, source);
        return { contents: source.text, syntax: syntaxOf(extname(path)), sourceMapUrl: url };
      }),
  });
  const asked = new Map<string, { file: string; find: (from: string) => string | undefined }>();
  const library = importer((path, { fromImport, containingUrl }) => {
    const rules: PackageRules = {
      conditions: ['sass', 'style'],
      fields: ['sass', 'style'],
      isUsable: (file) => STYLESHEET.test(file),
      spellings: (name) =>
        candidates(name, false).flatMap((names) => names.map((one) => one.replaceAll(sep, '/'))),
      fileAt: (place) => fileAt(place, fromImport, context),
    };
    const folders = path.startsWith('pkg:') ? [] : loadPaths;
    const from = dirname(containingUrl?.protocol === 'file:' ? fileURLToPath(containingUrl) : entry);
    const find = (folder: string): string | undefined =>
      firstFound(folders, (base) => rules.fileAt(resolve(base, path))) ??
      findInPackages(path, folder, rules, context);
    const file = find(from);
    if (file !== undefined) asked.set(path, { file, find });
    return file;
  });
  const warnOfSharedUrls = (entryText: string): void => {
    for (const { name, text } of [{ name: entry, text: entryText }, ...sources.values()]) {
      for (const [path, { file, find }] of asked) {
        const own = ['"', "'"].some((mark) => text.includes(mark + path + mark)) ? find(dirname(name)) : file;
        if (own === undefined || sources.has(nameOf(own))) continue;
        context.warn(
          `${displayPath(name)}: ${quote(path)} should resolve to ${displayPath(own)} here, but Sass before 1.75 uses ${displayPath(file)} for every file. Install a later Sass.`,
        );
      }
    }
  };
  return { relative: importer(() => undefined), library, sources, warnOfSharedUrls };
}

/** Rethrows assetry's errors as strings, which both Sass packages show unchanged. */
function inSassWords<Result>(action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw error instanceof AssetryError ? error.message : error;
  }
}

function fileAt(path: string, fromImport: boolean, context: BuildContext): string | undefined {
  return firstFound(candidates(path, fromImport), (names) => {
    const [found, second] = names.filter((name) => context.has(name));
    if (found && second)
      throw `Both ${displayPath(found)} and ${displayPath(second)} match this import. Rename one`;
    return found;
  });
}

/** The files that an import may mean, in groups of equal rank. */
function candidates(path: string, fromImport: boolean): string[][] {
  const forms = (stem: string, endings: readonly string[]): string[] =>
    endings.flatMap((ending) => [stem + ending, join(dirname(stem), `_${basename(stem)}${ending}`)]);
  if (STYLESHEET.test(path)) return [forms(path, [''])];
  const ranks = [...(fromImport ? [['.import.sass', '.import.scss']] : []), ['.sass', '.scss'], ['.css']];
  return [path, join(path, 'index')].flatMap((stem) => ranks.map((endings) => forms(stem, endings)));
}
