import { decode, readsAsUtf8 } from './decode-text.js';
import { declaredLabel } from './encodings.js';

/** Of a larger file, only this much is looked at. */
export const MAX_CHECKED_BYTES = 4 * 1024 * 1024;

/**
 * A warning for a text file that goes to browsers as it is, and whose text they may misread.
 * @param start The file, or its first bytes where `size` is larger.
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

/** The first bytes of a file, without a character that the cut may have split. */
export function wholeCharacters(start: Uint8Array, size: number): Uint8Array {
  if (start.length === size || start[0] === 0xff || start[0] === 0xfe) return start;
  // No encoding has a byte below "0" inside a character.
  return start.subarray(0, start.findLastIndex((byte) => byte < 0x30) + 1);
}
