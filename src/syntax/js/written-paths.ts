import { tokensOf } from './acorn.js';
import { offsetsOf } from './mentions.js';

/** A path that a script builds: its literal strings, and the code of the computed parts between them. */
export type WrittenPath = readonly (string | { readonly code: string })[];

/** How many characters of a path are read on each side of a name. */
const LONGEST = 160;
const QUOTES = ['"', "'", '`'];
const OPENERS = new Set(['(', '[', '{', '${']);
const CLOSERS = new Set([')', ']', '}']);
const OPERAND = new Set(['name', 'this', 'num', '.', '?.', '(', '[', '${']);

/** The template, or the chain of `+`, that some code starts with: `"a/" + b + ".js"` gives `a/`, `b` and `.js`. */
export function pathAtStart(code: string): WrittenPath {
  const pieces: WrittenPath[number][] = [];
  let [depth, computed] = [0, ''];
  const flush = (): void => {
    if (computed) pieces.push({ code: computed });
    computed = '';
  };
  for (const token of tokensOf(code)) {
    const { label } = token.type;
    if (depth > 0 || OPERAND.has(label)) {
      computed += code.slice(token.start, token.end);
      depth += Number(OPENERS.has(label)) - Number(CLOSERS.has(label));
    } else if (label === 'string' || label === 'template') {
      flush();
      const { value } = token as unknown as { value: string };
      if (value) pieces.push(value);
    } else if (label === '`' || label === '+/-') flush();
    else break;
  }
  flush();
  return pieces;
}

/**
 * Finds the paths that have `name` as a whole segment. `path` starts at that segment, and `before` precedes it.
 * For speed, only the text around each match is tokenized, so a string in a comment matches too.
 */
export function pathsWithStep(text: string, name: string): { before: string; path: WrittenPath }[] {
  return offsetsOf(name, text).flatMap((at) => {
    const isEdge = (character = ''): boolean => character === '/' || QUOTES.includes(character);
    const next = text[at + name.length];
    if (!(isEdge(text[at - 1]) || text[at - 1] === '}') || !(isEdge(next) || next === '?')) return [];
    const lead = text.slice(Math.max(0, at - LONGEST), at);
    const opening = Math.max(...QUOTES.map((mark) => lead.lastIndexOf(mark)));
    const before = lead.slice(opening + 1);
    if (opening < 0 || before.includes('\n')) return [];
    const path = pathAtStart(lead[opening] + text.slice(at, at + LONGEST));
    return path.length > 0 ? { before, path } : [];
  });
}
