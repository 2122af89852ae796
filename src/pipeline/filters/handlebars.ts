import { basename, posix, resolve } from 'node:path';
import type Handlebars from 'handlebars';
import { pathWithin } from '../../support/paths.js';
import { fileNameOf } from '../apply-filters.js';
import type { Filter } from '../filter.js';
import { compileError, isComplaint } from '../text/location.js';
import { placeAt } from '../text/place.js';
import { splice } from '../text/splice.js';
import { type EngineOptions, filterBase } from './options.js';

/** The options of the `handlebars` filter. Any other option goes to Handlebars. */
export interface HandlebarsOptions extends EngineOptions {
  /** A template's name is its path from this folder. The default is the template's own folder. */
  readonly root?: string;
}

interface Failure extends Error {
  readonly lineNumber?: number;
  readonly column?: number;
}

/**
 * Finds a parse error's offset. Handlebars gives no column, but its message shows the 20 characters before the
 * error.
 */
function offsetShown(lines: readonly string[], text: string, from: number): number {
  const at = lines.findIndex((line) => /^-*\^$/.test(line));
  const before = lines[at - 1]?.slice(0, (lines[at]?.length ?? 0) - 1);
  for (let offset = from; before !== undefined && offset <= text.length; offset++) {
    const past = text.slice(Math.max(0, offset - 20), offset).replaceAll('\n', '');
    if (before !== (offset > 20 ? `...${past}` : past)) continue;
    // An unclosed tag is reported where it opens.
    return text.includes('}}', offset) ? offset : Math.max(from, text.lastIndexOf('{{', offset));
  }
  return from;
}

/**
 * Precompiles a template into `Handlebars.templates[NAME]`, which needs the runtime on the page.
 * Other options are those of Handlebars.
 */
export function handlebars(options: HandlebarsOptions = {}): Filter {
  const base = filterBase('handlebars', options, { root: 'a string' }, 'to the engine');
  const { root, ...others } = options;
  return {
    ...base,
    accepts: ['hbs', 'handlebars'],
    produces: 'js',
    quick: true,
    async apply({ text, content, context }) {
      const engine = await context.engine<typeof Handlebars>('handlebars', 'The filter "handlebars"');
      const file = fileNameOf(content, context);
      const relative =
        (root === undefined ? null : pathWithin(resolve(context.root, root), file)) ?? basename(file);
      const { dir, name } = posix.parse(relative);
      const { traced } = content;
      try {
        const template = `Handlebars.template(${engine.precompile(text, { ...others })})`;
        const instead = `(Handlebars.templates = Handlebars.templates || {})[${JSON.stringify(posix.join(dir, name))}] = ${template};\n`;
        return splice([{ of: traced, start: 0, end: text.length, instead }]);
      } catch (error) {
        if (!isComplaint(error)) throw error;
        const { message, lineNumber, column = 0 } = error as Failure;
        // A parse error has its line only in its message, which ends with what was expected.
        const line = lineNumber ?? Number(/on line (\d+)/.exec(message)?.[1] ?? 1);
        const lines = message.split('\n');
        const complaint = lines.length > 3 ? lines.at(-1) : lines[0]?.replace(/ - \d+:\d+$/, '');
        const offset = traced.offsetAt(line - 1, column);
        throw compileError(placeAt(traced, offsetShown(lines, text, offset)), complaint ?? message, error);
      }
    },
  };
}
