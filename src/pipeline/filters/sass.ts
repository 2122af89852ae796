import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type * as Sass from 'sass';
import { displayPath } from '../../support/paths.js';
import { fileNameOf } from '../apply-filters.js';
import { compileSass, type SassEngine, sassPackage } from '../engines/sass-compiler.js';
import type { Filter } from '../filter.js';
import { locationOf } from '../text/location.js';
import { type EngineOptions, filterBase } from './options.js';
import { placeOfSpan, sassError } from './sass-error.js';
import { sassImporters, syntaxOf } from './sass-importer.js';

/** The options of the `sass` filter. Any other option goes to Sass. */
export interface SassOptions extends EngineOptions {
  /** More folders to import from. `node_modules` is always searched. */
  readonly loadPaths?: readonly string[];
}

/**
 * Compiles `.scss` and `.sass`, with `sass-embedded` where it is installed. Other options are those of Sass.
 * @example sass({ loadPaths: ['styles/shared'] })
 */
export function sass(options: SassOptions = {}): Filter {
  const base = filterBase('sass', options, { loadPaths: 'a list of strings' }, 'to the engine');
  const { loadPaths = [], importers = [], ...others } = options as Sass.StringOptions<'sync'>;
  return {
    ...base,
    accepts: ['scss', 'sass'],
    produces: 'css',
    async apply({ text, type, content, context }) {
      const name = sassPackage({ ...others, importers }, context);
      const engine = await context.engine<SassEngine>(name, 'The filter "sass"');
      const version = context.stateOf(`engine ${name}`);
      const file = fileNameOf(content, context);
      const folders = loadPaths.map((path) => resolve(context.root, path));
      const {
        relative,
        library,
        sources: imported,
        warnOfSharedUrls,
      } = sassImporters(file, folders, context);
      const sources = { file, entry: content.traced, imported };
      const advised = new Set<string>();
      try {
        const { css, sourceMap, loadedUrls } = await compileSass(engine, text, {
          quietDeps: true,
          logger: {
            warn(message, warning) {
              const { span, deprecation } = warning;
              // A package's deprecations are not the user's to fix, by whatever path it was imported.
              if (deprecation && span?.url?.pathname.includes('/node_modules/')) return;
              if (message.includes('repetitive deprecation warnings omitted')) return;
              const place = span ? locationOf(placeOfSpan(span, sources)) : displayPath(file);
              // Sass names the kind from 1.74 on.
              const kind = warning.deprecation ? warning.deprecationType?.id : undefined;
              const advice = kind && !advised.has(kind) ? howToSilence(kind) : '';
              if (kind) advised.add(kind);
              context.warn(`${place}: ${message.split('\n')[0]}${advice}`);
            },
          },
          ...others,
          url: pathToFileURL(file),
          syntax: syntaxOf(`.${type}`),
          importer: relative,
          importers: [...importers, library],
          sourceMap: true,
        });
        // Sass itself reads the files that a custom importer finds.
        for (const path of loadedUrls.flatMap((url) => (url.protocol === 'file:' ? fileURLToPath(url) : [])))
          if (path !== file && !imported.has(path)) context.wasRead(path);
        if (/^1\.7[0-4]\./.test(version)) warnOfSharedUrls(text);
        return { text: `${css.replace(/^\uFEFF/, '')}\n`, map: sourceMap };
      } catch (error) {
        if (!(error instanceof engine.Exception)) throw error;
        throw sassError(error, sources, { name, version });
      }
    },
  };
}

/** A warning fails `validate --strict`, and some cannot be avoided: Bootstrap 5 can be loaded in parts only with `@import`. */
function howToSilence(kind: string): string {
  const filter = `{ "name": "sass", "options": { "silenceDeprecations": ["${kind}"] } }`;
  return ` To keep the code as it is without this warning, add ${filter} to the bundle's "filters".`;
}
