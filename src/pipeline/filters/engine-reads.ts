import { decode, readsAsUtf8 } from '../../support/decode-text.js';
import { AssetryError } from '../../support/errors.js';
import type { BuildContext } from '../build-context.js';
import { formatLocation } from '../text/location.js';
import { sourceOf } from '../text/traced-text.js';

/**
 * Records a file that an engine reads itself, as UTF-8. Warns if it is a stylesheet in another encoding.
 * @throws {AssetryError} `ERR_COMPILE_FAILED` for UTF-16 and UTF-32, of which no rule would survive.
 */
export function wasReadAsUtf8(path: string, reader: string, context: BuildContext): void {
  context.wasRead(path);
  if (!/\.(?:p|post|s)?css$/i.test(path) || !context.has(path) || readsAsUtf8(context.read(path))) return;
  const bytes = context.read(path);
  const { text, encoding, doubt } = decode(bytes);
  const fix = 'Save the file as UTF-8, or list it as a source of its own.';
  if (/^utf-(?:16|32)/.test(encoding)) {
    const message = `${formatLocation(path, 1, 1)}: ${reader} reads only UTF-8, and this is ${encoding}. ${fix}`;
    throw new AssetryError('ERR_COMPILE_FAILED', message);
  }
  const source = sourceOf(path, text);
  const { line, column } = source.positionAt(Math.max(0, source.text.search(/[\x80-\uFFFF]/)));
  const place = formatLocation(path, doubt?.line ?? line + 1, doubt?.column ?? column + 1);
  context.warn(`${place}: ${reader} reads only UTF-8, and may garble this text. ${fix}`);
}
