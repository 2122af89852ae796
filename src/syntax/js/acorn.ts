import type * as Acorn from 'acorn';
import { lazy } from '../../support/lazy.js';
import type { Span, SyntaxProblem } from '../span.js';
import { leanParser, sparseParser } from './lean-parser.js';

const acorn = lazy<typeof Acorn>(() => require('acorn'));
const lean = lazy(() => leanParser(acorn()));

/**
 * A text's statements, or else the mistake in it.
 * @param keepsTree With false, the statements are only placeholders.
 */
export function parse(
  text: string,
  options?: Partial<Acorn.Options>,
  keepsTree = true,
): { statements: Acorn.AnyNode[]; error: null } | { statements: null; error: SyntaxProblem } {
  try {
    const parser = keepsTree ? acorn().Parser : lean();
    return { statements: parser.parse(text, { ecmaVersion: 'latest', ...options }).body, error: null };
  } catch (error) {
    if (!isMistakeInText(error)) throw error;
    const message = error.message.replace(/ \(\d+:\d+\)$/, '');
    return { statements: null, error: { offset: error.pos, message } };
  }
}

/** A tree of the statements that are wanted, and of little else. Null where the text has a mistake. */
export function parseSparsely(
  text: string,
  sourceType: 'script' | 'module',
  wanted: (statement: Span) => boolean,
): Acorn.Program | null {
  try {
    return sparseParser(acorn(), wanted).parse(text, { ecmaVersion: 'latest', sourceType });
  } catch (error) {
    if (!isMistakeInText(error)) throw error;
    return null;
  }
}

/** The tokens up to the first that is not JavaScript's. TypeScript's types are made of the same ones. */
export function* tokensOf(text: string): Generator<Acorn.Token> {
  try {
    yield* acorn().tokenizer(text, { ecmaVersion: 'latest' });
  } catch (error) {
    if (!isMistakeInText(error)) throw error;
  }
}

/** A damaged copy of acorn throws a `SyntaxError` too, but without a position. */
function isMistakeInText(error: unknown): error is SyntaxError & { pos: number } {
  return error instanceof SyntaxError && 'pos' in error;
}
