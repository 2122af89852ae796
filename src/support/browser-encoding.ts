import { decode, readsAsUtf8 } from './decode-text.js';
import { declaredLabel } from './encodings.js';

/** Only this many bytes at the start of a file are checked. */
export const MAX_CHECKED_BYTES = 4 * 1024 * 1024;

/**
 * A warning if browsers may misread the encoding of a file that is served unchanged. Otherwise null.
 * @param start The file's bytes, or only the first of them if `size` is larger.
 */
export function misreadByBrowsers(
  name: string,
  start: Uint8Array,
  isModule: boolean,
  size: number,
): string | null {
  const bytes = wholeCharacters(start, size);
  if (declaredLabel(bytes) === null && readsAsUtf8(bytes)) return null;
  const { encoding, doubt } = decode(bytes);
  const fix = 'Its bytes are never changed, so replace it with a copy in UTF-8.';
  if (doubt)
    return `${name}:${doubt.line}:${doubt.column}: ${doubt.cause}, so browsers may garble it. ${fix}`;
  const isRead = isModule ? encoding === 'utf-8' : !encoding.startsWith('utf-32');
  return isRead ? null : `${name}:1:1: browsers cannot read this file in ${encoding}. ${fix}`;
}

/** Trims the first bytes of a file so that they do not end inside a multi-byte character. */
export function wholeCharacters(start: Uint8Array, size: number): Uint8Array {
  if (start.length === size || start[0] === 0xff || start[0] === 0xfe) return start;
  // Apart from UTF-16 and UTF-32, no encoding uses a byte below 0x30 inside a multi-byte character.
  return start.subarray(0, start.findLastIndex((byte) => byte < 0x30) + 1);
}
