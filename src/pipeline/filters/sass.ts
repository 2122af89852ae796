import { basename, dirname, extname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type * as Sass from 'sass';
import { packagePlaces } from '../../support/node-packages.js';
import { displayPath } from '../../support/paths.js';
import { fileNameOf } from '../apply-filters.js';
import type { BuildContext } from '../build-context.js';
import type { Filter } from '../filter.js';
import { compileError, formatLocation } from '../text/location.js';
import { type EngineOptions, filterBase } from './options.js';

export interface SassOptions extends EngineOptions {
  /** More folders to import from. `node_modules` is always searched. */
  readonly loadPaths?: readonly string[];
}

const SYNTAXES: Readonly<Record<string, Sass.Syntax>> = { '.sass': 'indented', '.css': 'css' };

/** Compiles `.scss` and `.sass`. Other options are those of Sass. */
export function sass(options: SassOptions = {}): Filter {
  const base = filterBase('sass', options, { loadPaths: 'a list of strings' }, 'to the engine');
  const { loadPaths = [], importers = [], ...others } = options as Sass.StringOptions<'sync'>;
  return {
    ...base,
    accepts: ['scss', 'sass'],
    produces: 'css',
    async apply({ text, type, content, context }) {
      const engine = await context.engine<typeof Sass>('sass', 'The filter "sass"');
      const file = fileNameOf(content, context);
      const folders = loadPaths.map((path) => resolve(context.root, path));
      const locationOf = ({ url, start }: Sass.SourceSpan): string =>
        formatLocation(
          url?.protocol === 'file:' ? fileURLToPath(url) : file,
          start.line + 1,
          start.column + 1,
        );
      try {
        const { css, sourceMap } = engine.compileString(text, {
          quietDeps: true,
          logger: {
            warn(message, { span, deprecation }) {
              // A package's deprecations are not the user's to fix, by whatever path it was imported.
              if (deprecation && span?.url?.pathname.includes('/node_modules/')) return;
              if (message.includes('repetitive deprecation warnings omitted')) return;
              context.warn(`${span ? locationOf(span) : displayPath(file)}: ${message.split('\n')[0]}`);
            },
          },
          ...others,
          url: pathToFileURL(file),
          syntax: SYNTAXES[`.${type}`] ?? 'scss',
          importer: importer(context, () => []),
          importers: [
            ...importers,
            importer(context, (path, from) => libraryPlaces(path, folders, from ?? dirname(file), context)),
          ],
          sourceMap: true,
        });
        return { text: `${css.replace(/^\uFEFF/, '')}\n`, map: sourceMap };
      } catch (error) {
        if (!(error instanceof engine.Exception)) throw error;
        const missing = error.sassMessage.startsWith("Can't find") ? ` ${error.span.text}` : '';
        throw compileError(locationOf(error.span), `${error.sassMessage}${missing}`, error);
      }
    },
  };
}

function libraryPlaces(
  path: string,
  folders: readonly string[],
  from: string,
  context: BuildContext,
): string[] {
  const installed = packagePlaces(path.replace(/^pkg:/, ''), from).flatMap((place) => {
    const { sass: entry, style } = context.readFields(join(place, 'package.json'));
    return [entry, style]
      .flatMap((main) => (typeof main === 'string' ? join(place, main) : []))
      .concat(place);
  });
  return [...folders.map((folder) => resolve(folder, path)), ...installed];
}

/** Sass's own would not tell which files it looked for in vain, and reads only UTF-8. */
function importer(
  context: BuildContext,
  placesOf: (path: string, from: string | null) => string[],
): Sass.Importer<'sync'> {
  return {
    canonicalize(url, { fromImport, containingUrl }) {
      const from = containingUrl?.protocol === 'file:' ? dirname(fileURLToPath(containingUrl)) : null;
      const places = url.startsWith('file:') ? [fileURLToPath(url)] : placesOf(decodeURIComponent(url), from);
      for (const names of places.flatMap((place) => candidates(place, fromImport))) {
        const [found, second] = names.filter((name) => context.has(name));
        if (found && second) throw `Both ${displayPath(found)} and ${displayPath(second)} fit. Rename one`;
        if (found) return pathToFileURL(found);
      }
      return null;
    },
    load(url) {
      const path = fileURLToPath(url);
      const syntax = SYNTAXES[extname(path)] ?? 'scss';
      return { contents: context.readSource(path).text, syntax, sourceMapUrl: url };
    },
  };
}

/** The files that an import may mean, in groups of equal rank. */
function candidates(path: string, fromImport: boolean): string[][] {
  const forms = (stem: string, endings: readonly string[]): string[] =>
    endings.flatMap((ending) => [stem + ending, join(dirname(stem), `_${basename(stem)}${ending}`)]);
  if (/\.(?:s[ac]ss|css)$/.test(path)) return [forms(path, [''])];
  const ranks = [...(fromImport ? [['.import.sass', '.import.scss']] : []), ['.sass', '.scss'], ['.css']];
  return [path, join(path, 'index')].flatMap((stem) => ranks.map((endings) => forms(stem, endings)));
}
