import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Tailwind from '@tailwindcss/node';
import { entryOf, resolveFrom } from '../../support/find-engine.js';
import { packagePlaces } from '../../support/node-packages.js';
import { entryType } from '../../support/paths.js';
import { fileNameOf } from '../apply-filters.js';
import { scanClasses } from '../cache/dependencies.js';
import { digestOf } from '../cache/digest.js';
import type { Filter } from '../filter.js';
import { compileError, isComplaint } from '../text/location.js';
import { type Place, placeAt } from '../text/place.js';
import { requireValidStylesheet } from '../text/syntax.js';
import { sourceOf, type TracedText } from '../text/traced-text.js';
import { wasReadAsUtf8 } from './engine-reads.js';
import { ImportTrail } from './import-trail.js';
import { filterBase } from './options.js';
import { cssRules, findInPackages } from './package-files.js';

/** The options of the `tailwind` filter. */
export interface TailwindOptions {
  /** The folder that is searched for classes where the stylesheet names none. The default is the root. */
  readonly base?: string;
}

/** Builds a Tailwind 4 stylesheet from the classes that the project's files use. */
export function tailwind(options: TailwindOptions = {}): Filter {
  return {
    ...filterBase('tailwind', options, { base: 'a string' }, 'refused'),
    accepts: ['css'],
    produces: 'css',
    async apply({ text, content, context }) {
      const engine = await context.engine<typeof Tailwind>('@tailwindcss/node', 'The filter "tailwind"');
      const from = fileNameOf(content, context);
      requireValidStylesheet(content.traced);
      const trail = new ImportTrail(from, content.traced);
      try {
        const compiler = await engine.compile(text, {
          base: dirname(from),
          from,
          onDependency: (path) => wasReadAsUtf8(path, 'Tailwind', context),
          customCssResolver: async (id, base) => findStylesheet(id, base),
        });
        // 16 is Tailwind's flag for a stylesheet with utilities. Without it, no classes need to be found.
        const classes = compiler.features & 16 ? findClasses(compiler) : [];
        const css = compiler.build(classes);
        // Early releases of 4.1 make no source map.
        return 'toSourceMap' in engine
          ? { text: css, map: engine.toSourceMap(compiler.buildSourceMap()).raw }
          : css;
      } catch (error) {
        if (!isComplaint(error)) throw error;
        context.depend(`folder ${dirname(from)}`);
        for (const css of trail.texts.values()) requireValidStylesheet(css);
        const [complaint = ''] = error.message.split('\n');
        throw compileError(placeOf(complaint, trail), complaint, error);
      }

      /** Tailwind resolves an import itself if this finds nothing. */
      function findStylesheet(id: string, base: string): string | undefined {
        const rules = cssRules(context);
        // As in Tailwind, a package comes first. A stylesheet may itself be called tailwindcss.css.
        const found =
          findInPackages(id, base, rules, context) ??
          ownStylesheet(id, base, context.root) ??
          rules.fileAt(resolve(base, id));
        if (found === undefined) return undefined;
        const file = context.depend(`link ${found}`) || found;
        trail.add(sourceOf(file, context.read(file)), id, base);
        return file;
      }

      function findClasses({ root, sources }: Awaited<ReturnType<typeof Tailwind.compile>>): string[] {
        const { outDir } = context.settings;
        const automatic = root ?? { base: resolve(context.root, options.base ?? '.'), pattern: '**/*' };
        const searched = JSON.stringify([
          ...(automatic === 'none' ? [] : [{ ...automatic, negated: false }]),
          ...sources,
          // Otherwise each build would find classes in the previous build's output.
          ...(outDir ? [{ base: outDir, pattern: '**/*', negated: true }] : []),
        ]);
        context.depend('engine @tailwindcss/oxide');
        const classes = scanClasses(searched, context.root);
        context.depend(`classes ${searched}`, digestOf(classes.join(' ')));
        return classes;
      }
    },
  };
}

/**
 * Tailwind's errors have no position, so this searches the sources for the word that the message quotes or ends
 * with.
 */
function placeOf(complaint: string, { texts }: ImportTrail): Place | null {
  const quoted = (/[`']([^`']+)[`']/.exec(complaint) ?? /: (\S+)$/.exec(complaint))?.[1] ?? '';
  const all = [...texts.values()];
  const isPartOfName = (character: string): boolean => /[\w-]/.test(character);
  for (const css of all) {
    for (let at = quoted ? css.text.indexOf(quoted) : -1; at >= 0; at = css.text.indexOf(quoted, at + 1)) {
      if (![at - 1, at + quoted.length].some((next) => isPartOfName(css.text.charAt(next))))
        return placeAt(css, at);
    }
  }
  const entry = all[0] as TracedText;
  return placeAt(entry, Math.max(0, entry.text.indexOf(quoted)));
}

/** Tailwind's stylesheets come with its engine, which may be installed apart from the project. */
function ownStylesheet(id: string, base: string, root: string): string | undefined {
  const [, part = 'index'] = /^tailwindcss(?:\/(\w+)(?:\.css)?)?$/.exec(id) ?? [null, null];
  if (part === null || packagePlaces('tailwindcss', base).some((place) => entryType(place))) return undefined;
  const engine = entryOf('@tailwindcss/node', root);
  return engine === null ? undefined : resolveFrom(`tailwindcss/${part}.css`, pathToFileURL(engine));
}
