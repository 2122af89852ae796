import { dirname, join, resolve } from 'node:path';
import { decode } from '../../support/decode-text.js';
import { foldersUpFrom } from '../../support/node-packages.js';
import { fileNameOf } from '../apply-filters.js';
import type { BuildContext } from '../build-context.js';
import type { Filter } from '../filter.js';
import { isGlob } from '../find-files.js';
import { compileError } from '../text/location.js';
import type { SourceMap } from '../text/mapped-text.js';
import { importedAt, type Place, placeAtLine, placeIn } from '../text/place.js';
import { sourceOf, type TracedText } from '../text/traced-text.js';
import { type EngineOptions, filterBase } from './options.js';
import { packageEvaluator, type StylusParts, withDecodedReads } from './stylus-imports.js';

/** The options of the `stylus` filter. Any other option goes to Stylus. */
export interface StylusOptions extends EngineOptions {
  /** More folders to import from. `node_modules` is always searched. */
  readonly paths?: readonly string[];
}

type Stylus = StylusParts &
  ((text: string, options: EngineOptions) => { render(): string; sourcemap: SourceMap });

/** An import that Stylus has resolved: the imported file, and the file and line of the rule. */
interface Followed {
  readonly path: string;
  readonly filename: string;
  readonly lineno: number;
}

/** Compiles `.styl`. Other options are those of Stylus. */
export function stylus(options: StylusOptions = {}): Filter {
  return {
    ...filterBase('stylus', options, { paths: 'a list of strings' }, 'to the engine'),
    accepts: ['styl'],
    produces: 'css',
    async apply({ text, content, context }) {
      const engine = await context.engine<Stylus>('stylus', 'The filter "stylus"');
      const filename = fileNameOf(content, context);
      const own = (options.paths ?? []).map((path) => resolve(context.root, path));
      const packages = foldersUpFrom(dirname(filename)).map((folder) => join(folder, 'node_modules'));
      // Stylus lists here each file that it imports, also when it then fails.
      const imports: Followed[] = [];
      const Base = (options.Evaluator as Stylus['Evaluator'] | undefined) ?? engine.Evaluator;
      const renderer = engine(text, {
        ...options,
        filename,
        // The last is searched first.
        paths: [...packages.reverse(), ...own],
        Evaluator: packageEvaluator(engine, Base, packages, context),
        cache: false,
        _imports: imports,
        sourcemap: { comment: false, basePath: dirname(filename) },
      });
      try {
        return { text: withDecodedReads(context, () => renderer.render()), map: renderer.sourcemap };
      } catch (error) {
        const [, file, line, column] = /^(.*):(\d+):(\d+)\n/.exec((error as Error).message) ?? [];
        if (file === undefined) throw error;
        const complaint = (error as Error).message.split('\n\n')[1]?.split('\n')[0] ?? '';
        const placeOf = placeFinder(filename, content.traced, imports, context);
        throw compileError(placeOf(resolve(file), Number(line), Number(column)), complaint, error);
      } finally {
        const files = imports.map(({ path }) => resolve(path));
        for (const file of files) context.wasRead(file);
        for (const folder of [...own, ...[filename, ...files].map((file) => dirname(file))])
          context.depend(`folder ${folder}`);
        const texts = [
          text,
          ...files.map((file) => (context.has(file) ? decode(context.read(file)).text : '')),
        ];
        if (texts.some(hasUnreportedReads)) context.preventCaching();
      }
    },
  };
}

/** Returns a function that finds a place in any file of a compilation, with its chain of importers. */
function placeFinder(entry: string, text: TracedText, imports: readonly Followed[], context: BuildContext) {
  return function placeOf(name: string, line: number, column: number, among = imports): Place | null {
    if (name === entry) return placeAtLine(text, line - 1, column - 1);
    if (!context.has(name)) return { name, line, column, chain: [] };
    const index = among.findIndex(({ path }) => resolve(path) === name);
    const from = among[index];
    const importer = from ? placeOf(resolve(from.filename), from.lineno, 1, among.slice(0, index)) : null;
    return { ...placeIn(sourceOf(name, context.read(name)), line, column), chain: importedAt(importer) };
  };
}

/** Stylus does not report which files these functions read, or which folders a glob searched. */
function hasUnreportedReads(text: string): boolean {
  const globs = (line: string): boolean =>
    (line.includes('@import') || line.includes('@require')) && isGlob(line);
  return (
    ['json(', 'use(', 'embedurl(', 'image-size('].some((call) => text.includes(call)) ||
    text.split('\n').some(globs)
  );
}
