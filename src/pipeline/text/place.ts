import { isAbsolute } from 'node:path';
import { displayPath } from '../../support/paths.js';
import type { SourceText, TracedText } from './traced-text.js';

/** A file on the way from an error back to the user's own source. */
export interface Step {
  /** `reached from` leaves open whether other files lie between. */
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

/** Notes how a source came into the build, for the errors that any later step finds in it. */
export function withChain(source: SourceText, chain: () => readonly Step[]): SourceText {
  chains.set(source, chain);
  return source;
}

/** The same, where only the listed source is known. */
export function reachedFrom(name: string, source: SourceText): SourceText {
  return withChain(source, () => [{ how: 'reached from', name }]);
}

/** The chain of a file that is imported at this place. */
export function importedAt(place: Place | null): Step[] {
  if (!place) return [];
  const { name, line, column, chain } = place;
  return [{ how: 'imported by', name, line, column }, ...chain];
}

/** A line and column as an engine reports them for a source. */
export function placeIn(source: SourceText, line: number, column: number): Place {
  const lineText = source.text
    .slice(source.offsetAt(line - 1, 0), source.offsetAt(line, 0))
    .replace(/[\r\n\u2028\u2029]+$/, '');
  return { name: source.name, line, column, lineText, chain: chains.get(source)?.() ?? [] };
}

/**
 * Where the text at an offset was written. Text that a step added counts as the end of what precedes it.
 * Null where nobody wrote any of that.
 */
export function placeAt(text: TracedText, offset: number): Place | null {
  let origin = text.trace(offset);
  for (let back = offset - 1; !origin && back >= 0; back--) origin = text.trace(back);
  if (!origin) return null;
  const { line, column } = origin.source.positionAt(origin.offset);
  return placeIn(origin.source, line + 1, column + 1);
}

/** The same for a line and column of the text, which count from 0. */
export function placeAtLine(text: TracedText, line: number, column: number): Place | null {
  return placeAt(text, text.offsetAt(line, column));
}
