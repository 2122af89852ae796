import type * as Lexer from 'es-module-lexer';
import { lazy } from '../../support/lazy.js';
import { tokensOf } from './acorn.js';
import { stringAt, urlArgument } from './link-arguments.js';
import { closeCutText } from './top-level.js';

const lexer = lazy<typeof Lexer>(() => require('es-module-lexer'));

// The lexer's field `d` is the offset of a dynamic import, or one of these.
export const STATIC_IMPORT = -1;
export const IMPORT_META = -2;

/** A file that a script names. */
export interface Import {
  readonly specifier: string;
  /** `typed` is a static import with attributes. `url` is `new URL(…, import.meta.url)`. */
  readonly how: 'static' | 'typed' | 'dynamic' | 'url';
}

interface ModuleSyntax {
  /** True if it has `import`, `export` or `import.meta`. The lexer misses top-level `await` and exports of types. */
  readonly isModule: boolean;
  readonly imports: readonly Import[];
}

/** Finds the imports of JavaScript or TypeScript, much faster than a parse. Null if only a parser can tell. */
export function scanModule(text: string): ModuleSyntax | null {
  if (!text.includes('import') && !text.includes('export')) return { isModule: false, imports: [] };
  const lexed = lex(text);
  if (!lexed) return null;
  const [found, , , isModule] = lexed;
  if (found.some((item) => isAlias(item, text))) return null;
  return { isModule, imports: found.flatMap((item) => importOf(item, text) ?? []) };
}

/** Like `scanModule`, for the code before the first `<`. The text inside JSX cannot be tokenized. */
export function scanJsxModule(text: string): ModuleSyntax | null {
  return scanModule(text.includes('<') ? closeCutText(text.slice(0, text.indexOf('<'))) : text);
}

/** Like `scanModule`, for the two ends of a very large file. Bundlers put imports first and exports last. */
export function scanModuleEnds(head: string, tail: string): ModuleSyntax {
  const ends = [closeCutText(head), tail.slice(tail.lastIndexOf('export'))].map(scanModule);
  return { isModule: ends.some((end) => end?.isModule), imports: ends[0]?.imports ?? [] };
}

/** Whether TypeScript has `export = value`, which works in a browser only after bundling. */
export function hasExportAssignment(text: string): boolean {
  let [before, last] = ['', ''];
  for (const { type } of tokensOf(text)) {
    if (before !== '.' && last === 'export' && type.label === '=') return true;
    [before, last] = [last, type.label];
  }
  return false;
}

export function lex(text: string): ReturnType<typeof Lexer.parse> | null {
  const { initSync, parse } = lexer();
  initSync();
  try {
    return parse(text);
  } catch (error) {
    // The lexer's parse errors have `idx`. Its WebAssembly runs out of memory on many imports in a short text.
    if (error instanceof Error && ('idx' in error || error.name === 'RuntimeError')) return null;
    throw error;
  }
}

/** The `import` and `export … from` statements that name a specifier. */
export function staticImportsOf(text: string, specifier: string): Lexer.ImportSpecifier[] {
  return lex(text)?.[0].filter(({ n, d }) => n === specifier && d === STATIC_IMPORT) ?? [];
}

/** The lexer mistakes TypeScript's `import a = b.c` for an import of the next string. */
function isAlias({ d: dynamicAt, ss: start, s: specifierAt }: Lexer.ImportSpecifier, text: string): boolean {
  const clause = dynamicAt === STATIC_IMPORT ? text.slice(start, specifierAt) : '';
  return clause.includes('=') && [...tokensOf(clause)].some(({ type }) => type.label === '=');
}

function importOf(item: Lexer.ImportSpecifier, text: string): Import | null {
  const { n: specifier, d: dynamicAt, a: attributesAt, s: start, e: end } = item;
  if (specifier !== undefined)
    return { specifier, how: dynamicAt >= 0 ? 'dynamic' : attributesAt >= 0 ? 'typed' : 'static' };
  const argument = dynamicAt === IMPORT_META ? urlArgument(text, start) : { start, end };
  const value = argument && stringAt(text, argument);
  return value ? { specifier: value, how: dynamicAt === IMPORT_META ? 'url' : 'dynamic' } : null;
}
