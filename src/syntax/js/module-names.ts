import { parse, tokensOf } from './acorn.js';
import type { Exported } from './commonjs.js';
import { stringOf } from './conditions.js';
import { placesMentioning } from './mentions.js';
import { lex, STATIC_IMPORT, staticImportsOf } from './module.js';
import { declarationOf, propertyOf } from './names.js';

/** The names that a module exports, and the specifiers of its `export *`. */
export function moduleExports(text: string): Exported {
  const [imports = [], exports = []] = lex(text) ?? [];
  const passedOn = imports.flatMap(({ n: specifier, d: dynamicAt, ss: start, s: specifierAt }) => {
    const labels = dynamicAt === STATIC_IMPORT ? [...tokensOf(text.slice(start, specifierAt - 1))] : [];
    return specifier && labels.map(({ type }) => type.label).join(' ') === 'export * name' ? specifier : [];
  });
  return { names: exports.map(({ n }) => n), passedOn };
}

/**
 * The names that a module imports from a specifier, without its default import.
 * @param withMembers Also finds `ns.name` after `import * as ns`, which needs a full parse.
 */
export function takenNames(text: string, specifier: string, withMembers: boolean): string[] {
  return staticImportsOf(text, specifier)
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
