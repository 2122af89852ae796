import type { AnyNode, CallExpression } from 'acorn';
import { type DeclaredNames, holdsInBrowser, isLoaderName, not, stringOf } from './conditions.js';
import { childrenOf } from './mentions.js';

/** How a script's top level uses CommonJS and AMD. The script is not run. */
interface LoaderUse {
  /** True if it would throw or do nothing in a page without a module loader. */
  readonly needsLoader: boolean;
  /** Whether it looks for CommonJS or AMD, as a UMD build does. */
  readonly isWrapped: boolean;
  /** The specifiers that its wrapper asks CommonJS or AMD for. */
  readonly named: readonly string[];
}

/** Whether code runs in a page. */
type Reach = 'surely' | 'maybe' | 'never';

interface Observed {
  fails: boolean;
  readonly named: Set<string>;
  /** `live` has the identifiers in code that may run in a page, and `dead` those in code that never does. */
  readonly live: Set<string>;
  readonly dead: Set<string>;
}

const ANYTHING = '*';

type FunctionNode = Extract<AnyNode, { params: unknown }>;

export function loaderUseOf(statements: readonly AnyNode[]): LoaderUse {
  const found: Observed = { fails: false, named: new Set(), live: new Set(), dead: new Set() };
  const scope = new Set(statements.flatMap(declaredBy));
  for (const statement of statements) visit(statement, 'surely', scope, found);
  return {
    needsLoader: found.fails,
    isWrapped: ['module', 'exports', 'define'].some((name) => found.dead.has(name)),
    named: [...found.named],
  };
}

function isFunction(node: AnyNode | undefined): node is FunctionNode {
  return node !== undefined && 'params' in node;
}

function declaredBy(node: AnyNode): string[] {
  if (node.type === 'VariableDeclarator' || node.type === 'FunctionDeclaration')
    return node.id?.type === 'Identifier' ? [node.id.name] : [];
  return /Statement$|^VariableDeclaration$|^CatchClause$/.test(node.type)
    ? childrenOf(node).flatMap(declaredBy)
    : [];
}

function narrowed(reach: Reach, holds: boolean | null): Reach {
  return holds === false || reach === 'never' ? 'never' : holds ? reach : 'maybe';
}

function visit(node: AnyNode, reach: Reach, scope: DeclaredNames, found: Observed): void {
  const go = (child: AnyNode | null | undefined, holds: boolean | null = true): void => {
    if (child) visit(child, narrowed(reach, holds), scope, found);
  };
  switch (node.type) {
    case 'Identifier':
      found[reach === 'never' ? 'dead' : 'live'].add(node.name);
      if (reach === 'surely' && isLoaderName(node, scope)) found.fails = true;
      return;
    case 'IfStatement':
    case 'ConditionalExpression': {
      const holds = holdsInBrowser(node.test, scope);
      go(node.test);
      go(node.consequent, holds);
      go(node.alternate, not(holds));
      return;
    }
    case 'LogicalExpression': {
      const holds = holdsInBrowser(node.left, scope);
      go(node.left);
      go(node.right, node.operator === '&&' ? holds : node.operator === '||' ? not(holds) : null);
      return;
    }
    case 'UnaryExpression':
      if (node.operator !== 'typeof' || node.argument.type !== 'Identifier') go(node.argument);
      return;
    case 'MemberExpression':
      go(node.object);
      if (node.computed) go(node.property);
      return;
    case 'Property':
      go(node.value);
      return;
    case 'CallExpression':
      visitCall(node, reach, scope, found);
      return;
    default: {
      // Most function bodies were emptied before the parse, so this function may use any name.
      if (isFunction(node)) {
        if (reach !== 'never' && node.type !== 'FunctionDeclaration') found.live.add(ANYTHING);
        return;
      }
      const mayNotRun = /^(?:Try|Switch|While|For|Class)/.test(node.type);
      for (const child of childrenOf(node)) go(child, mayNotRun ? null : true);
    }
  }
}

function namedBy({ callee, arguments: [first, second] }: CallExpression, scope: DeclaredNames): string[] {
  if (callee.type !== 'Identifier') return [];
  const isLoader = isLoaderName(callee, scope);
  if (callee.name === 'require' && isLoader) return [stringOf(first)].filter((name) => name !== null);
  // Some wrappers pass in their own `define`. Bundles do too, but they name each module, and those calls do not count.
  const list = isLoader && stringOf(first) !== null ? second : first;
  if (callee.name !== 'define' || list?.type !== 'ArrayExpression') return [];
  return list.elements.map(stringOf).filter((name) => name !== null);
}

function visitCall(call: CallExpression, reach: Reach, scope: DeclaredNames, found: Observed): void {
  const { callee } = call;
  for (const name of namedBy(call, scope)) found.named.add(name);
  const isIndirect = callee.type === 'MemberExpression' && isFunction(callee.object);
  const called = isIndirect ? callee.object : callee;
  if (!isFunction(called)) {
    for (const child of childrenOf(call)) visit(child, reach, scope, found);
    return;
  }
  for (const argument of call.arguments) visit(argument, reach, scope, found);

  const params = called.params.map((param) => (param.type === 'Identifier' ? param.name : ''));
  const inner: Observed = { ...found, live: new Set(), dead: new Set() };
  visit(called.body, reach, new Set([...scope, ...params, ...declaredBy(called.body)]), inner);
  // A wrapper that passes its factory only to CommonJS and AMD does nothing in a page.
  const values = call.arguments.slice(isIndirect ? 1 : 0);
  const isIdle =
    !inner.live.has(ANYTHING) &&
    params.some((name, index) => isFunction(values[index]) && inner.dead.has(name) && !inner.live.has(name));
  found.fails ||= inner.fails || (isIdle && reach === 'surely');
  for (const list of ['live', 'dead'] as const) for (const name of inner[list]) found[list].add(name);
}
