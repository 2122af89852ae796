import type * as Magic from 'magic-string';
import { lazy } from '../../support/lazy.js';
import type { Span } from '../../syntax/span.js';
import { MappedText, type StepMap } from './mapped-text.js';
import { GeneratedText, TracedText } from './traced-text.js';

const magic = lazy<typeof Magic>(() => require('magic-string'));

/** A stretch of a text. With `instead`, that is written in its place. */
export interface Slice extends Span {
  readonly of: TracedText;
  readonly instead?: string;
}

export type Part = string | TracedText | Slice;

export interface Edit extends Span {
  readonly instead: string;
}

/** The parts one after the other. Each still leads to where it came from. */
export function splice(parts: readonly Part[]): TracedText {
  if (parts.length === 1 && parts[0] instanceof TracedText) return parts[0];
  const slices = parts.map(sliceOf).filter((slice) => textOf(slice) !== '');
  return new MappedText(slices.map(textOf).join(''), () => mapOfSlices(slices));
}

/** A text with stretches replaced. They must not overlap. */
export function edit(input: TracedText, edits: readonly Edit[]): TracedText {
  if (edits.length === 0) return input;
  const editor = new (magic().MagicString)(input.text);
  for (const { start, end, instead } of edits) editor.update(start, end, instead);
  return new MappedText(editor.toString(), () => {
    markWords(editor, { start: 0, end: input.text.length });
    return { inputs: [input], names: [], mappings: editor.generateDecodedMap().mappings, isCopy: true };
  });
}

function sliceOf(part: Part): Slice {
  if (typeof part === 'string') return sliceOf(new GeneratedText(part));
  if (part instanceof TracedText) return { of: part, start: 0, end: part.text.length };
  // The line ends between a thousand imports need no map, and would each cost a pass over their file.
  return part.start === part.end || textOf(part).trim() === '' ? sliceOf(textOf(part)) : part;
}

function textOf({ of: input, start, end, instead }: Slice): string {
  return instead ?? input.text.slice(start, end);
}

function mapOfSlices(slices: readonly Slice[]): StepMap {
  const { Bundle, MagicString } = magic();
  const bundle = new Bundle({ separator: '' });
  for (const [index, { of: input, start, end, instead }] of slices.entries()) {
    const content = new MagicString(input.text).snip(start, end);
    if (instead === undefined) markWords(content, { start, end });
    else content.update(start, end, instead);
    bundle.addSource({ content, filename: `slice ${index}` });
  }
  const { mappings } = bundle.generateDecodedMap();
  return { inputs: slices.map((slice) => slice.of), names: [], mappings, isCopy: true };
}

/** Gives each word and sign a segment. The option `hires` gives each space one too, and doubles a map's size. */
function markWords(editor: Magic.MagicString, { start, end }: Span): void {
  const text = editor.original.slice(start, end);
  const word = /[\w$\u0080-\uffff]+|\S/g;
  for (let found = word.exec(text); found; found = word.exec(text))
    editor.addSourcemapLocation(start + found.index);
}
