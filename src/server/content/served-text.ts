import { MAX_CHECKED_BYTES, misreadByBrowsers, wholeCharacters } from '../../support/browser-encoding.js';
import { decode, readsAsUtf8 } from '../../support/decode-text.js';
import { declaredLabel } from '../../support/encodings.js';
import { displayPath } from '../../support/paths.js';
import { reportWarning } from '../../support/warnings.js';
import { type HashedFile, piecesOf } from './hashed-file.js';
import { needsCharset } from './media-type.js';

/**
 * A file's `Content-Type`, with a warning where browsers may misread its text. A charset in the header
 * overrules a stylesheet's `@charset`, so it has to be the file's own.
 */
export async function checkedContentType(mime: string, file: HashedFile): Promise<string> {
  if (!needsCharset(mime)) return mime;
  const start = await startOf(file);
  const warning = misreadByBrowsers(displayPath(file.path), start, file.path.endsWith('.mjs'), file.size);
  if (warning) reportWarning(warning);
  const charset = charsetOf(wholeCharacters(start, file.size));
  return charset === null ? mime : `${mime.replace(/[;\s]$/, '')}; charset=${charset}`;
}

async function startOf(file: HashedFile): Promise<Uint8Array> {
  if (file.bytes) return file.bytes.subarray(0, MAX_CHECKED_BYTES);
  const pieces: Uint8Array[] = [];
  for await (const piece of piecesOf(file, 0, Math.min(file.size, MAX_CHECKED_BYTES))) pieces.push(piece);
  return Buffer.concat(pieces);
}

/** Null for a legacy encoding that the file does not declare. Browsers then use that of the page or the importer. */
function charsetOf(bytes: Uint8Array): string | null {
  if (declaredLabel(bytes) === null && readsAsUtf8(bytes)) return 'utf-8';
  const { encoding, isDeclared } = decode(bytes);
  return isDeclared || encoding.startsWith('utf-') ? encoding : null;
}
