import { isAbsolute } from 'node:path';
import { displayPath } from '../../support/paths.js';
import type { SourceText, TracedText } from './traced-text.js';

/** A link in the chain of imports or calls that leads from an error back to the user's own source. */
export interface Step {
  /** With `reached from`, there may be other files in between. */
  readonly how: 'imported by' | 'called from' | 'reached from';
  readonly name: string;
  readonly line?: number;
  readonly column?: number;
}

/** Where an error is. Lines and columns count from 1. */
export interface Place {
  readonly name: string;
  readonly line: number;
  readonly column: number;
  readonly lineText?: string;
  /** Nearest first. */
  readonly chain: readonly Step[];
}

const chains = new WeakMap<SourceText, () => readonly Step[]>();

export function displayName(name: string): string {
  return isAbsolute(name) ? displayPath(name) : name;
}

/** Records which files imported a source, so that a later error in it can list them. */
export function withChain(source: SourceText, chain: () => readonly Step[]): SourceText {
  chains.set(source, chain);
  return source;
}

/** Like `withChain`, when only the entry file is known. */
export function reachedFrom(name: string, source: SourceText): SourceText {
  return withChain(source, () => [{ how: 'reached from', name }]);
}

/** The chain of a file that is imported at this place. */
export function importedAt(place: Place | null): Step[] {
  if (!place) return [];
  const { name, line, column, chain } = place;
  return [{ how: 'imported by', name, line, column }, ...chain];
}

/** The place at a line and column of a source. Both count from 1. */
export function placeIn(source: SourceText, line: number, column: number): Place {
  const lineText = source.text
    .slice(source.offsetAt(line - 1, 0), source.offsetAt(line, 0))
    .replace(/[\r\n\u2028\u2029]+$/, '');
  return { name: source.name, line, column, lineText, chain: chains.get(source)?.() ?? [] };
}

/**
 * Traces an offset back to its original source. Generated text gets the place of the source text before it.
 * Null if there is none.
 */
export function placeAt(text: TracedText, offset: number): Place | null {
  let origin = text.trace(offset);
  for (let back = offset - 1; !origin && back >= 0; back--) origin = text.trace(back);
  if (!origin) return null;
  const { line, column } = origin.source.positionAt(origin.offset);
  return placeIn(origin.source, line + 1, column + 1);
}

/** Like `placeAt`, for a line and column that count from 0. */
export function placeAtLine(text: TracedText, line: number, column: number): Place | null {
  return placeAt(text, text.offsetAt(line, column));
}
