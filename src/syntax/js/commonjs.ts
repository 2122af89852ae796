import type { AnyNode } from 'acorn';
import type * as Lexer from 'cjs-module-lexer';
import { lazy } from '../../support/lazy.js';
import { stringOf } from './conditions.js';
import { isGlobal } from './globals.js';
import { type Place, placesMentioning } from './mentions.js';
import { assignmentOf, stepsOf } from './names.js';
import { topLevelOf } from './top-level.js';

const lexer = lazy<typeof Lexer>(() => require('cjs-module-lexer'));

/** The names that a file exports itself, and the specifiers whose exports it re-exports. */
export interface Exported {
  readonly names: readonly string[];
  readonly passedOn: readonly string[];
}

/**
 * The exports that Node detects in a CommonJS file, plus the properties that its top level sets on
 * `module.exports`.
 */
export function commonJsExports(text: string): Exported {
  const { parse } = lexer();
  let found: Lexer.Exports = { exports: [], reexports: [] };
  try {
    found = parse(text);
  } catch (error) {
    // The lexer's parse errors have `loc`. Node also treats such a file as having no named exports.
    if (!(error instanceof Error && 'loc' in error)) throw error;
  }
  return { names: [...found.exports, ...assignedNames(text)], passedOn: found.reexports };
}

/** The lexer gives up at `module.exports = { a: 1 }`, and does not follow `module.exports = main; main.a = 1`. */
function assignedNames(text: string): string[] {
  const statements = text.includes('module.exports') ? (topLevelOf(text)?.statements ?? []) : [];
  const assignments = statements.flatMap(assignmentsIn);
  const values = assignments.filter(({ to }) => to === 'module.exports').map(({ value }) => value);
  const holders = [
    ...values.flatMap((value) => (value.type === 'Identifier' ? value.name : [])),
    ...assignments.filter(({ value }) => values.includes(value)).map(({ to }) => to),
  ];
  return assignments.flatMap(({ to, value }) => {
    if (holders.includes(to)) return value.type === 'ObjectExpression' ? value.properties.flatMap(keyOf) : [];
    const dot = to.lastIndexOf('.');
    const name = to.slice(dot + 1);
    return dot > 0 && holders.includes(to.slice(0, dot)) && name && name !== 'prototype' ? name : [];
  });
}

/** `a = b = c` is two assignments of `c`. */
function assignmentsIn(node: AnyNode): { to: string; value: AnyNode }[] {
  if (node.type === 'ExpressionStatement') return assignmentsIn(node.expression);
  if (node.type === 'SequenceExpression') return node.expressions.flatMap(assignmentsIn);
  if (node.type === 'VariableDeclaration') return node.declarations.flatMap(assignmentsIn);
  const [target, value] = assignmentOf(node);
  if (!target || !value) return [];
  const inner = value.type === 'AssignmentExpression' ? assignmentsIn(value) : [];
  return [{ to: stepsOf(target).join('.'), value: inner[0]?.value ?? value }, ...inner];
}

function keyOf(property: AnyNode): string[] {
  if (property.type !== 'Property' || property.computed || property.kind !== 'init') return [];
  const name = property.key.type === 'Identifier' ? property.key.name : stringOf(property.key);
  return name === null ? [] : [name];
}

/** When a `require` runs: `start` as the file loads, `maybe` in a function or a branch, `caught` inside a `try`. */
export type Timing = 'start' | 'maybe' | 'caught';

/** When a file requires a specifier. Of several calls, the one that is most certain to run decides. */
export function timingOfRequire(text: string, specifier: string): Timing {
  const timings = placesMentioning(text, [specifier], false)
    .filter((place) => stringOf(requiredAt(place)) === specifier)
    .map((place) => timingAt(place, text));
  return (['start', 'maybe', 'caught'] as const).find((timing) => timings.includes(timing)) ?? 'maybe';
}

/**
 * Whether a file has a `require(name)` that a bundler cannot follow, outside any `try`. It can follow `"./" +
 * name`.
 */
export function hasComputedRequire(text: string): boolean {
  return placesMentioning(text, ['require('], false).some((place) => {
    const argument = requiredAt(place);
    const isComputed =
      argument && stringOf(argument) === null && !/^["'`]\./.test(text.slice(argument.start, argument.end));
    return isComputed && timingAt(place, text) !== 'caught';
  });
}

function requiredAt(place: Place): AnyNode | undefined {
  const { node } = place;
  return node.type === 'CallExpression' && isGlobal(node.callee, 'require', place)
    ? node.arguments[0]
    : undefined;
}

/** The conversion to an ES module evaluates tests of these, so a `require` under one is not conditional. */
const CONSTANT_TESTS = ['NODE_ENV', 'typeof module', 'typeof exports'];

function timingAt(place: Place, text: string): Timing {
  let timing: Timing = 'start';
  for (let at = place; at.parent; at = at.parent) {
    const holder = at.parent.node;
    if (holder.type === 'TryStatement' && holder.handler && holder.block === at.node) return 'caught';
    const outer = at.parent.parent?.node;
    if ('params' in holder && !(outer?.type === 'CallExpression' && outer.callee === holder)) return 'maybe';
    const test = holder.type === 'LogicalExpression' ? holder.left : 'test' in holder ? holder.test : null;
    const written = test && test !== at.node ? text.slice(test.start, test.end) : null;
    if (written !== null && !CONSTANT_TESTS.some((word) => written.includes(word))) timing = 'maybe';
  }
  return timing;
}
