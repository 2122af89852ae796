import { dirname, join, resolve } from 'node:path';
import { decode } from '../../support/decode-text.js';
import { foldersUpFrom } from '../../support/node-packages.js';
import { fileNameOf } from '../apply-filters.js';
import type { Filter } from '../filter.js';
import { isGlob } from '../find-files.js';
import { compileError, formatLocation } from '../text/location.js';
import type { SourceMap } from '../text/mapped-text.js';
import { withDecodedReads } from './engine-reads.js';
import { type EngineOptions, filterBase } from './options.js';

export interface StylusOptions extends EngineOptions {
  /** More folders to import from. `node_modules` is always searched. */
  readonly paths?: readonly string[];
}

type Stylus = (text: string, options: EngineOptions) => { render(): string; sourcemap: SourceMap };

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
      const imports: { path: string }[] = [];
      const renderer = engine(text, {
        ...options,
        filename,
        // The last is searched first.
        paths: [...packages.reverse(), ...own],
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
        throw compileError(formatLocation(resolve(file), Number(line), Number(column)), complaint, error);
      } finally {
        const files = imports.map(({ path }) => resolve(path));
        for (const file of files) context.wasRead(file);
        for (const folder of [...own, ...[filename, ...files].map((file) => dirname(file))])
          context.depend(`folder ${folder}`);
        // Stylus does not tell what these functions read, nor which folders a glob went through.
        const texts = [
          text,
          ...files.map((file) => (context.has(file) ? decode(context.read(file)).text : '')),
        ];
        if (texts.some(readsUnseen)) context.preventCaching();
      }
    },
  };
}

function readsUnseen(text: string): boolean {
  const globs = (line: string): boolean =>
    (line.includes('@import') || line.includes('@require')) && isGlob(line);
  return (
    ['json(', 'use(', 'embedurl(', 'image-size('].some((call) => text.includes(call)) ||
    text.split('\n').some(globs)
  );
}
