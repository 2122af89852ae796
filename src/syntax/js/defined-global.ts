import type { AnyNode, CallExpression } from 'acorn';
import { tokensOf } from './acorn.js';
import { GLOBAL_OBJECTS } from './globals.js';
import { childrenOf } from './mentions.js';
import { assignmentOf, propertyOf } from './names.js';
import { topLevelOf, topLevelOfStart } from './top-level.js';

/** The usual parameter names under which a UMD factory receives the global object. */
const GLOBAL_PARAMETERS = ['root', 'global'];
/** A UMD wrapper is at the start of a script. A script without one usually sets its global at the end. */
const WRAPPER_LENGTH = 16 * 1024;
const END_LENGTH = 1024;
const MOST_LOOKED_AT = 2000;

/**
 * The global variable that a classic script defines for its users, or null if that is unclear. The script is not run.
 * @param namesakes The names of the script's package, best first. A global with such a name wins over others.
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
  // A UMD wrapper that exports into `window` itself makes each export a global.
  const published = publishedIn(text, [
    ...GLOBAL_OBJECTS,
    ...GLOBAL_PARAMETERS,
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
 * @param isCut Whether the text was cut off inside this statement, so that the call is missing.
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

/** Globals that a script sets for the browser or a tool, such as `onload`. They are not its API. */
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
 * @param aliases The names that refer to the global object. Aliases found in the code are added to it.
 */
function assignedIn(start: AnyNode, aliases: Set<string>): string[] {
  const names: string[] = [];
  // No recursion, since a chain of operators can be deeper than the call stack.
  const pending = [start];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if ('params' in node || node.type === 'ClassBody') continue;
    if (node.type === 'CallExpression') names.push(...assignedByCall(node, aliases));
    const [target, value] = assignmentOf(node);
    if (target?.type === 'Identifier' && isGlobalObject(value, aliases)) aliases.add(target.name);
    if (target?.type === 'MemberExpression' && isGlobalObject(target.object, aliases)) {
      const name = propertyOf(target);
      if (name) names.push(name);
    }
    for (const child of childrenOf(node).reverse()) pending.push(child);
  }
  return names;
}

/** Like `assignedIn`, for a function that is invoked immediately, directly or by `.call()`. */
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

/** Finds assignments such as `window.NAME =`. Only the text at each match is tokenized, since a bundle is large. */
function publishedIn(text: string, holders: readonly string[]): { name: string; at: number }[] {
  const found: { name: string; at: number }[] = [];
  for (const holder of holders) {
    const before = (end: number): number => (end < 0 ? -1 : text.lastIndexOf(`${holder}.`, end));
    for (
      let at = before(text.length), count = 0;
      at >= 0 && count < MOST_LOOKED_AT;
      at = before(at - 1), count++
    ) {
      // Skips `myself.` and `frame.window.`.
      if (/[\w$.]/.test(text.charAt(at - 1))) continue;
      const code = text.slice(at, at + 80);
      const [, , name, next] = tokensOf(code);
      if (name?.type.label === 'name' && next?.type.label === '=')
        found.push({ name: code.slice(name.start, name.end), at });
    }
  }
  return found;
}
