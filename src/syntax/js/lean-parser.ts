import type * as Acorn from 'acorn';

/** What is read of acorn's nodes here. */
interface Node {
  type: string;
  start: number;
  readonly key?: { readonly name?: string; readonly value?: unknown };
  readonly value?: Node;
  readonly elements?: readonly (Node | null)[];
  readonly properties?: readonly Node[];
}

/** Methods that acorn does not document, which is why package.json pins its version. */
interface Internals {
  readonly input: string;
  readonly lastTokStart: number;
  readonly lastTokEnd: number;
  eat(token: Acorn.TokenType): boolean;
  enterScope(flags: number): void;
  currentScope(): Record<'var' | 'lexical' | 'functions', unknown>;
  parseStatement(...given: unknown[]): Node;
  parseExpression(...given: unknown[]): Node;
  parseMaybeAssign(...given: unknown[]): Node;
  parseProperty(...given: unknown[]): Node;
}

/** What may still turn out to be the target of an assignment, or is refused as one by its type. */
const TARGETS = /^(?:Identifier|(?:Member|Chain|Assignment|Array|Object)Expression)$/;

/** Stands in for acorn's list of a scope's names, which it searches from the start for each new one. */
class Names extends Set<string> {
  0: string | undefined;

  push(name: string): void {
    this[0] ??= name;
    this.add(name);
  }

  indexOf(name: string): number {
    return this.has(name) ? 0 : -1;
  }
}

function withQuickScopes(Parser: typeof Acorn.Parser): new (...given: unknown[]) => Internals {
  return class extends (Parser as unknown as new () => Internals) {
    override enterScope(flags: number): void {
      super.enterScope(flags);
      Object.assign(this.currentScope(), { var: new Names(), lexical: new Names(), functions: new Names() });
    }
  };
}

/** These show whether the statements after them run. */
const CONTROL = /^(?:If|Block|Return|Throw)Statement$/;

/** A parser that puts an empty statement in place of each that is not wanted. */
export function sparseParser(
  { Parser }: typeof Acorn,
  wanted: (statement: Acorn.Node) => boolean,
): typeof Acorn.Parser {
  const empty = { type: 'EmptyStatement', start: 0, end: 0 };
  class Sparse extends withQuickScopes(Parser) {
    override parseStatement(...given: unknown[]): Node {
      const isExported = this.input.slice(this.lastTokStart, this.lastTokEnd) === 'export';
      const node = super.parseStatement(...given);
      return isExported || CONTROL.test(node.type) || wanted(node as Acorn.Node) ? node : empty;
    }
  }
  return Sparse as unknown as typeof Acorn.Parser;
}

/**
 * A parser that finds the same mistakes, but lets go of each node that it need not look at again.
 * A whole tree takes some fifty times the room of its text.
 */
export function leanParser({ Parser, tokTypes }: typeof Acorn): typeof Acorn.Parser {
  const statement: Node = { type: 'EmptyStatement', start: 0 };
  const value: Node = { type: 'Literal', start: 0 };
  const property = { type: 'Property', kind: 'init', computed: true, start: 0, key: {}, value };
  const dropped = ({ start }: Node): Node => {
    value.start = start;
    return value;
  };

  class Lean extends withQuickScopes(Parser) {
    override parseStatement(...given: unknown[]): Node {
      const isExported = this.input.slice(this.lastTokStart, this.lastTokEnd) === 'export';
      const node = super.parseStatement(...given);
      return isExported ? node : statement;
    }

    override parseExpression(...given: unknown[]): Node {
      let node = this.parseMaybeAssign(...given);
      while (this.eat(tokTypes.comma)) node = dropped(this.parseMaybeAssign(...given));
      return node;
    }

    override parseMaybeAssign(...given: unknown[]): Node {
      const node = super.parseMaybeAssign(...given);
      const holdsValue = node.elements?.includes(value) || node.properties?.includes(property);
      return TARGETS.test(node.type) && !holdsValue ? node : dropped(node);
    }

    override parseProperty(...given: unknown[]): Node {
      const node = super.parseProperty(...given);
      // A second `__proto__` is a mistake.
      return node.value === value && (node.key?.name ?? node.key?.value) !== '__proto__' ? property : node;
    }
  }
  return Lean as unknown as typeof Acorn.Parser;
}
