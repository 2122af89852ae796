import type { Span } from '../span.js';
import { tokensOf } from './acorn.js';

/** How many characters before `import.meta.url` are searched for its `new URL(`. */
const LONGEST_CALL = 1000;
// JavaScript cannot be tokenized backwards. This only finds where to start, and the tokens then check the match.
const URL_CALL = /\bnew\s+(?:(?:globalThis|window|self)\.)?URL\s*\(/g;

/**
 * The first argument of a `new URL(…, import.meta.url)`. Null if the `import.meta.url` is not in such a call.
 * @param metaAt The offset of `import.meta.url`.
 */
export function urlArgument(text: string, metaAt: number): Span | null {
  const from = Math.max(0, metaAt - LONGEST_CALL);
  const opening = [...text.slice(from, metaAt).matchAll(URL_CALL)].at(-1);
  if (!opening) return null;
  const start = from + opening.index + opening[0].length;
  const tokens = [...tokensOf(text.slice(start, metaAt))];
  let depth = 0;
  for (const { type } of tokens) {
    if (type.label === '(') depth++;
    else if (type.label === ')' && --depth < 0) return null;
  }
  const [first, last, comma] = [tokens[0], tokens.at(-2), tokens.at(-1)];
  return first && last && comma?.type.label === ',' && depth === 0
    ? { start: start + first.start, end: start + last.end }
    : null;
}

/** The value of an argument that is a string or a template without substitutions, which some minifiers prefer. */
export function stringAt(text: string, { start, end }: Span): string | null {
  if (!'"\'`'.includes(text.charAt(start))) return null;
  const tokens = [...tokensOf(text.slice(start, end))] as unknown as {
    type: { label: string };
    value: string;
  }[];
  const shape = tokens.map(({ type }) => type.label).join(' ');
  if (shape === 'string') return tokens[0]?.value ?? null;
  return shape === '` template `' ? (tokens[1]?.value ?? null) : null;
}
