import { isAscii, isUtf8 } from 'node:buffer';
import { asBuffer, declaredLabel, decodeAs, encodingOf, markedEncoding } from './encodings.js';
import { quote, unless } from './errors.js';

/** The first place where a text's encoding had to be guessed. */
export interface Doubt {
  readonly line: number;
  readonly column: number;
  /** What is wrong with the bytes. */
  readonly cause: string;
  /** How the bytes were decoded instead. */
  readonly reading: string;
}

export interface DecodedText {
  readonly text: string;
  readonly encoding: string;
  /** False where nothing names the encoding. */
  readonly isDeclared: boolean;
  readonly doubt: Doubt | null;
}

/**
 * Decodes a text file. Its byte-order mark decides the encoding, then `@charset` or an XML declaration, and the
 * default is UTF-8. If the bytes do not fit that encoding, the result is a guess and has a `doubt`.
 * @param fallback The encoding of undeclared bytes that are not UTF-8, such as that of the importing stylesheet.
 */
export function decode(data: Uint8Array, fallback: string | null = null): DecodedText {
  const bytes = asBuffer(data);
  const marked = markedEncoding(bytes);
  if (marked) return asDeclared(marked, bytes);
  const [first, second] = bytes;
  if ((first && second === 0) || (first === 0 && second)) {
    const encoding = first ? 'utf-16le' : 'utf-16be';
    const cause = 'this file has zero bytes and no byte-order mark';
    const doubt = { line: 1, column: 1, cause, reading: 'was read as UTF-16' };
    return { text: decodeAs(encoding, bytes), encoding, isDeclared: false, doubt };
  }

  const label = declaredLabel(bytes) ?? (fallback === null || looksLikeUtf8(bytes) ? null : fallback);
  const declared = label === null ? null : encodingOf(label);
  if (declared) return asDeclared(declared, bytes);
  const guessed = isUtf8(bytes) ? asUtf8(bytes, false) : withStrayBytes(bytes, false);
  if (label === null || isAscii(bytes)) return guessed;
  const cause = `the encoding ${quote(label)} is not known`;
  const reading = `the file was read as ${guessed.encoding}`;
  return { ...guessed, doubt: doubtAtNonAscii(guessed.text, cause, reading) };
}

/** Like `decode`, but returns only the text and warns if the encoding is a guess. */
export function decodeText(bytes: Uint8Array, name: string, warn: (message: string) => void): string {
  const { text, doubt } = decode(bytes);
  if (doubt) warn(describeDoubt(name, doubt));
  return text;
}

export function describeDoubt(name: string, { line, column, cause, reading }: Doubt): string {
  const fix = /\.(?:css|s[ac]ss|less|styl)$/i.test(name)
    ? 'Save the file as UTF-8, or name its true encoding at its very start, as in @charset "windows-1251";'
    : 'Save the file as UTF-8.';
  return `${name}:${line}:${column}: ${cause}, and ${reading}. ${fix}`;
}

/** Whether decoding the bytes as UTF-8 gives the same text as `decode`, apart from a byte-order mark. */
export function readsAsUtf8(bytes: Uint8Array): boolean {
  if (!isUtf8(bytes) || bytes[0] === 0 || bytes[1] === 0) return false;
  return declaredLabel(bytes) === null || decode(bytes).text === asBuffer(bytes).toString();
}

function looksLikeUtf8(bytes: Buffer): boolean {
  return !isAscii(bytes) && isUtf8(bytes);
}

function asUtf8(bytes: Buffer, isDeclared: boolean): DecodedText {
  return { text: bytes.toString().replace(/^\uFEFF+/, ''), encoding: 'utf-8', isDeclared, doubt: null };
}

