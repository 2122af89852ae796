import { dirname, resolve } from 'node:path';
import type { Formula, FormulaLoader, FormulaResource } from '../../pipeline/factory/formula.js';
import { requireMethod } from '../../pipeline/require-argument.js';
import { compileError, displayName, locationAt } from '../../pipeline/text/location.js';
import type { SourceText } from '../../pipeline/text/traced-text.js';
import { engineVersion } from '../../support/find-engine.js';
import { loadEngine } from '../../support/load-engine.js';
import { findFormulae, type TemplateBlock } from './find-formulae.js';
import { type TwigEngine, withInternals } from './twig.js';
import { type NunjucksToken, nunjucksWord, twigWords, type Word } from './words.js';

function engineFor<Engine>(name: string, template: SourceText): Engine {
  return loadEngine(name, dirname(resolve(template.name)), `Reading ${displayName(template.name)}`);
}

interface TwigLexer {
  tokenize(text: string): { type: string; value: string; position: { start: number } }[];
}

/**
 * Finds the asset tags and functions in Twig templates. `assetry build` uses it by itself; `build()` must be given it.
 * @example await build('assetry.config.json', { loaders: { twig: new TwigFormulaLoader() } });
 */
export class TwigFormulaLoader implements FormulaLoader {
  readonly #engine: TwigEngine | undefined;

  /** Makes a loader. `Twig` is the `twig` package. The default is the one that is installed for the template. */
  constructor(Twig?: TwigEngine) {
    this.#engine = Twig && requireMethod(Twig, 'extend', 'the "twig" package, or nothing,');
  }

  /** Returns what to build for each asset tag and function in one template, by name. */
  load(resource: FormulaResource): Record<string, Formula> {
    return findFormulae(resource, (template) => {
      let blocks: TemplateBlock[] = [];
      withInternals(this.#engine ?? engineFor<TwigEngine>('twig', template), (lexer: TwigLexer) => {
        blocks = twigBlocks(lexer, template);
      });
      return blocks;
    });
  }
}

function twigBlocks(lexer: TwigLexer, template: SourceText): TemplateBlock[] {
  try {
    return lexer
      .tokenize(template.text)
      .filter(({ type }) => type !== 'raw' && type !== 'comment')
      .map(({ type, value, position }) => ({
        isTag: type.startsWith('logic'),
        words: twigWords(value, template.text.indexOf(value, position.start)),
      }));
  } catch (error) {
    // For a string that is never closed, Twig throws undefined.
    if (error !== undefined && (error as Error).name !== 'TwigException') throw error;
    const message = (error as Error | undefined)?.message ?? 'A string is never closed';
    const [, complaint = message, offset = 0] =
      /^(.*) opened near template position (\d+)/.exec(message) ?? [];
    throw compileError(locationAt(template, Number(offset)), complaint, error);
  }
}

interface NunjucksLexer {
  readonly index: number;
  nextToken(): NunjucksToken | null;
  forwardN(count: number): void;
}

/** The options of a Nunjucks environment that matter for reading its templates. */
export interface NunjucksLoaderOptions {
  /** Other delimiters, such as `{ blockStart: '<%', blockEnd: '%>' }`. */
  readonly tags?: Readonly<Record<string, string | undefined>>;
}

/**
 * Finds the asset tags and functions in Nunjucks templates. `assetry build` uses it by itself; `build()` must be given it.
 * @example await build('assetry.config.json', { loaders: { njk: new NunjucksFormulaLoader() } });
 */
export class NunjucksFormulaLoader implements FormulaLoader {
  readonly #options: object;

  /** Makes a loader. Pass the options of the Nunjucks environment if they set other delimiters. */
  constructor(options: NunjucksLoaderOptions = {}) {
    // An environment keeps its options in `opts`.
    this.#options = (options as { opts?: object }).opts ?? options;
  }

  /** Returns what to build for each asset tag and function in one template, by name. */
  load(resource: FormulaResource): Record<string, Formula> {
    return findFormulae(resource, (template) => {
      const { lexer } = engineFor<{ lexer: { lex(text: string, options: object): NunjucksLexer } }>(
        'nunjucks',
        template,
      );
      return nunjucksBlocks(lexer.lex(template.text, this.#options), template);
    });
  }
}

function nunjucksBlocks(lexer: NunjucksLexer, template: SourceText): TemplateBlock[] {
  const blocks: { isTag: boolean; words: Word[] }[] = [];
  let offset = 0;
  try {
    for (let token = lexer.nextToken(); token; offset = lexer.index, token = lexer.nextToken()) {
      const { type } = token;
      const words = blocks.at(-1)?.words ?? [];
      if (type.endsWith('-start')) blocks.push({ isTag: type === 'block-start', words: [] });
      else if (type === 'block-end') lexer.forwardN(rawLength(words, template.text, lexer.index));
      else if (!['data', 'comment', 'whitespace', 'variable-end'].includes(type))
        words.push(nunjucksWord(token, offset));
    }
  } catch (error) {
    // The lexer throws a plain Error for a mistake in the template. A TypeError or the like has another cause.
    if ((error as Error).name !== 'Error') throw error;
    throw compileError(locationAt(template, offset), (error as Error).message, error);
  }
  return blocks;
}

/** The length of the text to skip after `{% raw %}`, or 0 after any other tag. Nunjucks's lexer does not skip it itself. */
function rawLength([first, second]: readonly Word[], text: string, start: number): number {
  if (second || (first?.value !== 'raw' && first?.value !== 'verbatim')) return 0;
  let depth = 1;
  for (const { 0: tag, 1: closes, index } of text
    .slice(start)
    .matchAll(new RegExp(`{%\\s*(end)?${first.value}\\s*%}`, 'g'))) {
    depth += closes ? -1 : 1;
    if (depth === 0) return index + tag.length;
  }
  return text.length - start;
}

/** The loaders that `assetry build` uses, by file extension. Other files go to Nunjucks, or to Twig if only that is installed. */
export function templateLoaders(): Record<string, FormulaLoader> {
  const [twig, njk] = [new TwigFormulaLoader(), new NunjucksFormulaLoader()];
  const load: FormulaLoader['load'] = (resource) => {
    const has = (name: string): boolean => engineVersion(name, dirname(resolve(resource.path))) !== '';
    return (has('twig') && !has('nunjucks') ? twig : njk).load(resource);
  };
  return { twig, njk, nunjucks: njk, '*': { load } };
}
