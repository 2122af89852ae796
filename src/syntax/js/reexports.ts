import type * as Acorn from 'acorn';
import { parse, tokensOf } from './acorn.js';
import { lex, staticImportsOf } from './module.js';

/** What a module re-exports. */
export interface Reexports {
  /** By exported name. */
  readonly named: ReadonlyMap<string, { readonly specifier: string; readonly name: string }>;
  /** The specifiers of its `export *`. */
  readonly stars: readonly string[];
}

const nameOf = (node: Acorn.Identifier | Acorn.Literal): string =>
  node.type === 'Identifier' ? node.name : String(node.value);

/** Null unless the module is a barrel, one that does nothing but re-export. */
export function reexportsOf(text: string): Reexports | null {
  const { statements } = parse(text, { sourceType: 'module' });
  if (!statements) return null;
  const named = new Map<string, { specifier: string; name: string }>();
  const imported: typeof named = new Map();
  const stars: string[] = [];
  for (const statement of statements) {
    if (statement.type !== 'ImportDeclaration') continue;
    if (statement.specifiers.length === 0 || statement.attributes.length > 0) return null;
    for (const item of statement.specifiers) {
      const name =
        item.type === 'ImportSpecifier'
          ? nameOf(item.imported)
          : item.type === 'ImportDefaultSpecifier'
            ? 'default'
            : '*';
      imported.set(item.local.name, { specifier: nameOf(statement.source), name });
    }
  }
  for (const statement of statements) {
    if (statement.type === 'ExportAllDeclaration') {
      const specifier = nameOf(statement.source);
      if (statement.exported) named.set(nameOf(statement.exported), { specifier, name: '*' });
      else stars.push(specifier);
    } else if (
      statement.type === 'ExportNamedDeclaration' &&
      !statement.declaration &&
      statement.attributes.length === 0
    ) {
      for (const { local, exported } of statement.specifiers) {
        const origin = statement.source
          ? { specifier: nameOf(statement.source), name: nameOf(local) }
          : imported.get(nameOf(local));
        if (!origin) return null;
        named.set(nameOf(exported), origin);
      }
    } else if (statement.type !== 'ImportDeclaration') return null;
  }
  return { named, stars };
}

/** The names that a module exports, without those from `export *`. */
export function exportedNames(text: string): string[] {
  return lex(text)?.[1].map(({ n }) => n) ?? [];
}

/** The names that a module imports from a specifier, including types. Null if it may use any, as after `import *`. */
export function importedNames(text: string, specifier: string): string[] | null {
  const statements = staticImportsOf(text, specifier);
  const names: string[] = [];
  for (const { ss: start, s: specifierAt } of statements) {
    const clause = text.slice(start, specifierAt - 1);
    const words = [...tokensOf(clause)].map((token) => clause.slice(token.start, token.end));
    if (words.length < 3 || words.some((word) => /^[*"']/.test(word))) return null;
    if (words[1] !== '{') names.push('default');
    names.push(
      ...words.filter((word, index) => words[index - 1] !== 'as' && /^[^{},]/.test(word)).slice(1, -1),
    );
  }
  return statements.length > 0 ? names : null;
}
