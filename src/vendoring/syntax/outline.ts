import type * as Acorn from 'acorn';
import { lazy } from '../../support/lazy.js';

export const acorn = lazy<typeof Acorn>(() => require('acorn'));

/** The members of acorn's parser that its plugins override, which its typings leave out. */
interface PluginApi {
  type: Acorn.TokenType;
  start: number;
  strict: boolean;
  next(ignoreEscapes?: boolean): void;
  unexpected(): never;
  startNode(): Acorn.Node;
  finishNode(node: Acorn.Node, type: string): Acorn.Node;
  parse(): Acorn.Program;
  parseBlock(newScope?: boolean, node?: Acorn.Node, exitStrict?: boolean): Acorn.Node;
  parseExprList(...args: unknown[]): unknown;
  parseObj(...args: unknown[]): unknown;
  parseClass(...args: unknown[]): unknown;
  parseFunctionStatement(...args: unknown[]): unknown;
}

// A tree takes many times the room of its text. What a script is shows long before this many nodes.
const MOST_NODES = 200_000;

function defineParser() {
  const { Parser, tokTypes } = acorn();
  const Base = Parser as unknown as new (options: Acorn.Options, text: string) => PluginApi;
  return class extends Base {
    skipping = true;
    nodes = 0;
    /** Where the body that is being skipped starts. */
    skippedFrom: number | null = null;
    #passive = 0;

    #passively(parse: () => unknown): unknown {
      this.#passive++;
      const node = parse();
      this.#passive--;
      return node;
    }
    override parseExprList(...args: unknown[]): unknown {
      return this.#passively(() => super.parseExprList(...args));
    }
    override parseObj(...args: unknown[]): unknown {
      return this.#passively(() => super.parseObj(...args));
    }
    override parseClass(...args: unknown[]): unknown {
      return this.#passively(() => super.parseClass(...args));
    }
    override parseFunctionStatement(...args: unknown[]): unknown {
      return this.#passively(() => super.parseFunctionStatement(...args));
    }

    override finishNode(node: Acorn.Node, type: string): Acorn.Node {
      if (++this.nodes > MOST_NODES) this.unexpected();
      return super.finishNode(node, type);
    }

    override parseBlock(newScope?: boolean, node?: Acorn.Node, exitStrict?: boolean): Acorn.Node {
      if (!this.skipping || this.#passive === 0) return super.parseBlock(newScope, node, exitStrict);
      const block = Object.assign(node ?? this.startNode(), { body: [] });
      this.skippedFrom = this.start;
      let depth = 0;
      do {
        if (this.type === tokTypes.braceL || this.type === tokTypes.dollarBraceL) depth++;
        else if (this.type === tokTypes.braceR) depth--;
        else if (this.type === tokTypes.eof) this.unexpected();
        if (depth === 0 && exitStrict) this.strict = false;
        this.next(true);
      } while (depth > 0);
      this.skippedFrom = null;
      return this.finishNode(block, 'BlockStatement');
    }
  };
}

export interface Outline {
  readonly statements: readonly Acorn.AnyNode[];
  /** False where the script is so large that these are only its first. */
  readonly isWhole: boolean;
}

let OutlineParser: ReturnType<typeof defineParser> | undefined;

function parse(text: string, skipping: boolean) {
  OutlineParser ??= defineParser();
  // Given a program, acorn adds to it, so that what came before an error is not lost.
  const program: Acorn.Program = { type: 'Program', start: 0, end: 0, body: [], sourceType: 'script' };
  const parser = Object.assign(new OutlineParser({ ecmaVersion: 'latest', program }, text), { skipping });
  try {
    return { parser, statements: parser.parse().body, isWhole: true };
  } catch {
    return { parser, statements: program.body, isWhole: false };
  }
}

/**
 * The statements of a classic script, without the bodies of functions that are only declared or
 * passed on, which are nearly all of a bundle. Null where the text is not a script.
 * @param isCut Whether the text is only the start of its file.
 */
export function outlineOf(text: string, isCut: boolean): Outline | null {
  if (isCut) return outlineOfStart(text);
  // Tokens alone can mistake a regular expression for a division, so a failure is tried again in full.
  for (const skipping of [true, false]) {
    const { parser, statements, isWhole } = parse(text, skipping);
    if (isWhole || parser.nodes > MOST_NODES) return { statements, isWhole };
  }
  return null;
}

/** The same for a script's start. Where that ends inside a wrapper's factory, the wrapper is closed, and so counts. */
export function outlineOfStart(text: string): Outline {
  const { parser, statements } = parse(text, true);
  for (const ending of parser.skippedFrom === null ? [] : ['{})', '{}))']) {
    const closed = parse(text.slice(0, parser.skippedFrom as number) + ending, true);
    if (closed.isWhole) return { statements: closed.statements, isWhole: false };
  }
  return { statements, isWhole: false };
}