function asDeclared(encoding: string, bytes: Buffer): DecodedText {
  if (encoding === 'utf-8') return isUtf8(bytes) ? asUtf8(bytes, true) : withStrayBytes(bytes, true);
  const valid = unless(['ERR_ENCODING_INVALID_ENCODED_DATA'], () => decodeAs(encoding, bytes, true));
  const text = valid ?? decodeAs(encoding, bytes);
  let doubt: Doubt | null = null;
  if (looksLikeUtf8(bytes)) {
    // An editor that converts a file to UTF-8 leaves its old declaration in place.
    doubt = doubtAtNonAscii(
      text,
      `this looks like UTF-8, but the file declares ${encoding}`,
      'was read as that',
    );
  } else if (valid === undefined) {
    doubt = doubtAt(text, text.indexOf('\uFFFD'), `these bytes are not ${encoding}`, 'were read as "\uFFFD"');
  }
  return { text, encoding, isDeclared: true, doubt };
}

/** A multi-byte UTF-8 sequence, in bytes that were read as Latin-1 (RFC 3629, 4). */
const SEQUENCE =
  /[\xC2-\xDF][\x80-\xBF]|(?:\xE0[\xA0-\xBF]|\xED[\x80-\x9F]|[\xE1-\xEC\xEE\xEF][\x80-\xBF])[\x80-\xBF]|(?:\xF0[\x90-\xBF]|[\xF1-\xF3][\x80-\xBF]|\xF4[\x80-\x8F])[\x80-\xBF]{2}/g;
/** In Windows-1252, a word's last letter and its punctuation can form such a sequence by chance, as in „Spaß“. */
const BY_CHANCE = /^[A-Za-z][\xC9-\xE1\xE3-\xEE][\x80-\xBF]+(?![A-Za-z\x80-\xBF\xC2-\xF4])/;

/** Decodes invalid UTF-8 as Windows-1252. If the file also has real UTF-8 sequences, those are kept. */
function withStrayBytes(bytes: Buffer, isDeclared: boolean): DecodedText {
  const raw = bytes.toString('latin1');
  const single = decodeAs('windows-1252', bytes);
  const hasUtf8 = isDeclared || showsUtf8(raw);
  const units = Buffer.allocUnsafe(hasUtf8 ? 2 * bytes.length : 0);
  let [length, done] = [0, markedEncoding(bytes) ? 3 : 0];
  let stray = hasUtf8 ? -1 : raw.search(/[\x80-\xFF]/);
  const copySingleUpTo = (end: number): void => {
    const at = stray < 0 ? raw.slice(done, end).search(/[\x80-\xFF]/) : -1;
    if (at >= 0) stray = length / 2 + at;
    length += units.write(single.slice(done, end), length, 'utf16le');
  };
  for (const { index, 0: sequence } of hasUtf8 ? raw.matchAll(SEQUENCE) : []) {
    if (index < done) continue;
    copySingleUpTo(index);
    done = index + sequence.length;
    length += units.write(bytes.toString('utf8', index, done), length, 'utf16le');
  }
  if (hasUtf8) copySingleUpTo(bytes.length);

  const text = hasUtf8 ? units.toString('utf16le', 0, length) : single;
  const doubt = doubtAt(
    text,
    stray,
    'this byte is not UTF-8',
    `was read as the ${quote(text[stray])} of Windows-1252`,
  );
  return { text, encoding: hasUtf8 ? 'utf-8' : 'windows-1252', isDeclared, doubt };
}

function showsUtf8(raw: string): boolean {
  for (const { index } of raw.matchAll(SEQUENCE))
    if (index === 0 || !BY_CHANCE.test(raw.slice(index - 1, index + 5))) return true;
  return false;
}

function doubtAtNonAscii(text: string, cause: string, reading: string): Doubt {
  return doubtAt(text, text.search(/[\x80-\uFFFF]/), cause, reading);
}

function doubtAt(text: string, offset: number, cause: string, reading: string): Doubt {
  let [line, start] = [1, 0];
  for (const { index, 0: end } of text.slice(0, offset).matchAll(/\r\n?|\n/g)) {
    line++;
    start = index + end.length;
  }
  return { line, column: offset - start + 1, cause, reading };
}
