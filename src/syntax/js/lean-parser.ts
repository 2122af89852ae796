import type * as Acorn from 'acorn';

/** The fields of acorn's nodes that this file reads. */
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

/** acorn needs these nodes later, to check whether they are valid assignment targets. */
const TARGETS = /^(?:Identifier|(?:Member|Chain|Assignment|Array|Object)Expression)$/;

/** Replaces acorn's array of a scope's names. acorn searches it for each declaration, which takes quadratic time. */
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

/** These statements are always kept, since they decide whether other statements run. */
const CONTROL = /^(?:If|Block|Return|Throw)Statement$/;

/** A parser that replaces each unwanted statement with an empty one. */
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
 * A parser that finds the same syntax errors as acorn, but drops each node once it has been checked.
 * A full syntax tree takes about 50 times the memory of its text.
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
      // acorn needs the key to refuse a second `__proto__`.
      return node.value === value && (node.key?.name ?? node.key?.value) !== '__proto__' ? property : node;
    }
  }
  return Lean as unknown as typeof Acorn.Parser;
}
