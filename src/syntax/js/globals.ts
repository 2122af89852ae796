import type { AnyNode } from 'acorn';
import { stringOf } from './conditions.js';
import type { Place } from './mentions.js';
import { declarationOf, isWritten, stepsOf } from './names.js';

const GLOBAL_OBJECTS = ['window', 'self', 'globalThis'];

export function isGlobal(node: AnyNode, name: string, place: Place): boolean {
  return node.type === 'Identifier' && node.name === name && !declarationOf(name, place);
}

/** The dotted name of a global or its member, without `window.`. Null for a local. */
export function globalName(node: AnyNode, place: Place): string | null {
  const [first = '', ...rest] = stepsOf(node);
  if (declarationOf(first, place)) return null;
  return (GLOBAL_OBJECTS.includes(first) ? rest : [first, ...rest]).join('.');
}

/** Whether a name stands for its value, and not for a property or a label. */
export function isRead(place: Place): boolean {
  const { node, parent } = place;
  const holder = (parent as Place).node;
  if (holder.type === 'UnaryExpression' && holder.operator === 'typeof') return false;
  if ('computed' in holder && !holder.computed)
    return ('object' in holder ? holder.object : holder.value) === node;
  return !isWritten(place);
}

/** The name of the global that a place provides, as `window.process = {}` does. */
export function providedAt(place: Place): string | null {
  const { node } = place;
  const isName = node.type === 'Identifier' || node.type === 'MemberExpression';
  return isName && isWritten(place) ? globalName(node, place) : null;
}

/** The name of the function that esbuild puts in place of a `require` that it cannot follow, if this declares it. */
export function requireStandInAt(node: AnyNode): string | null {
  if (
    node.type !== 'VariableDeclarator' ||
    node.id.type !== 'Identifier' ||
    node.init?.type !== 'CallExpression'
  )
    return null;
  const [fallback] = node.init.arguments;
  const last = fallback?.type === 'FunctionExpression' ? fallback.body.body.at(-1) : null;
  const error = last?.type === 'ThrowStatement' ? last.argument : null;
  let message: AnyNode | undefined = error && 'arguments' in error ? error.arguments[0] : undefined;
  while (message?.type === 'BinaryExpression') message = message.left;
  const start = message?.type === 'TemplateLiteral' ? message.quasis[0]?.value.cooked : stringOf(message);
  return start?.startsWith('Dynamic require of') ? node.id.name : null;
}

export function isRequireStandIn(callee: AnyNode, place: Place): boolean {
  const declaration = callee.type === 'Identifier' && declarationOf(callee.name, place);
  return Boolean(declaration && requireStandInAt(declaration));
}
