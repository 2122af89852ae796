// Adds a field to a JSON file by inserting bytes. The existing bytes stay as they are, in any encoding.
import type { Node } from 'jsonc-parser';
import { decode } from './decode-text.js';
import { markedEncoding } from './encodings.js';
import { jsonc } from './json-file.js';

interface Insertion {
  readonly at: number;
  readonly text: string;
}

/** How a file is laid out. */
interface Layout {
  /** Null where it is all on one line. */
  readonly lineEnd: string | null;
  /** One level of indentation. */
  readonly step: string;
}

/** How an encoding stores an ASCII character: in `width` bytes, with its code in the byte at index `low`. */
interface Units {
  readonly width: number;
  readonly low: number;
}

/**
 * The file with one more field at the end of an object, laid out like those around it.
 * @param bytes A valid JSON object, which may have comments and trailing commas.
 * @param group The lower-case name of the top-level field that holds the object. It is added if it is missing.
 * @param value JSON on one line.
 */
export function withField(bytes: Buffer, group: string, key: string, value: string): Buffer {
  const units = unitsOf(bytes);
  const text = outlineOf(bytes, units);
  const root = jsonc().parseTree(text, [], { allowTrailingComma: true }) as Node;
  const layout = layoutOf(text, root);
  const field = `${JSON.stringify(key)}: ${value}`;
  const holder = root.children?.findLast(
    ({ children }) => String(children?.[0]?.value).trim().toLowerCase() === group,
  )?.children?.[1];
  const insertions = holder
    ? appended(text, holder, [field], layout)
    : appended(text, root, [`"${group}": {`, field, '}'], layout);

  const parts = insertions.flatMap(({ at, text: added }, index) => [
    bytes.subarray((insertions[index - 1]?.at ?? 0) * units.width, at * units.width),
    encode(added, units),
  ]);
  return Buffer.concat([...parts, bytes.subarray((insertions.at(-1)?.at ?? 0) * units.width)]);
}

function unitsOf(bytes: Buffer): Units {
  const [, bits = '8', order] = /^utf-(16|32)(le|be)$/.exec(decode(bytes).encoding) ?? [];
  const width = Number(bits) / 8;
  return { width, low: order === 'be' ? width - 1 : 0 };
}

/** The file with one character per code unit, so that offsets map directly to bytes. JSON's syntax is all ASCII. */
function outlineOf(bytes: Buffer, { width, low }: Units): string {
  const outline = Buffer.alloc(Math.floor(bytes.length / width));
  for (let at = 0; at < outline.length; at++) {
    const unit = low === 0 ? bytes.readUIntLE(at * width, width) : bytes.readUIntBE(at * width, width);
    outline[at] = unit < 0x80 ? unit : 0xff;
  }
  const text = outline.toString('latin1');
  return markedEncoding(bytes) ? text.replace(/^\xFF+/, (mark) => ' '.repeat(mark.length)) : text;
}

function encode(text: string, { width, low }: Units): Buffer {
  const ascii = text.replace(
    /[\x80-\uFFFF]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  const bytes = Buffer.alloc(ascii.length * width);
  for (let at = 0; at < ascii.length; at++) bytes[at * width + low] = ascii.charCodeAt(at);
  return bytes;
}

function lineStart(text: string, offset: number): number {
  return Math.max(text.lastIndexOf('\n', offset), text.lastIndexOf('\r', offset)) + 1;
}

/** The indentation of the line that a node starts on. Line 1 has none, since spaces there may be a byte-order mark. */
function indentOf(text: string, { offset }: Node): string {
  const start = lineStart(text, offset);
  return start === 0 ? '' : (/^[ \t]*/.exec(text.slice(start, offset))?.[0] ?? '');
}

function layoutOf(text: string, root: Node): Layout {
  const [first] = root.children ?? [];
  const isOneLine = first && lineStart(text, root.offset + root.length - 1) <= root.offset;
  return {
    lineEnd: isOneLine ? null : (/\r\n?|\n/.exec(text)?.[0] ?? '\n'),
    step: (first && indentOf(text, first).slice(indentOf(text, root).length)) || '  ',
  };
}

/** @param lines One field, or the three lines of an object with one field. */
function appended(
  text: string,
  object: Node,
  lines: readonly string[],
  { lineEnd, step }: Layout,
): Insertion[] {
  const close = object.offset + object.length - 1;
  const last = object.children?.at(-1);
  const lastEnd = last ? last.offset + last.length : object.offset + 1;
  const closesApart = lineStart(text, close) > lastEnd;
  const startsApart = last !== undefined && lineStart(text, last.offset) > object.offset;
  if (lineEnd === null || (last && !closesApart && !startsApart))
    return [{ at: lastEnd, text: last ? `, ${lines.join(' ')}` : ` ${lines.join(' ')} ` }];

  const indent = last && startsApart ? indentOf(text, last) : indentOf(text, object) + step;
  const added = lines.map((line, index) => lineEnd + indent + (index === 1 ? step : '') + line).join('');
  const rest = text.slice(lastEnd, close);
  const scanner = jsonc().createScanner(rest, true);
  scanner.scan();
  const hasComma = rest.charAt(scanner.getTokenOffset()) === ',';
  // A comment stays beside the field that it follows.
  const at = lastEnd + rest.trimEnd().length;
  return [
    { at: lastEnd, text: last && !hasComma ? ',' : '' },
    { at: endOfLine(text, at, close), text: hasComma ? `${added},` : added },
    { at: close, text: last || closesApart ? '' : lineEnd + indentOf(text, object) },
  ];
}

/** The end of the line, so that trailing spaces stay before the insertion. */
function endOfLine(text: string, offset: number, limit: number): number {
  return offset + Math.max(0, text.slice(offset, limit).search(/[\r\n]/));
}
