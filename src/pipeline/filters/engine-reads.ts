import fs from 'node:fs';
import { resolve } from 'node:path';
import { decode, readsAsUtf8 } from '../../support/decode-text.js';
import { AssetryError } from '../../support/errors.js';
import type { BuildContext } from '../build-context.js';
import { formatLocation } from '../text/location.js';
import { sourceOf } from '../text/traced-text.js';

/**
 * Runs Stylus so that it gets the files that it imports decoded. It has no hook for that, and reads
 * them as UTF-8. `render` is synchronous, so nothing else runs while Node's function is replaced.
 */
export function withDecodedReads<Result>(context: BuildContext, render: () => Result): Result {
  const { readFileSync } = fs;
  const decoding = (...given: Parameters<typeof readFileSync>): string | Buffer => {
    const [path, encoding] = given;
    const isSource = typeof path === 'string' && /\.(?:styl|css|json)$/i.test(path);
    if (!isSource || (encoding !== 'utf8' && encoding !== 'utf-8')) return readFileSync(...given);
    const bytes = readFileSync(path);
    context.count(resolve(path), bytes.length);
    const source = sourceOf(resolve(path), bytes);
    context.warnOfGuess(source);
    return source.text;
  };
  Object.assign(fs, { readFileSync: decoding });
  try {
    return render();
  } finally {
    Object.assign(fs, { readFileSync });
  }
}

/**
 * Records a file that an engine reads for itself, and warns where that garbles a stylesheet.
 * @throws {AssetryError} `ERR_COMPILE_FAILED` where none of its rules would survive.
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
