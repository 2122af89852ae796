import type { AnyNode } from 'acorn';
import { compare, holdsInBrowser, isLoaderName, stringOf } from './conditions.js';
import { childrenOf, type Place } from './mentions.js';
import { declarationOf, stepsOf } from './names.js';

/** A statement that checks its environment has one of these words. */
export const GUARD_WORDS = ['typeof', '.process', '.require'];

const NO_NAMES: ReadonlySet<string> = new Set();
const PAGE_GLOBALS = new Set(['window', 'document', 'self', 'navigator']);
const PROBES = /^(?:\w+\.(?:process|require)\b|import\.meta\.\w+$|document\.currentScript$)/;
/** An expression or function with more characters than this is not taken for an environment check. */
const LONGEST_CHECK = 600;

/** Whether code is inside a `try`, or runs only after an environment check such as `typeof require`. */
export function isGuarded(place: Place): boolean {
  let inFunction = false;
  for (let at = place; at.parent; at = at.parent) {
    const holder = at.parent.node;
    if (holder.type === 'TryStatement' && holder.handler && holder.block === at.node && !inFunction)
      return true;
    inFunction ||= 'params' in holder;
    const from = at;
    if (conditionsFor(at.node, holder).some(([test, value]) => mayRuleOut(test, value, from))) return true;
  }
  return false;
}

/** Whether a value is only tested, as on the left of `&&`. */
export function isTested({ node, parent }: Place): boolean {
  const holder = parent?.node;
  if (!parent || !holder) return false;
  if (holder.type === 'ChainExpression') return isTested(parent);
  if (holder.type === 'LogicalExpression') return holder.left === node || isTested(parent);
  if (holder.type === 'BinaryExpression')
    return holder.operator.includes('=') || holder.operator === 'instanceof';
  return holder.type === 'UnaryExpression' || ('test' in holder && holder.test === node);
}

/** The tests that decide whether a child of a node runs, each with the value that it must have. */
function conditionsFor(child: AnyNode, holder: AnyNode): [test: AnyNode, value: boolean][] {
  switch (holder.type) {
    case 'IfStatement':
    case 'ConditionalExpression':
      return child === holder.test ? [] : [[holder.test, child === holder.consequent]];
    case 'LogicalExpression':
      return child === holder.right ? [[holder.left, holder.operator === '&&']] : [];
    case 'BlockStatement':
      return holder.body.flatMap((earlier) =>
        earlier.type === 'IfStatement' && earlier.end <= child.start && exits(earlier.consequent)
          ? [[earlier.test, false]]
          : [],
      );
    default:
      return [];
  }
}

function exits(node: AnyNode | undefined): boolean {
  if (node?.type === 'BlockStatement') return exits(node.body.at(-1));
  return node?.type === 'ReturnStatement' || node?.type === 'ThrowStatement';
}

/** Whether a test that has this value may mean that the code runs outside a browser. */
function mayRuleOut(start: AnyNode, value: boolean, place: Place): boolean {
  let test = start;
  for (; test.type === 'LogicalExpression'; test = test.left)
    if (mayRuleOut(test.right, value, place)) return true;
  if (test.type === 'UnaryExpression' && test.operator === '!')
    return mayRuleOut(test.argument, !value, place);
  const holds = holdsInBrowser(test, NO_NAMES) ?? valueOfPageCheck(test);
  return holds === null ? checksEnvironment(test, place, 3) : holds !== value;
}

/** The value in a browser of a test such as `typeof window !== "undefined"`. Null for any other test. */
function valueOfPageCheck(test: AnyNode): boolean | null {
  if (test.type !== 'BinaryExpression') return null;
  const isPageType = (side: AnyNode): boolean =>
    side.type === 'UnaryExpression' &&
    side.operator === 'typeof' &&
    PAGE_GLOBALS.has(stepsOf(side.argument).join('.'));
  if (isPageType(test.left)) return compare('object', test.operator, stringOf(test.right));
  return isPageType(test.right) ? compare(stringOf(test.left), test.operator, 'object') : null;
}

/** @param depth How many variables to follow, as from `if (isNode)` to `isNode = typeof process === "object"`. */
function checksEnvironment(node: AnyNode, place: Place, depth: number): boolean {
  if (node.end - node.start > LONGEST_CHECK) return false;
  if (node.type === 'UnaryExpression' && node.operator === 'typeof') {
    if (isLoaderName(node.argument, NO_NAMES) || stepsOf(node.argument).at(-1) === 'Buffer') return true;
  }
  if (valueOfPageCheck(node) !== null) return true;
  if (node.type === 'MemberExpression')
    return (
      PROBES.test(stepsOf(node).join('.')) ||
      (node.object.type !== 'MemberExpression' && checksEnvironment(node.object, place, depth))
    );
  if (node.type !== 'Identifier')
    return childrenOf(node).some((child) => checksEnvironment(child, place, depth));
  const declaration = depth > 0 ? declarationOf(node.name, place) : null;
  const value =
    declaration?.type === 'VariableDeclarator'
      ? declaration.init
      : declaration?.type === 'FunctionDeclaration' && declaration.body;
  return value ? checksEnvironment(value, place, depth - 1) : false;
}
