import type * as Magic from 'magic-string';
import { lazy } from '../../support/lazy.js';
import type { Span } from '../../syntax/span.js';
import { CopiedText, isCompiled, MappedText } from './mapped-text.js';
import { TracedText } from './traced-text.js';

const magic = lazy<typeof Magic>(() => require('magic-string'));

/** Gives a replacement's segment a name. `MappedText` tells replaced text from copied text by that. */
const REPLACED = { storeName: true };

/** A range of a text. If `instead` is given, it replaces the range. */
interface Slice extends Span {
  readonly of: TracedText;
  readonly instead?: string;
}

export type Part = string | TracedText | Slice;

export interface Edit extends Span {
  readonly instead: string;
}

/** Concatenates the parts. Each can still be traced to its source. */
export function splice(parts: readonly Part[]): TracedText {
  if (parts.length === 1 && parts[0] instanceof TracedText) return parts[0];
  return new CopiedText(parts.map(textOf).join(''), () => {
    const bundle = new (magic().Bundle)({ separator: '' });
    const inputs = parts.map((part, index) => {
      const { input, content } = editorOf(part);
      bundle.addSource({ content, filename: `part ${index}` });
      return input;
    });
    return { inputs, names: [], mappings: bundle.generateDecodedMap().mappings };
  });
}

/** Replaces ranges of a text. They must not overlap. */
export function edit(input: TracedText, edits: readonly Edit[]): TracedText {
  if (edits.length === 0) return input;
  const keepsPlaces = edits.every(
    ({ start, end, instead }) =>
      instead.length === end - start && !input.text.slice(start, end).includes('\n'),
  );
  const editor = new (magic().MagicString)(input.text);
  for (const { start, end, instead } of edits) editor.update(start, end, instead, REPLACED);
  // No position has moved, so the map is reused. Composing a second one would be the slowest step for a chunk.
  if (keepsPlaces && isCompiled(input)) return new MappedText(editor.toString(), input.stepMap);
  const makeMap = () => ({ inputs: [input], names: [], mappings: editor.generateDecodedMap().mappings });
  return new CopiedText(editor.toString(), makeMap);
}

/** Puts a generated line before a text. */
export function withFirstLine(line: string, input: TracedText): TracedText {
  if (!isCompiled(input)) return splice([`${line}\n`, input]);
  return new MappedText(`${line}\n${input.text}`, () => {
    const { mappings, ...rest } = input.stepMap();
    return { ...rest, mappings: typeof mappings === 'string' ? `;${mappings}` : [[], ...mappings] };
  });
}

function textOf(part: Part): string {
  if (typeof part === 'string') return part;
  if (part instanceof TracedText) return part.text;
  return part.instead ?? part.of.text.slice(part.start, part.end);
}

function editorOf(part: Part): { input?: TracedText; content: Magic.MagicString } {
  const { MagicString } = magic();
  if (part instanceof TracedText) return { input: part, content: new MagicString(part.text) };
  // Whitespace is not mapped. Each slice costs a pass over its file, and there may be a thousand between imports.
  if (typeof part === 'string' || part.start === part.end || textOf(part).trim() === '')
    return { content: new MagicString(textOf(part)) };
  const { of: input, start, end, instead } = part;
  const content = new MagicString(input.text).snip(start, end);
  return { input, content: instead === undefined ? content : content.update(start, end, instead, REPLACED) };
}
