import type * as Acorn from 'acorn';
import { lazy } from '../../support/lazy.js';

export const acorn = lazy<typeof Acorn>('acorn');

/** The members of acorn's parser that its plugins override, which its typings leave out. */
interface PluginApi {
  type: Acorn.TokenType;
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

function outlineParser(skipping: boolean) {
  const { Parser, tokTypes } = acorn();
  const Base = Parser as unknown as new (options: Acorn.Options, text: string) => PluginApi;
  return class extends Base {
    nodes = 0;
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
      if (!skipping || this.#passive === 0) return super.parseBlock(newScope, node, exitStrict);
      const block = Object.assign(node ?? this.startNode(), { body: [] });
      let depth = 0;
      do {
        if (this.type === tokTypes.braceL || this.type === tokTypes.dollarBraceL) depth++;
        else if (this.type === tokTypes.braceR) depth--;
        else if (this.type === tokTypes.eof) this.unexpected();
        if (depth === 0 && exitStrict) this.strict = false;
        this.next(true);
      } while (depth > 0);
      return this.finishNode(block, 'BlockStatement');
    }
  };
}

export interface Outline {
  readonly statements: readonly Acorn.AnyNode[];
  /** False where the script is so large that these are only its first. */
  readonly isWhole: boolean;
}

/**
 * The statements of a classic script, without the bodies of functions that are only declared or
 * passed on, which are nearly all of a bundle. Null where the text is not a script.
 * @param isCut Whether the text is only the start of its file.
 */
export function outlineOf(text: string, isCut: boolean): Outline | null {
  // Tokens alone can mistake a regular expression for a division, so a failure is tried again in full.
  for (const skipping of [true, false]) {
    const program = { type: 'Program', start: 0, end: 0, body: [], sourceType: 'script' } as Acorn.Program;
    const parser = new (outlineParser(skipping))({ ecmaVersion: 'latest', program }, text);
    try {
      return { statements: parser.parse().body, isWhole: !isCut };
    } catch {
      if (isCut || parser.nodes > MOST_NODES) return { statements: program.body, isWhole: false };
    }
  }
  return null;
}
