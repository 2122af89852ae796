import type * as Lexer from 'es-module-lexer';
import { lazy } from '../../support/lazy.js';
import { remember } from '../../support/maps.js';
import type { NpmPackage } from '../package/npm-package.js';
import { acorn, outlineOf } from './outline.js';
import { startUpOf } from './start-up.js';

const lexer = lazy<typeof Lexer>('es-module-lexer');

/** A place where a script names another file. */
export interface Import {
  readonly specifier: string;
  /** `static` and `typed` (with attributes) must load before it runs. `url` is `new URL(…, import.meta.url)`. */
  readonly how: 'static' | 'typed' | 'dynamic' | 'url';
}

/** What a script's content says of it. */
export interface Script {
  /** `other` works only under CommonJS or AMD, or is no JavaScript. */
  readonly format: 'classic' | 'module' | 'empty' | 'other';
  readonly imports: readonly Import[];
  /** Whether it has a UMD wrapper, and what that names. */
  readonly isWrapped: boolean;
  readonly named: readonly string[];
  /** Whether a module reads `process.env`, which it leaves to a bundler to replace. */
  readonly readsEnv: boolean;
}

const known = new WeakMap<NpmPackage, Map<string, Script>>();

export function scriptAt(pkg: NpmPackage, path: string): Script {
  const scripts = remember(known, pkg, () => new Map());
  return remember(scripts, path, () => readScript(pkg.text(path), pkg.isCut(path)));
}

function readScript(text: string, isCut: boolean): Script {
  const { imports, isModule } = lex(text, isCut);
  const plain = { imports, isWrapped: false, named: [], readsEnv: false };
  if (isModule) return { ...plain, format: 'module', readsEnv: readsEnv(text) };
  const outline = text.startsWith('#!') ? null : outlineOf(text, isCut);
  if (!outline) return { ...plain, format: 'other' };
  if (outline.isWhole && outline.statements.every((node) => 'directive' in node))
    return { ...plain, format: 'empty' };
  try {
    const { works, isWrapped, named } = startUpOf(outline.statements);
    return { ...plain, format: works ? 'classic' : 'other', isWrapped, named };
  } catch (error) {
    // Only an expression of thousands of operands is too deep to follow, and that is no wrapper.
    if (error instanceof RangeError) return { ...plain, format: 'classic' };
    throw error;
  }
}

function lex(text: string, isCut: boolean): { imports: Import[]; isModule: boolean } {
  if (isCut) return { imports: [], isModule: startsAsModule(text) };
  lexer().initSync();
  try {
    const [found, , , isModule] = lexer().parse(text);
    return { imports: found.flatMap((item) => importOf(item, text) ?? []), isModule };
  } catch {
    return { imports: [], isModule: false };
  }
}

function importOf({ n, d, a, s }: Lexer.ImportSpecifier, text: string): Import | null {
  if (n !== undefined) return { specifier: n, how: d >= 0 ? 'dynamic' : a >= 0 ? 'typed' : 'static' };
  if (d !== -2) return null;
  // The lexer has found `import.meta` in code, so only its few neighbouring characters are matched.
  const specifier = /\bURL\(\s*["']([^"'\n]+)["']\s*,\s*$/.exec(text.slice(Math.max(0, s - 300), s))?.[1];
  return specifier === undefined ? null : { specifier, how: 'url' };
}

/** Whether `test` holds for a token and the two before it. */
function someTokens(text: string, test: (first: string, second: string, third: string) => boolean): boolean {
  let [first, second] = ['', ''];
  try {
    for (const { start, end } of acorn().tokenizer(text, { ecmaVersion: 'latest' })) {
      const third = text.slice(start, end);
      if (test(first, second, third)) return true;
      [first, second] = [second, third];
    }
  } catch {
    return false;
  }
  return false;
}

function startsAsModule(text: string): boolean {
  return someTokens(
    text.slice(0, 64 * 1024),
    (before, word, after) =>
      before !== '.' && ['import', 'export'].includes(word) && !['(', ':'].includes(after),
  );
}

function readsEnv(text: string): boolean {
  if (!text.includes('process.env') || text.includes('typeof process')) return false;
  return someTokens(text, (before, word, after) => before !== '.' && word === 'process' && after === '.');
}
