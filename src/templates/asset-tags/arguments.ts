import { quote } from '../../support/errors.js';
import { type AssetCall, functionCall, invalidTag, type TagName, tagCall } from './call.js';
import type { Word } from './words.js';

const CONSTANTS = new Map<string, unknown>(
  Object.entries({ true: true, false: false, null: null, none: null }),
);
const MAX_DEPTH = 32;

/** Reads a tag's arguments, which are all the words from `start` on. */
export function readTag(tag: TagName, words: readonly Word[], start = 0): AssetCall {
  const { values, named } = readArguments(tag, words, start, null);
  return tagCall(tag, values, named);
}

/** Reads a function's arguments. `start` is the word after its opening bracket. */
export function readFunction(tag: TagName, words: readonly Word[], start: number): AssetCall {
  const { values, named } = readArguments(tag, words, start, ')');
  return functionCall(tag, [...values, named]);
}

/** Reads literal arguments, with or without commas. Assetic's tags have none, which neither engine's parser accepts. */
function readArguments(tag: TagName, words: readonly Word[], start: number, end: string | null) {
  let next = start;
  return list(end, 0);

  function take(...signs: readonly string[]): boolean {
    const word = words[next];
    const found = word?.kind === 'sign' && signs.includes(word.value);
    if (found) next++;
    return found;
  }

  function list(closer: string | null, depth: number): { values: unknown[]; named: Record<string, unknown> } {
    const values: unknown[] = [];
    const named: [string, unknown][] = [];
    while (closer === null ? next < words.length : !take(closer)) {
      if (take(',')) continue;
      const word = words[next++];
      if (word && word.kind !== 'sign' && take('=', ':')) named.push([word.value, value(depth)]);
      else {
        next--;
        values.push(value(depth));
      }
    }
    return { values, named: Object.fromEntries(named) };
  }

  function value(depth: number): unknown {
    if (depth < MAX_DEPTH && take('[')) return list(']', depth + 1).values;
    if (depth < MAX_DEPTH && take('{')) return list('}', depth + 1).named;
    const word = words[next++];
    if (!word) throw invalidTag(tag, 'ends in the middle of its arguments. Complete them.');
    if (word.kind === 'string') return word.value;
    const constant = word.kind === 'name' ? CONSTANTS.get(word.value.toLowerCase()) : undefined;
    if (constant !== undefined) return constant;
    throw invalidTag(
      tag,
      `takes only literals, but has ${quote(word.value)}. The build reads the tag without rendering the template, so write the value in quotes.`,
    );
  }
}
