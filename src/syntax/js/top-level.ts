import type { AnyNode } from 'acorn';
import type { Span } from '../span.js';
import { parse, tokensOf } from './acorn.js';

/** The code of a classic script that runs as it loads. */
export interface TopLevel {
  /** Functions that are not called on the spot have empty bodies here. They are nearly all of a bundle. */
  readonly statements: readonly AnyNode[];
  /** False where the script is so large that these are only its first. */
  readonly isWhole: boolean;
}

// A tree takes many times the room of its text. What a script is shows long before this many characters.
const MOST_PARSED = 512 * 1024;

/** Null where the text is not a classic script. */
export function topLevelOf(text: string): TopLevel | null {
  // Tokens alone can mistake a regular expression for a division, so a failure is tried again in full.
  for (const code of [withoutIdleBodies(text), text]) {
    if (code.length > MOST_PARSED) return topLevelOfStart(code.slice(0, MOST_PARSED));
    const { statements } = parse(code);
    if (statements) return { statements, isWhole: true };
  }
  return null;
}

/** The same for a script's start, which may end inside the factory of a UMD wrapper. */
export function topLevelOfStart(text: string): TopLevel {
  const upTo = (end: number) => parse(closeCutText(text.slice(0, end))).statements;
  return { statements: upTo(text.length) ?? upTo(text.lastIndexOf(';') + 2) ?? [], isWhole: false };
}

/**
 * A text that was cut off, with its brackets closed. The function that it ends in is emptied, else the
 * outermost bracket: `wrap(a, function () { b(` becomes `wrap(a, function () {})`.
 */
export function closeCutText(text: string): string {
  const { open, lastTokenAt } = matchBrackets(text);
  const body = open.findIndex(({ isBody }) => isBody);
  const kept = open.slice(0, Math.max(body, 0) + 1).reverse();
  // Without a bracket, the last token goes, since it may be half of one.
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

/** Finds the outermost bodies of functions that are not called on the spot, and the brackets that stay open. */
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
