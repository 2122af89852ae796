import type { AnyNode, CallExpression } from 'acorn';
import { tokensOf } from './acorn.js';
import { stringOf } from './conditions.js';
import { childrenOf } from './mentions.js';
import { topLevelOf, topLevelOfStart } from './top-level.js';

const GLOBAL_OBJECTS = ['window', 'self', 'globalThis'];
/** What a factory usually calls the global object that it was handed. */
const HANDED_ON = ['root', 'global'];
/** A wrapper is at the start of a script, and whatever a script publishes itself is mostly at its end. */
const WRAPPER_LENGTH = 16 * 1024;
const END_LENGTH = 1024;
const MOST_LOOKED_AT = 2000;

/**
 * The global variable that a classic script is used through, or null where its text does not show one. Nothing is run.
 * @param namesakes What the script's package is called, best first. They decide between several variables.
 */
export function definedGlobal(text: string, namesakes: readonly string[]): string | null {
  const wanted = namesakes.map(simplified);
  const namesake = (names: readonly string[]): string | undefined =>
    wanted.flatMap((word) => names.filter((name) => simplified(name) === word))[0];
  const only = (names: readonly string[]): string | undefined => {
    const [first, ...others] = new Set(names.filter((name) => !isIncidental(name)));
    return others.length === 0 ? first : undefined;
  };

  const start =
    text.length > WRAPPER_LENGTH ? topLevelOfStart(text.slice(0, WRAPPER_LENGTH)) : topLevelOf(text);
  const statements = start?.statements ?? [];
  const assigned = statements.flatMap((node) => assignedIn(node, new Set([...GLOBAL_OBJECTS, 'this'])));
  const declared = statements.flatMap(declaredBy);
  // A wrapper whose namespace is called `window` makes each export a global.
  const published = publishedIn(text, [
    ...GLOBAL_OBJECTS,
    ...HANDED_ON,
    ...(assigned.includes('window') ? ['exports'] : []),
  ]);
  const names = published.map(({ name }) => name);
  const last = published.filter(({ at }) => at > text.length - END_LENGTH).map(({ name }) => name);
  const results = statements.flatMap((node) =>
    resultsIn(node, !start?.isWhole && node === statements.at(-1)),
  );
  return (
    namesake([...assigned, ...declared, ...names]) ?? only(assigned) ?? only(results) ?? only(last) ?? null
  );
}

/**
 * The names in `var Name = (() => { … })()`, which is how bundlers write a script without a wrapper.
 * @param isCut Whether the statement goes on beyond what was read, so that the call is not seen.
 */
function resultsIn(node: AnyNode, isCut: boolean): string[] {
  if (node.type !== 'VariableDeclaration') return [];
  const isResult = (value: AnyNode): boolean =>
    value.type === 'CallExpression' ? 'params' in value.callee : isCut && 'params' in value;
  return node.declarations.filter(({ init }) => init && isResult(init)).flatMap(declaredBy);
}

function simplified(name: string): string {
  return name.toLowerCase().replace(/[^a-z\d]/g, '');
}

/** Hooks of the browser and of tools, which are set and not offered. */
function isIncidental(name: string): boolean {
  return (
    /^(?:__|on[a-z]+$|webpack|(?:location|name|process|global|regeneratorRuntime)$)/.test(name) ||
    GLOBAL_OBJECTS.includes(name)
  );
}

function declaredBy(node: AnyNode): string[] {
  if (node.type === 'VariableDeclaration') return node.declarations.flatMap(declaredBy);
  const isNamed =
    node.type === 'VariableDeclarator' ||
    node.type === 'FunctionDeclaration' ||
    node.type === 'ClassDeclaration';
  return isNamed && node.id?.type === 'Identifier' ? [node.id.name] : [];
}

function isGlobalObject(node: AnyNode | null | undefined, aliases: ReadonlySet<string>): boolean {
  if (node?.type === 'Identifier') return aliases.has(node.name);
  if (node?.type === 'ThisExpression') return aliases.has('this');
  if (node?.type === 'AssignmentExpression') return isGlobalObject(node.right, aliases);
  const isChoice = node?.type === 'ConditionalExpression' || node?.type === 'LogicalExpression';
  return isChoice && childrenOf(node).some((child) => isGlobalObject(child, aliases));
}

/**
 * The properties of the global object that are set as a script loads.
 * @param aliases The names that stand for that object. It gains those that the code gives it.
 */
function assignedIn(start: AnyNode, aliases: Set<string>): string[] {
  const names: string[] = [];
  // A list, since a chain of operators can be deeper than the call stack.
  const pending = [start];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if ('params' in node || node.type === 'ClassBody') continue;
    if (node.type === 'CallExpression') names.push(...assignedByCall(node, aliases));
    const [target, value] =
      node.type === 'AssignmentExpression'
        ? [node.left, node.right]
        : node.type === 'VariableDeclarator'
          ? [node.id, node.init]
          : [];
    if (target?.type === 'Identifier' && isGlobalObject(value, aliases)) aliases.add(target.name);
    if (target?.type === 'MemberExpression' && isGlobalObject(target.object, aliases)) {
      const { computed, property } = target;
      const name = !computed && property.type === 'Identifier' ? property.name : stringOf(property);
      if (name) names.push(name);
    }
    for (const child of childrenOf(node).reverse()) pending.push(child);
  }
  return names;
}

/** The same for a function that is called on the spot, also by `.call()`. */
function assignedByCall({ callee, arguments: given }: CallExpression, outer: ReadonlySet<string>): string[] {
  const isIndirect = callee.type === 'MemberExpression';
  const called = isIndirect ? callee.object : callee;
  if (!('params' in called)) return [];
  const aliases = new Set(outer);
  if (isIndirect && !isGlobalObject(given[0], outer)) aliases.delete('this');
  for (const [index, param] of called.params.entries()) {
    if (param.type !== 'Identifier') continue;
    aliases[isGlobalObject(given[index + Number(isIndirect)], outer) ? 'add' : 'delete'](param.name);
  }
  return assignedIn(called.body, aliases);
}

/** Each `window.NAME =` and the like. Only the tokens there are read, since a bundle has very many. */
function publishedIn(text: string, holders: readonly string[]): { name: string; at: number }[] {
  const found: { name: string; at: number }[] = [];
  for (const holder of holders) {
    const before = (end: number): number => (end < 0 ? -1 : text.lastIndexOf(`${holder}.`, end));
    for (
      let at = before(text.length), count = 0;
      at >= 0 && count < MOST_LOOKED_AT;
      at = before(at - 1), count++
    ) {
      // With the character before, so that `myself.` and `frame.window.` do not pass.
      if (/[\w$.]/.test(text.charAt(at - 1))) continue;
      const code = text.slice(at, at + 80);
      const [, , name, next] = tokensOf(code);
      if (name?.type.label === 'name' && next?.type.label === '=')
        found.push({ name: code.slice(name.start, name.end), at });
    }
  }
  return found;
}
