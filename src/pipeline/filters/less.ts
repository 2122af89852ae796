import { extname, resolve } from 'node:path';
import { packagePlaces } from '../../support/node-packages.js';
import { cssString } from '../../syntax/css/stylesheet.js';
import { fileNameOf } from '../apply-filters.js';
import { isRemote } from '../assets/http-asset.js';
import type { BuildContext } from '../build-context.js';
import type { Filter } from '../filter.js';
import { compileError, formatLocation } from '../text/location.js';
import { type EngineOptions, filterBase } from './options.js';

export interface LessOptions extends EngineOptions {
  /** More folders to import from. `node_modules` is always searched. */
  readonly paths?: readonly string[];
}

interface Less {
  FileManager: new () => object;
  render(text: string, options: EngineOptions): Promise<{ css: string; map?: string }>;
}

/** Compiles `.less`. Other options are those of Less. */
export function less(options: LessOptions = {}): Filter {
  return {
    ...filterBase('less', options, { paths: 'a list of strings' }, 'to the engine'),
    accepts: ['less'],
    produces: 'css',
    async apply({ text, content, context }) {
      const engine = await context.engine<Less>('less', 'The filter "less"');
      const filename = fileNameOf(content, context);
      const paths = [
        resolve(filename, '..'),
        ...(options.paths ?? []).map((path) => resolve(context.root, path)),
      ];
      const install = (_less: unknown, plugins: { addFileManager(manager: object): void }): void =>
        plugins.addFileManager(Object.assign(new engine.FileManager(), fileManager(paths, context)));
      try {
        const { css, map } = await engine.render(text, {
          ...options,
          filename,
          plugins: [{ install }, ...(Array.isArray(options.plugins) ? options.plugins : [])],
          sourceMap: { disableSourcemapAnnotation: true },
        });
        return { text: css, map };
      } catch (error) {
        const { line, column, filename: file, message } = error as Error & Record<string, number & string>;
        if (!line) throw error;
        throw compileError(formatLocation(file || filename, line, (column ?? 0) + 1), message, error);
      }
    },
  };
}

/** Less's own would not tell which files it looked for in vain, reads only UTF-8, and fetches URLs without limits. */
function fileManager(paths: readonly string[], context: BuildContext): object {
  const load = (name: string, folder: string, { ext, rawBuffer }: EngineOptions): object => {
    // The browser fetches it, as it does for any other stylesheet.
    if (isRemote(name) && !rawBuffer)
      return { filename: name, contents: `@import (css) url(${cssString(name)});` };
    const wanted = ext && extname(name) === '' ? name + ext : name;
    const filename = [folder, ...paths]
      .map((base) => resolve(base, wanted))
      .concat(packagePlaces(wanted, folder || context.root))
      .flatMap((path) => (ext && !path.endsWith(String(ext)) ? [path, path + ext] : path))
      .find((path) => context.has(path));
    if (!filename) return { error: { type: 'File', message: `"${name}" was not found` } };
    return { filename, contents: rawBuffer ? context.read(filename) : context.readSource(filename).text };
  };
  return {
    supports: () => true,
    supportsSync: () => true,
    loadFileSync: load,
    async loadFile(name: string, folder: string, options: EngineOptions) {
      const file = load(name, folder, options);
      if ('error' in file) throw file.error;
      return file;
    },
  };
}
