import type { AnyNode } from 'acorn';
import { partitionPoint } from '../../support/partition-point.js';
import type { Span } from '../span.js';
import { parseSparsely } from './acorn.js';

/** A syntax node with its ancestors. */
export interface Place {
  readonly node: AnyNode;
  readonly parent: Place | null;
}

/**
 * The nodes whose text contains one of the words, outermost first. Empty if the text does not parse.
 * Other statements are dropped during the parse, which saves memory on a large script.
 */
export function placesMentioning(text: string, words: readonly string[], isModule: boolean): Place[] {
  const offsets = words.flatMap((word) => offsetsOf(word, text)).sort((a, b) => a - b);
  const mentions = ({ start, end }: Span): boolean =>
    (offsets[partitionPoint(offsets, (offset) => offset < start)] ?? end) < end;
  const program = parseSparsely(text, isModule ? 'module' : 'script', mentions);
  const places: Place[] = [];
  // No recursion, since a minifier makes chains of many thousand operators.
  const pending: Place[] = program ? [{ node: program, parent: null }] : [];
  for (let parent = pending.pop(); parent; parent = pending.pop()) {
    places.push(parent);
    for (const node of childrenOf(parent.node).reverse()) if (mentions(node)) pending.push({ node, parent });
  }
  return places;
}

export function offsetsOf(word: string, text: string): number[] {
  const offsets = [];
  for (let at = text.indexOf(word); at >= 0; at = text.indexOf(word, at + 1)) offsets.push(at);
  return offsets;
}

export function childrenOf(node: AnyNode): AnyNode[] {
  return Object.values(node)
    .flat()
    .filter((value): value is AnyNode => typeof (value as AnyNode | null)?.type === 'string');
}
