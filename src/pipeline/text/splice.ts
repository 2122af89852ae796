import type * as Magic from 'magic-string';
import { lazy } from '../../support/lazy.js';
import type { Span } from '../../syntax/span.js';
import { CopiedText, isCompiled, MappedText } from './mapped-text.js';
import { TracedText } from './traced-text.js';

const magic = lazy<typeof Magic>(() => require('magic-string'));

/** The name is what tells replaced text from copied text in the map. */
const REPLACED = { storeName: true };

/** A stretch of a text. With `instead`, that is written in its place. */
interface Slice extends Span {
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

/** A text with stretches replaced. They must not overlap. */
export function edit(input: TracedText, edits: readonly Edit[]): TracedText {
  if (edits.length === 0) return input;
  const keepsPlaces = edits.every(
    ({ start, end, instead }) =>
      instead.length === end - start && !input.text.slice(start, end).includes('\n'),
  );
  const editor = new (magic().MagicString)(input.text);
  for (const { start, end, instead } of edits) editor.update(start, end, instead, REPLACED);
  // Composing a second map would take longer than all else that is done for a chunk.
  if (keepsPlaces && isCompiled(input)) return new MappedText(editor.toString(), input.stepMap);
  const makeMap = () => ({ inputs: [input], names: [], mappings: editor.generateDecodedMap().mappings });
  return new CopiedText(editor.toString(), makeMap);
}

/** A line that nobody wrote, and then a text. */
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
  // The line ends between a thousand imports need no map, and would each cost a pass over their file.
  if (typeof part === 'string' || part.start === part.end || textOf(part).trim() === '')
    return { content: new MagicString(textOf(part)) };
  const { of: input, start, end, instead } = part;
  const content = new MagicString(input.text).snip(start, end);
  return { input, content: instead === undefined ? content : content.update(start, end, instead, REPLACED) };
}
