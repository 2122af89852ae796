import { isSourceMapComment } from '../source-map-comment.js';
import type { Span, SyntaxProblem } from '../span.js';
import { parse, tokensOf } from './acorn.js';

/** What a whole parse shows of a JavaScript file. */
export interface ParsedScript {
  /** True where it is valid only as a module, also through a top-level `await`. */
  readonly isModule: boolean;
  /** True where it has no statement. */
  readonly isEmpty: boolean;
  /** What is true only of a file on its own: the `#!` line, and the address of its source map. */
  readonly leftovers: readonly Span[];
  readonly error: SyntaxProblem | null;
}

export function parseScript(text: string): ParsedScript {
  const classic = parseAs('script', text);
  if (!classic.error) return classic;
  const module = parseAs('module', text);
  // The reading that got further is the one that the author meant.
  return !module.error || module.error.offset > classic.error.offset ? module : classic;
}

/** Up to this length the tree is kept, which places a wrong assignment target more exactly. */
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

/** After a string, any other token carries on an expression, of which the string is then a part. */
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

/** Whether a script reads `process.env` without asking if there is one, which it leaves to a bundler to replace. */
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
