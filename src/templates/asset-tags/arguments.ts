import { quote } from '../../support/errors.js';
import { type AssetCall, functionCall, invalidTag, type TagName, tagCall } from './call.js';

/** A token of a template's code. The `value` of a string is without its quotes. */
export interface Word {
  readonly kind: 'string' | 'name' | 'sign';
  readonly value: string;
  readonly offset: number;
}

const CONSTANTS = new Map<string, unknown>(
  Object.entries({ true: true, false: false, null: null, none: null }),
);
const MAX_DEPTH = 32;

/** Reads literal arguments, with or without commas. Neither engine's own parser takes them without. */
export class ArgumentReader {
  readonly #tag: TagName;
  readonly #words: readonly Word[];
  #next: number;

  constructor(tag: TagName, words: readonly Word[], start = 0) {
    this.#tag = tag;
    this.#words = words;
    this.#next = start;
  }

  /** All the words, as a tag's arguments. */
  readTag(): AssetCall {
    const { values, named } = this.#list(null, 0);
    return tagCall(this.#tag, values, named);
  }

  /** The words after an opening bracket, as a function's arguments. */
  readFunction(): AssetCall {
    const { values, named } = this.#list(')', 0);
    return functionCall(this.#tag, [...values, named]);
  }

  #take(...signs: readonly string[]): boolean {
    const word = this.#words[this.#next];
    const found = word?.kind === 'sign' && signs.includes(word.value);
    if (found) this.#next++;
    return found;
  }

  #list(closer: string | null, depth: number): { values: unknown[]; named: Record<string, unknown> } {
    const values: unknown[] = [];
    const named: [string, unknown][] = [];
    while (closer === null ? this.#next < this.#words.length : !this.#take(closer)) {
      if (this.#take(',')) continue;
      const word = this.#words[this.#next++];
      if (word && word.kind !== 'sign' && this.#take('=', ':')) named.push([word.value, this.#value(depth)]);
      else {
        this.#next--;
        values.push(this.#value(depth));
      }
    }
    return { values, named: Object.fromEntries(named) };
  }

  #value(depth: number): unknown {
    if (depth < MAX_DEPTH && this.#take('[')) return this.#list(']', depth + 1).values;
    if (depth < MAX_DEPTH && this.#take('{')) return this.#list('}', depth + 1).named;
    const word = this.#words[this.#next++];
    if (!word) throw invalidTag(this.#tag, 'ends in the middle of its arguments. Complete them.');
    if (word.kind === 'string') return word.value;
    const constant = word.kind === 'name' ? CONSTANTS.get(word.value.toLowerCase()) : undefined;
    if (constant !== undefined) return constant;
    throw invalidTag(
      this.#tag,
      `takes only literals, since the build reads them before any page exists, but has ${quote(word.value)}. Write the value in quotes.`,
    );
  }
}
