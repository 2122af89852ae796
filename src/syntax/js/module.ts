import type * as Lexer from 'es-module-lexer';
import { lazy } from '../../support/lazy.js';
import { tokensOf } from './acorn.js';
import { closeCutText } from './top-level.js';

const lexer = lazy<typeof Lexer>(() => require('es-module-lexer'));

/** A place where a script names another file. */
export interface Import {
  readonly specifier: string;
  /** `static` and `typed` (with attributes) must load before it runs. `url` is `new URL(…, import.meta.url)`. */
  readonly how: 'static' | 'typed' | 'dynamic' | 'url';
}

interface ModuleSyntax {
  /** True where it has `import`, `export` or `import.meta`. Only a parser finds a top-level `await`, or exports of types. */
  readonly isModule: boolean;
  readonly imports: readonly Import[];
}

/** What JavaScript or TypeScript imports, in a fraction of the time of a parse. Null where only a parser can tell. */
export function scanModule(text: string): ModuleSyntax | null {
  if (!text.includes('import') && !text.includes('export')) return { isModule: false, imports: [] };
  const lexed = lex(text);
  if (!lexed) return null;
  const [found, , , isModule] = lexed;
  if (found.some((item) => isAlias(item, text))) return null;
  return { isModule, imports: found.flatMap((item) => importOf(item, text) ?? []) };
}

/** The same for the code before the first `<`, since the text in JSX is not made of tokens. */
export function scanJsxModule(text: string): ModuleSyntax | null {
  return scanModule(text.includes('<') ? closeCutText(text.slice(0, text.indexOf('<'))) : text);
}

/** The same from the two ends of a file that is too large to read whole: bundlers put imports first and exports last. */
export function scanModuleEnds(head: string, tail: string): ModuleSyntax {
  const ends = [closeCutText(head), tail.slice(tail.lastIndexOf('export'))].map(scanModule);
  return { isModule: ends.some((end) => end?.isModule), imports: ends[0]?.imports ?? [] };
}

/** TypeScript's `export = value`, which only a bundler can give a meaning in a page. */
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
    // Its parse errors have `idx`. Its WebAssembly runs out of room on very many imports in a short text.
    if (error instanceof Error && ('idx' in error || error.name === 'RuntimeError')) return null;
    throw error;
  }
}

/** The lexer takes TypeScript's `import a = b.c` for an import of the next string. */
function isAlias({ d: dynamicAt, ss: start, s: specifierAt }: Lexer.ImportSpecifier, text: string): boolean {
  const clause = dynamicAt === -1 ? text.slice(start, specifierAt) : '';
  return clause.includes('=') && [...tokensOf(clause)].some(({ type }) => type.label === '=');
}

function importOf(item: Lexer.ImportSpecifier, text: string): Import | null {
  const { n: specifier, d: dynamicAt, a: attributesAt, s: start } = item;
  if (specifier !== undefined)
    return { specifier, how: dynamicAt >= 0 ? 'dynamic' : attributesAt >= 0 ? 'typed' : 'static' };
  const isImportMeta = dynamicAt === -2;
  const url = isImportMeta ? openUrlCall(text.slice(Math.max(0, start - 300), start)) : null;
  return url ? { specifier: url, how: 'url' } : null;
}

/** The string of a `URL("…",` that a text ends with. */
function openUrlCall(text: string): string | null {
  const at = text.lastIndexOf('URL(');
  // With the character before, so that `pathToFileURL(` does not pass.
  const call = at < 0 ? '' : text.slice(Math.max(0, at - 1));
  const tokens = [...tokensOf(call)].slice(-4);
  const [name, , url = ''] = tokens.map(({ start, end }) => call.slice(start, end));
  const shape = tokens.map(({ type }) => type.label).join(' ');
  return name === 'URL' && shape === 'name ( string ,' ? url.slice(1, -1) : null;
}
