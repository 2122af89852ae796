import type { AnyNode } from 'acorn';
import type { Place } from './mentions.js';
import { declarationOf, isWritten, stepsOf } from './names.js';

export const GLOBAL_OBJECTS = ['window', 'self', 'globalThis'];

export function isGlobal(node: AnyNode, name: string, place: Place): boolean {
  return node.type === 'Identifier' && node.name === name && !declarationOf(name, place);
}

/** The dotted name of a global or its member, without `window.`. Null for a local. */
export function globalName(node: AnyNode, place: Place): string | null {
  const [first = '', ...rest] = stepsOf(node);
  if (declarationOf(first, place)) return null;
  return (GLOBAL_OBJECTS.includes(first) ? rest : [first, ...rest]).join('.');
}

/** Whether an identifier is read as a variable. A property name, an assignment target and `typeof x` are not. */
export function isRead(place: Place): boolean {
  const { node, parent } = place;
  const holder = (parent as Place).node;
  if (holder.type === 'UnaryExpression' && holder.operator === 'typeof') return false;
  if ('computed' in holder && !holder.computed)
    return ('object' in holder ? holder.object : holder.value) === node;
  return !isWritten(place);
}

/** The name of the global that is assigned at a place, as in `window.process = {}`. */
export function providedAt(place: Place): string | null {
  const { node } = place;
  const isName = node.type === 'Identifier' || node.type === 'MemberExpression';
  return isName && isWritten(place) ? globalName(node, place) : null;
}
