import type { Span } from '../span.js';
import { stringAt, urlArgument } from './link-arguments.js';
import { IMPORT_META, lex } from './module.js';

/** A place where a script names another file. It spans the quoted string, or the expression that computes it. */
export interface ScriptLink extends Span {
  /** `url` is `new URL(…, import.meta.url)`, and `meta` any other `import.meta.url`. */
  readonly how: 'static' | 'dynamic' | 'url' | 'meta';
  /** Null where it is computed. */
  readonly specifier: string | null;
  /** The whole statement or call. For `url` and `meta`, the `import.meta.url`. */
  readonly whole: Span;
}

/** Null if the lexer cannot read the text. */
export function scanLinks(text: string): ScriptLink[] | null {
  if (!text.includes('import')) return [];
  // The lexer sizes its memory by the text's length. That is too little for a chunk that is nothing but imports.
  const [found] = lex(text) ?? lex(text.padEnd(text.length * 8)) ?? [];
  if (!found) return null;
  return found.flatMap(({ n: specifier = null, d: dynamicAt, s, e, ss, se }): ScriptLink | [] => {
    const whole = { start: ss, end: se };
    const argument = { start: s, end: e };
    if (dynamicAt >= 0)
      return { how: 'dynamic', specifier: specifier ?? stringAt(text, argument), ...argument, whole };
    if (dynamicAt !== IMPORT_META) return { how: 'static', specifier, start: s - 1, end: e + 1, whole };
    return text.startsWith('.url', e) ? urlLink(text, { start: s, end: e + '.url'.length }) : [];
  });
}

function urlLink(text: string, whole: Span): ScriptLink {
  const argument = urlArgument(text, whole.start);
  return argument
    ? { how: 'url', specifier: stringAt(text, argument), ...argument, whole }
    : { how: 'meta', specifier: null, ...whole, whole };
}
