import type * as Lexer from 'es-module-lexer';
import { lazy } from '../../support/lazy.js';
import { acorn } from './outline.js';

const lexer = lazy<typeof Lexer>(() => require('es-module-lexer'));

/** A place where a script names another file. */
export interface Import {
  readonly specifier: string;
  /** `static` and `typed` (with attributes) must load before it runs. `url` is `new URL(…, import.meta.url)`. */
  readonly how: 'static' | 'typed' | 'dynamic' | 'url';
}

export interface ModuleSyntax {
  readonly isModule: boolean;
  readonly imports: readonly Import[];
}

export function moduleSyntaxOf(text: string): ModuleSyntax {
  if (!/port\b/.test(text)) return { isModule: false, imports: [] };
  lexer().initSync();
  try {
    const [found, , , isModule] = lexer().parse(text);
    return { isModule, imports: found.flatMap((item) => importOf(item, text) ?? []) };
  } catch {
    return { isModule: false, imports: [] };
  }
}

function importOf({ n, d, a, s }: Lexer.ImportSpecifier, text: string): Import | null {
  if (n !== undefined) return { specifier: n, how: d >= 0 ? 'dynamic' : a >= 0 ? 'typed' : 'static' };
  if (d !== -2) return null;
  // The lexer has found `import.meta` in code, so only its few neighbouring characters are matched.
  const specifier = /\bURL\(\s*["']([^"'\n]+)["']\s*,\s*$/.exec(text.slice(Math.max(0, s - 300), s))?.[1];
  return specifier === undefined ? null : { specifier, how: 'url' };
}

/** Each token with the two before it, as far as the text can be read. */
function* triples(text: string): Generator<[string, string, string]> {
  let [first, second] = ['', ''];
  try {
    for (const { start, end } of acorn().tokenizer(text, { ecmaVersion: 'latest' })) {
      const third = text.slice(start, end);
      yield [first, second, third];
      [first, second] = [second, third];
    }
  } catch {
    return;
  }
}

/** The same from the two ends of a file that is too large to read whole: bundlers put imports first and exports last. */
export function moduleSyntaxOfEnds(head: string, tail: string): ModuleSyntax {
  let isModule = false;
  const imports: Import[] = [];
  for (const [before, word, after] of triples(head)) {
    if (before === '.') continue;
    isModule ||= (word === 'import' || word === 'export') && after !== '(' && after !== ':';
    if ((word === 'import' || word === 'from') && /^["']/.test(after))
      imports.push({ specifier: after.slice(1, -1), how: 'static' });
  }
  isModule ||= moduleSyntaxOf(tail.slice(tail.lastIndexOf('export'))).isModule;
  return { isModule, imports: isModule ? imports : [] };
}

/** Whether a module reads `process.env` without asking if there is one, which it leaves to a bundler to replace. */
export function readsEnv(text: string): boolean {
  if (!text.includes('process.env') || text.includes('typeof process')) return false;
  for (const [before, word, after] of triples(text))
    if (before !== '.' && word === 'process' && after === '.') return true;
  return false;
}
