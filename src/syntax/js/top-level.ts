import type { AnyNode } from 'acorn';
import type { Span } from '../span.js';
import { parse, tokensOf } from './acorn.js';

/** The code of a classic script that runs as it loads. */
export interface TopLevel {
  /** Only immediately invoked functions keep their bodies. The other bodies are nearly all of a bundle. */
  readonly statements: readonly AnyNode[];
  /** False if the script is so large that only its start was parsed. */
  readonly isWhole: boolean;
}

// A syntax tree takes many times the memory of its text, and a script's format shows well before this length.
const MOST_PARSED = 512 * 1024;

/** Null where the text is not a classic script. */
export function topLevelOf(text: string): TopLevel | null {
  // The tokenizer can mistake a regular expression for a division, so after a failure the full text is parsed.
  for (const code of [withoutIdleBodies(text), text]) {
    if (code.length > MOST_PARSED) return topLevelOfStart(code.slice(0, MOST_PARSED));
    const { statements } = parse(code);
    if (statements) return { statements, isWhole: true };
  }
  return null;
}

/** Like `topLevelOf`, for the start of a script. The text may end inside the factory of a UMD wrapper. */
export function topLevelOfStart(text: string): TopLevel {
  const upTo = (end: number) => parse(closeCutText(text.slice(0, end))).statements;
  return { statements: upTo(text.length) ?? upTo(text.lastIndexOf(';') + 2) ?? [], isWhole: false };
}

/**
 * Closes the brackets of truncated code so that it parses. The outermost open function body is emptied, or else
 * the outermost open bracket: `wrap(a, function () { b(` becomes `wrap(a, function () {})`.
 */
export function closeCutText(text: string): string {
  const { open, lastTokenAt } = matchBrackets(text);
  const body = open.findIndex(({ isBody }) => isBody);
  const kept = open.slice(0, Math.max(body, 0) + 1).reverse();
  // If no bracket is open, the last token is dropped, since it may be incomplete.
  const end = kept[0]?.end ?? (text[lastTokenAt] === ';' ? lastTokenAt + 1 : lastTokenAt);
  return text.slice(0, end) + kept.map(({ closer }) => closer).join('');
}

function withoutIdleBodies(text: string): string {
  const { idleBodies } = matchBrackets(text);
  const kept = idleBodies.map(({ start }, index) => text.slice(idleBodies[index - 1]?.end ?? 0, start));
  return kept.join('') + text.slice(idleBodies.at(-1)?.end ?? 0);
}

interface Bracket {
  readonly end: number;
  readonly closer: string;
  /** The label of the token before it. */
  readonly follows: string;
  /** Whether it opens the body of a function. */
  readonly isBody: boolean;
}

const CLOSERS = new Map(Object.entries({ '(': ')', '[': ']', '{': '}', '${': '}`' }));
const CONTROL_WORDS = new Set(['if', 'for', 'while', 'switch', 'catch', 'with']);
/** After a function and its closing parentheses, these call it: `(…)`, `.call(…)` and `["call"](…)`. */
const CALLS = new Set(['(', '.', '[']);

/** Finds the brackets that stay open, and the idle bodies: those of the outermost functions not invoked immediately. */
function matchBrackets(text: string): { idleBodies: Span[]; open: Bracket[]; lastTokenAt: number } {
  const idleBodies: Span[] = [];
  const open: Bracket[] = [];
  let [follows, lastTokenAt, expectsBody] = ['', 0, false];
  let lastBody: Span | null = null;
  const markIdle = (body: Span): void => {
    while ((idleBodies.at(-1)?.start ?? -1) > body.start) idleBodies.pop();
    idleBodies.push(body);
  };

  for (const { type, start, end } of tokensOf(text)) {
    const { label } = type;
    if (lastBody && label !== ')') {
      if (!CALLS.has(label)) markIdle(lastBody);
      lastBody = null;
    }
    const closer = CLOSERS.get(label);
    if (closer) open.push({ end, closer, follows, isBody: label === '{' && expectsBody });
    const closed = label === ')' || label === ']' || label === '}' ? open.pop() : undefined;
    if (closed?.isBody) lastBody = { start: closed.end, end: start };
    expectsBody = label === '=>' || (label === ')' && !CONTROL_WORDS.has(closed?.follows ?? ''));
    follows = label;
    lastTokenAt = start;
  }
  if (lastBody) markIdle(lastBody);
  return { idleBodies, open, lastTokenAt };
}
