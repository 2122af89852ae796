import { isSourceMapComment } from '../source-map-comment.js';
import type { Span, SyntaxProblem } from '../span.js';
import { parse, tokensOf } from './acorn.js';

/** What a full parse shows about a JavaScript file. */
export interface ParsedScript {
  /** True where it is valid only as a module, also through a top-level `await`. */
  readonly isModule: boolean;
  /** True where it has no statement. */
  readonly isEmpty: boolean;
  /** What must be removed before the file is joined with another: the `#!` line and source map comments. */
  readonly leftovers: readonly Span[];
  readonly error: SyntaxProblem | null;
}

export function parseScript(text: string): ParsedScript {
  const classic = parseAs('script', text);
  if (!classic.error) return classic;
  const module = parseAs('module', text);
  // If both fail, the parse that got further is probably the one that the author meant.
  return !module.error || module.error.offset > classic.error.offset ? module : classic;
}

/** Up to this length the syntax tree is kept, which gives an invalid assignment target a more exact position. */
const MOST_KEPT = 256 * 1024;

function parseAs(sourceType: 'script' | 'module', text: string): ParsedScript {
  const leftovers: Span[] = [];
  const onComment = (_block: boolean, comment: string, start: number, end: number): void => {
    if (text[start] === '#' || isSourceMapComment(comment)) leftovers.push({ start, end });
  };
  const { statements, error } = parse(text, { sourceType, onComment }, text.length <= MOST_KEPT);
  const isModule = sourceType === 'module';
  return { isModule, isEmpty: statements?.length === 0, leftovers: error ? [] : leftovers, error };
}

/** The tokens that can follow a directive. Any other token makes the string part of an expression. */
const ENDS_DIRECTIVE = /^(?:[;{]|!\/~|\+\+\/--|(?!in$|instanceof$)[a-z]+)$/;

/** Whether a script or TypeScript file opens with a `"use strict"` directive. */
export function declaresStrict(text: string): boolean {
  if (!text.includes('use strict')) return false;
  let directive: string | null = null;
  for (const { type, start, end } of tokensOf(text)) {
    if (directive === 'use strict') return ENDS_DIRECTIVE.test(type.label);
    if (type.label === 'string') directive = text.slice(start + 1, end - 1);
    else if (type.label === ';' && directive !== null) directive = null;
    else return false;
  }
  return directive === 'use strict';
}

/** Whether a script reads `process.env` without checking that it exists, and so expects a bundler to replace it. */
export function readsEnv(text: string): boolean {
  if (!text.includes('process.env') || text.includes('typeof process')) return false;
  let [before, word] = ['', ''];
  for (const { start, end } of tokensOf(text)) {
    const next = text.slice(start, end);
    if (before !== '.' && word === 'process' && next === '.') return true;
    [before, word] = [word, next];
  }
  return false;
}
