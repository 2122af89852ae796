import type { AnyNode } from 'acorn';
import { remember } from '../../support/maps.js';
import { stringOf } from './conditions.js';
import { childrenOf, type Place } from './mentions.js';

type Declaration = [name: string, by: AnyNode];

const scopes = new WeakMap<AnyNode, ReadonlyMap<string, AnyNode>>();

/** The declaration that a name refers to at a place. Null for a global. */
export function declarationOf(name: string, place: Place): AnyNode | null {
  for (let at: Place | null = place; at; at = at.parent) {
    const { node } = at;
    const declaration = remember(scopes, node, () => new Map(declaredIn(node))).get(name);
    if (declaration) return declaration;
  }
  return null;
}

/** The property name in `a.b` or `a['b']`. Null if it is computed. */
export function propertyOf(node: AnyNode | undefined): string | null {
  if (node?.type !== 'MemberExpression') return null;
  return !node.computed && node.property.type === 'Identifier' ? node.property.name : stringOf(node.property);
}

/** The names in a member chain: `a.b['c']` gives `a`, `b` and `c`. A computed part is an empty string. */
export function stepsOf(start: AnyNode): string[] {
  const steps = [];
  let node = start;
  while (node.type === 'MemberExpression' || node.type === 'ChainExpression') {
    if (node.type === 'MemberExpression') steps.unshift(propertyOf(node) ?? '');
    node = node.type === 'MemberExpression' ? node.object : node.expression;
  }
  if (node.type === 'MetaProperty') return [node.meta.name, node.property.name, ...steps];
  return [node.type === 'Identifier' ? node.name : '', ...steps];
}

/** The two sides of `a = b` or `var a = b`. Empty for any other node. */
export function assignmentOf(node: AnyNode): [target?: AnyNode, value?: AnyNode | null] {
  if (node.type === 'VariableDeclarator') return [node.id, node.init];
  return node.type === 'AssignmentExpression' ? [node.left, node.right] : [];
}

/** Whether the value at a place is assigned, changed or deleted. */
export function isWritten({ node, parent }: Place): boolean {
  const holder = parent?.node;
  if (!parent || !holder) return false;
  if (holder.type === 'UnaryExpression') return holder.operator === 'delete';
  if (holder.type === 'ChainExpression') return isWritten(parent);
  if (holder.type === 'Property')
    return holder.value === node && parent.parent?.node.type === 'ObjectPattern';
  if (/^(?:Assignment|ForIn|ForOf)/.test(holder.type)) return 'left' in holder && holder.left === node;
  return ['UpdateExpression', 'ArrayPattern', 'RestElement'].includes(holder.type);
}

function declaredIn(node: AnyNode): Declaration[] {
  if ('params' in node) {
    const own = [...node.params, ...(node.type === 'FunctionExpression' && node.id ? [node.id] : [])];
    return [...own.flatMap((name) => bound(name, name)), ...hoisted(node.body)];
  }
  switch (node.type) {
    case 'Program':
    case 'StaticBlock':
      return node.body.flatMap((statement) => [...declaredBy(statement), ...hoisted(statement)]);
    case 'BlockStatement':
    case 'ForStatement':
    case 'ForInStatement':
    case 'ForOfStatement':
      return childrenOf(node).flatMap(declaredBy);
    case 'SwitchStatement':
      return node.cases.flatMap(({ consequent }) => consequent.flatMap(declaredBy));
    case 'CatchClause':
      return bound(node.param, node.param ?? node);
    case 'ClassExpression':
      return bound(node.id, node);
    default:
      return [];
  }
}

function declaredBy(node: AnyNode): Declaration[] {
  switch (node.type) {
    case 'VariableDeclaration':
      return node.declarations.flatMap((declarator) => bound(declarator.id, declarator));
    case 'FunctionDeclaration':
    case 'ClassDeclaration':
      return bound(node.id, node);
    case 'ImportDeclaration':
      return node.specifiers.flatMap((specifier) => bound(specifier.local, specifier));
    case 'ExportNamedDeclaration':
    case 'ExportDefaultDeclaration':
      return node.declaration ? declaredBy(node.declaration) : [];
    default:
      return [];
  }
}

/** The `var` and function declarations in a statement, which are hoisted to the enclosing function. */
function hoisted(node: AnyNode): Declaration[] {
  if (node.type === 'FunctionDeclaration' || (node.type === 'VariableDeclaration' && node.kind === 'var'))
    return declaredBy(node);
  return /Statement$|^CatchClause$|^SwitchCase$/.test(node.type) ? childrenOf(node).flatMap(hoisted) : [];
}

function bound(pattern: AnyNode | null | undefined, by: AnyNode): Declaration[] {
  if (!pattern) return [];
  if (pattern.type === 'Identifier') return [[pattern.name, by]];
  if (pattern.type === 'AssignmentPattern') return bound(pattern.left, by);
  if (pattern.type === 'Property') return bound(pattern.value, by);
  return childrenOf(pattern).flatMap((inner) => bound(inner, by));
}
