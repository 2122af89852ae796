import { unless } from './errors.js';

/** Browsers look for `@charset` in this many bytes. */
const DECLARATION_BYTES = 1024;

const MARKS: readonly (readonly [bytes: string, encoding: string])[] = [
  ['\xEF\xBB\xBF', 'utf-8'],
  ['\xFF\xFE\0\0', 'utf-32le'],
  ['\0\0\xFE\xFF', 'utf-32be'],
  ['\xFF\xFE', 'utf-16le'],
  ['\xFE\xFF', 'utf-16be'],
];

// Browsers take `@charset` only in exactly this spelling, before they read any token (CSS Syntax, 3.2).
const DECLARATION = /^(@charset "(?=[^"]*";)|<\?xml\s[^>]*?\bencoding\s*=\s*["'](?=[^"']*["']))([^"']*)/;

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The encoding that a byte-order mark stands for. */
export function markedEncoding(bytes: Uint8Array): string | null {
  const start = asBuffer(bytes).toString('latin1', 0, 4);
  return MARKS.find(([mark]) => start.startsWith(mark))?.[1] ?? null;
}

/** The label in the `@charset` rule or XML declaration that a file opens with. */
export function declaredLabel(bytes: Uint8Array): string | null {
  if (bytes[0] !== 0x40 && bytes[0] !== 0x3c) return null;
  return DECLARATION.exec(asBuffer(bytes).toString('latin1', 0, DECLARATION_BYTES))?.[2] ?? null;
}

/** The encoding for a label of the Encoding Standard. Null where Node knows none. */
export function encodingOf(label: string): string | null {
  const encoding = unless(['ERR_ENCODING_NOT_SUPPORTED'], () => new TextDecoder(label).encoding);
  // The label was readable as ASCII, so the file cannot be UTF-16.
  return encoding?.startsWith('utf-16') ? 'utf-8' : (encoding ?? null);
}

/** Changes a text's `@charset` or XML declaration to UTF-8, the encoding that it will be saved in. */
export function declaringUtf8(text: string): string {
  const [whole, opening, label] = DECLARATION.exec(text.slice(0, DECLARATION_BYTES)) ?? [];
  if (whole === undefined || label?.toLowerCase() === 'utf-8') return text;
  return `${opening}UTF-8${text.slice(whole.length)}`;
}

/** Decodes bytes in a given encoding. Invalid bytes become U+FFFD, or throw if `fatal` is true. */
export function decodeAs(encoding: string, bytes: Uint8Array, fatal = false): string {
  if (encoding.startsWith('utf-32')) return decodeUtf32(asBuffer(bytes), encoding === 'utf-32le');
  // The Encoding Standard decodes GBK as gb18030, but Node does not.
  const decoder = new TextDecoder(encoding === 'gbk' ? 'gb18030' : encoding, { fatal });
  // Outside a stream, Node 20 reads windows-1252 as Latin-1.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

function decodeUtf32(bytes: Buffer, littleEndian: boolean): string {
  const units = Buffer.allocUnsafe(bytes.length + 2);
  let length = 0;
  for (let at = 4; at < bytes.length; at += 4) {
    const isWhole = at + 4 <= bytes.length;
    const point = isWhole ? bytes[littleEndian ? 'readUInt32LE' : 'readUInt32BE'](at) : 0xfffd;
    length += units.write(String.fromCodePoint(point > 0x10ffff ? 0xfffd : point), length, 'utf16le');
  }
  return units.toString('utf16le', 0, length);
}
