import type * as Acorn from 'acorn';
import { lazy } from '../../support/lazy.js';
import type { Span, SyntaxProblem } from '../span.js';
import { leanParser, sparseParser } from './lean-parser.js';

const acorn = lazy<typeof Acorn>(() => require('acorn'));
const lean = lazy(() => leanParser(acorn()));

/**
 * Parses JavaScript into its statements, or returns its syntax error.
 * @param keepsTree With false, the statements are placeholders, which saves memory.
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
    if (!isSyntaxErrorInText(error)) throw error;
    const message = error.message.replace(/ \(\d+:\d+\)$/, '');
    return { statements: null, error: { offset: error.pos, message } };
  }
}

/** Parses a script, but keeps only the wanted statements and the control flow. Null after a syntax error. */
export function parseSparsely(
  text: string,
  sourceType: 'script' | 'module',
  wanted: (statement: Span) => boolean,
): Acorn.Program | null {
  try {
    return sparseParser(acorn(), wanted).parse(text, { ecmaVersion: 'latest', sourceType });
  } catch (error) {
    if (!isSyntaxErrorInText(error)) throw error;
    return null;
  }
}

/** The tokens of JavaScript or TypeScript. They end early at an invalid one. */
export function* tokensOf(text: string): Generator<Acorn.Token> {
  try {
    yield* acorn().tokenizer(text, { ecmaVersion: 'latest' });
  } catch (error) {
    if (!isSyntaxErrorInText(error)) throw error;
  }
}

/** A damaged copy of acorn throws a `SyntaxError` too, but without a position. */
function isSyntaxErrorInText(error: unknown): error is SyntaxError & { pos: number } {
  return error instanceof SyntaxError && 'pos' in error;
}
