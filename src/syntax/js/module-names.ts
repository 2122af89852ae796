import { parse, tokensOf } from './acorn.js';
import type { Exported } from './commonjs.js';
import { stringOf } from './conditions.js';
import { placesMentioning } from './mentions.js';
import { lex } from './module.js';
import { declarationOf, propertyOf } from './names.js';

/** The names that a module exports, and the specifiers of its `export *`. */
export function moduleExports(text: string): Exported {
  const [imports = [], exports = []] = lex(text) ?? [];
  const passedOn = imports.flatMap(({ n: specifier, d: dynamicAt, ss: start, s: specifierAt }) => {
    const labels = dynamicAt === -1 ? [...tokensOf(text.slice(start, specifierAt - 1))] : [];
    return specifier && labels.map(({ type }) => type.label).join(' ') === 'export * name' ? specifier : [];
  });
  return { names: exports.map(({ n }) => n), passedOn };
}

/**
 * The names that a module takes from a specifier.
 * @param withMembers Also those that it reads from a namespace, which takes a parse.
 */
export function takenNames(text: string, specifier: string, withMembers: boolean): string[] {
  const found = lex(text)?.[0].filter(({ n, d: dynamicAt }) => n === specifier && dynamicAt === -1) ?? [];
  return found
    .flatMap(
      ({ ss: start, se: end }) => parse(text.slice(start, end), { sourceType: 'module' }).statements ?? [],
    )
    .flatMap((statement) => ('specifiers' in statement ? [...statement.specifiers] : []))
    .flatMap((item) => {
      if (item.type === 'ImportDefaultSpecifier') return [];
      if (item.type === 'ImportNamespaceSpecifier')
        return withMembers ? membersOf(item.local.name, text) : [];
      const name = item.type === 'ImportSpecifier' ? item.imported : item.local;
      return name.type === 'Identifier' ? name.name : (stringOf(name) ?? []);
    });
}

function membersOf(namespace: string, text: string): string[] {
  return placesMentioning(text, [`${namespace}.`, 'import'], true).flatMap((place) => {
    const { node } = place;
    const isMember =
      node.type === 'MemberExpression' &&
      node.object.type === 'Identifier' &&
      node.object.name === namespace &&
      declarationOf(namespace, place)?.type === 'ImportNamespaceSpecifier';
    return (isMember && propertyOf(node)) || [];
  });
}
