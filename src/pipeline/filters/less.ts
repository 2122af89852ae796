import { extname, resolve } from 'node:path';
import { isRemote } from '../../descriptor/url.js';
import { isOwnCode } from '../../support/load-engine.js';
import { cssString } from '../../syntax/css/stylesheet.js';
import { fileNameOf } from '../apply-filters.js';
import type { BuildContext } from '../build-context.js';
import type { Filter } from '../filter.js';
import { compileError } from '../text/location.js';
import { placeAtLine } from '../text/place.js';
import { ImportTrail } from './import-trail.js';
import { type EngineOptions, filterBase } from './options.js';
import { findInPackages, firstFound, oneNamePerFile, type PackageRules } from './package-files.js';

/** The options of the `less` filter. Any other option goes to Less. */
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
      const trail = new ImportTrail(filename, content.traced);
      const install = (_less: unknown, plugins: { addFileManager(manager: object): void }): void =>
        plugins.addFileManager(Object.assign(new engine.FileManager(), fileManager(paths, trail, context)));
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
        const name = file || filename;
        const source = trail.texts.get(name);
        const place = source
          ? placeAtLine(source, line - 1, column ?? 0)
          : { name, line, column: (column ?? 0) + 1, chain: [] };
        throw compileError(place, message, error);
      }
    },
  };
}

/** @param ending What Less would add to the name: `.less` for an import, and `.js` for a plugin. */
function fileAt(path: string, ending: string, context: BuildContext): string | undefined {
  const names = path.endsWith(ending) ? [path] : [...(extname(path) === '' ? [] : [path]), path + ending];
  return names.find((name) => context.has(name));
}

function rulesFor(ending: string, context: BuildContext): PackageRules & { ending: string } {
  const isPlugin = ending === '.js';
  return {
    ending,
    conditions: isPlugin ? [] : ['less', 'style'],
    fields: isPlugin ? ['main'] : ['less', 'style', 'main'],
    isUsable: (file) => isPlugin || !/\.(?:[cm]?js|s[ac]ss|styl)$/.test(file),
    spellings: (path) => [path + ending, `${path}/index${ending}`],
    fileAt: (path) => fileAt(path, ending, context) ?? fileAt(resolve(path, 'index'), ending, context),
  };
}

/** Replaces Less's file manager, which reports no failed lookups, reads only UTF-8 and fetches URLs without limits. */
function fileManager(paths: readonly string[], trail: ImportTrail, context: BuildContext): object {
  const nameOf = oneNamePerFile(context);
  const load = (name: string, folder: string, { ext, rawBuffer }: EngineOptions): object => {
    // A remote import is left for the browser to fetch.
    if (isRemote(name) && !rawBuffer)
      return { filename: name, contents: `@import (css) url(${cssString(name)});` };
    const rules = rulesFor(typeof ext === 'string' ? ext : '', context);
    const from = resolve(context.root, folder);
    const local = (base: string): string | undefined => fileAt(resolve(base, name), rules.ending, context);
    const found = firstFound([from, ...paths], local) ?? findInPackages(name, from, rules, context);
    if (!found) return { error: { type: 'File', message: `"${name}" was not found` } };
    // The project's own plugin may read any file, so it runs in each build.
    if (ext === '.js' && isOwnCode(found, context.root)) context.preventCaching();
    if (rawBuffer) return { filename: found, contents: context.read(found) };
    const source = context.readSource(nameOf(found));
    trail.add(source, name, from);
    return { filename: source.name, contents: source.text };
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
