import { globalName, isGlobal, isRead } from './globals.js';
import { type Place, placesMentioning } from './mentions.js';
import { isWritten, stepsOf } from './names.js';

/** How a script uses a global that it does not define. It is `tested` if the script checks that it exists. */
type GlobalUse = 'needed' | 'tested';

/** Which of the named globals a classic script reads, as `jQuery` or as `window.jQuery`. */
export function globalsUsed(text: string, names: readonly string[]): Map<string, GlobalUse> {
  const uses = new Map<string, GlobalUse>();
  const provided = new Set<string>();
  for (const place of names.length > 0 ? placesMentioning(text, names, false) : []) {
    const name = nameAt(place, names);
    if (name === null) continue;
    // `window.L = window.L || {}` extends a global, and does not define it.
    if (isWritten(place) && !keepsValue(place, name)) provided.add(name);
    else if (isTest(place)) uses.set(name, 'tested');
    else if (!uses.has(name) && isRead(place)) uses.set(name, 'needed');
  }
  return new Map([...uses].filter(([name]) => !provided.has(name)));
}

function nameAt(place: Place, names: readonly string[]): string | null {
  const { node } = place;
  if (node.type === 'Identifier')
    return names.includes(node.name) && isGlobal(node, node.name, place) ? node.name : null;
  if (node.type !== 'MemberExpression' || node.computed || node.property.type !== 'Identifier') return null;
  const { name } = node.property;
  if (!names.includes(name)) return null;
  // A UMD wrapper has its own name for the global object, as in `factory(root.jQuery)`.
  const isRoot =
    node.object.type === 'ThisExpression' ||
    (node.object.type === 'Identifier' && ['window', 'root', 'global', 'self'].includes(node.object.name));
  return isRoot || globalName(node, place) === name ? name : null;
}

function keepsValue({ parent }: Place, name: string): boolean {
  const value = parent?.node.type === 'AssignmentExpression' ? parent.node.right : null;
  return value?.type === 'LogicalExpression' && stepsOf(value.left).at(-1) === name;
}

function isTest({ node, parent }: Place): boolean {
  const holder = parent?.node;
  if (holder?.type === 'UnaryExpression' || holder?.type === 'BinaryExpression') return true;
  if (holder?.type === 'LogicalExpression') return holder.operator === '&&' || holder.left === node;
  return holder !== undefined && 'test' in holder && holder.test === node;
}
