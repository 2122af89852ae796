import type { AnyNode } from 'acorn';

/** The globals that Node and module loaders provide, and a browser does not. */
const LOADER_NAMES = new Set(['module', 'exports', 'require', 'define', 'process', 'global', '__dirname']);

/** The names that the code around a node has declared. */
export type DeclaredNames = ReadonlySet<string>;

/** A quick check before a parse. A match may be in a comment, a string or a longer word. */
export function mentionsLoader(text: string): boolean {
  return [...LOADER_NAMES].some((name) => text.includes(name));
}

export function isLoaderName(node: AnyNode, scope: DeclaredNames): boolean {
  return node.type === 'Identifier' && LOADER_NAMES.has(node.name) && !scope.has(node.name);
}

export const not = (holds: boolean | null): boolean | null => (holds === null ? null : !holds);

/** The value of a condition in a page that has no module loader. Null if it is unknown. */
export function holdsInBrowser(node: AnyNode, scope: DeclaredNames): boolean | null {
  if (node.type === 'UnaryExpression' && node.operator === '!')
    return not(holdsInBrowser(node.argument, scope));
  if (node.type === 'LogicalExpression' && node.operator !== '??') {
    const decisive = node.operator === '||';
    const sides = [node.left, node.right].map((side) => holdsInBrowser(side, scope));
    return sides.includes(decisive) ? decisive : sides.includes(null) ? null : !decisive;
  }
  if (node.type !== 'BinaryExpression') return null;
  return compare(textOf(node.left, scope), node.operator, textOf(node.right, scope));
}

/** The result of comparing two strings. Null if a side or the operator is unknown. */
export function compare(left: string | null, operator: string, right: string | null): boolean | null {
  if (left === null || right === null) return null;
  // Minifiers write `typeof x !== "undefined"` as `typeof x < "u"`.
  const results: Record<string, boolean> = {
    '==': left === right,
    '!=': left !== right,
    '<': left < right,
    '>': left > right,
  };
  return results[operator.slice(0, 2)] ?? null;
}

function textOf(node: AnyNode, scope: DeclaredNames): string | null {
  if (node.type === 'UnaryExpression' && node.operator === 'typeof')
    return isLoaderName(node.argument, scope) ? 'undefined' : null;
  return stringOf(node);
}

export function stringOf(node: AnyNode | null | undefined): string | null {
  if (node?.type === 'TemplateLiteral' && node.expressions.length === 0)
    return node.quasis[0]?.value.cooked ?? null;
  return node?.type === 'Literal' && typeof node.value === 'string' ? node.value : null;
}
