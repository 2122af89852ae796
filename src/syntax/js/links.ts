import type { Span } from '../span.js';
import { tokensOf } from './acorn.js';
import { lex } from './module.js';

/** A place where a script names another file. It spans the string with its quotes, or the expression in its place. */
export interface ScriptLink extends Span {
  /** `url` is `new URL(…, import.meta.url)`, and `meta` any other `import.meta.url`. */
  readonly how: 'static' | 'dynamic' | 'url' | 'meta';
  /** Null where it is computed. */
  readonly specifier: string | null;
  /** The whole statement or call. For `url` and `meta`, the `import.meta.url`. */
  readonly whole: Span;
}

const IMPORT_META = -2;
/** How far before `import.meta.url` its `new URL(` is looked for. */
const LONGEST_CALL = 1000;

/** Null where the lexer cannot read the text. */
export function scanLinks(text: string): ScriptLink[] | null {
  if (!text.includes('import')) return [];
  // The lexer's room grows with the text, and a chunk may be nothing but imports.
  const [found] = lex(text) ?? lex(text.padEnd(text.length * 8)) ?? [];
  if (!found) return null;
  return found.flatMap(({ n: specifier = null, d: dynamicAt, s, e, ss, se }): ScriptLink | [] => {
    const whole = { start: ss, end: se };
    if (dynamicAt >= 0)
      return { how: 'dynamic', specifier: specifier ?? stringIn(text.slice(s, e)), start: s, end: e, whole };
    if (dynamicAt !== IMPORT_META) return { how: 'static', specifier, start: s - 1, end: e + 1, whole };
    return text.startsWith('.url', e) ? urlLink(text, { start: s, end: e + '.url'.length }) : [];
  });
}

function urlLink(text: string, whole: Span): ScriptLink {
  const from = Math.max(0, whole.start - LONGEST_CALL);
  const before = text.slice(from, whole.start);
  const opening = [...before.matchAll(/\bnew\s+(?:(?:globalThis|window|self)\.)?URL\s*\(/g)].at(-1);
  const start = opening ? opening.index + opening[0].length : 0;
  const argument = opening && firstArgument(before.slice(start));
  if (!argument) return { how: 'meta', specifier: null, ...whole, whole };
  const span = { start: from + start + argument.start, end: from + start + argument.end };
  return { how: 'url', specifier: stringIn(text.slice(span.start, span.end)), ...span, whole };
}

/** The place of the one argument in a text that ends with the comma after it. Null where the call has ended before. */
function firstArgument(text: string): Span | null {
  const tokens = [...tokensOf(text)];
  let depth = 0;
  for (const { type } of tokens) {
    if (type.label === '(') depth++;
    else if (type.label === ')' && --depth < 0) return null;
  }
  const [first, last, comma] = [tokens[0], tokens.at(-2), tokens.at(-1)];
  return first && last && comma?.type.label === ',' && depth === 0
    ? { start: first.start, end: last.end }
    : null;
}

/** The value of an expression that is a string, or a template without substitutions. */
function stringIn(expression: string): string | null {
  const tokens = [...tokensOf(expression)] as unknown as { type: { label: string }; value: string }[];
  const shape = tokens.map(({ type }) => type.label).join(' ');
  if (shape === 'string') return tokens[0]?.value ?? null;
  return shape === '` template `' ? (tokens[1]?.value ?? null) : null;
}
