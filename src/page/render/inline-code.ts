import { AssetryError, messageOf } from '../../support/errors.js';

// A character that HTML or XML cannot hold, with the backslashes before it.
const UNWRITABLE = /(?<!\\)(\\*)([^\t\n -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}])/gu;

const hex = (character: string): string => character.charCodeAt(0).toString(16);
const unicodeEscape = (character: string): string => `\\u${hex(character).padStart(4, '0')}`;

/**
 * Escapes the characters that a page cannot hold. It also turns every line end into `\n`, as the browser's parser
 * will, so that a policy's hash is that of the text which the browser sees.
 */
function writable(code: string, escaped: (character: string) => string): string {
  return code
    .replace(/\r\n?/g, '\n')
    .replace(
      UNWRITABLE,
      (_, slashes: string, character: string) => slashes.slice(slashes.length % 2) + escaped(character),
    );
}

/**
 * Makes code safe inside a script element. The `s` of `<script` and `</script` becomes `\u0073`, which means the
 * same to JavaScript in a string, a regular expression and a name.
 */
export function scriptText(code: string): string {
  return writable(code, unicodeEscape).replace(/(?<=<\/?)s(?=cript)/gi, unicodeEscape);
}

export function styleText(css: string): string {
  const cssEscape = (character: string): string => `\\${hex(character)} `;
  return writable(css.replaceAll('\f', '\n'), cssEscape).replace(/(?<=<\/)s(?=tyle)/gi, cssEscape);
}

/** JSON that is safe inside a script element, as data and as code. */
export function jsonText(data: unknown): string {
  try {
    const text: string | undefined = JSON.stringify(data);
    if (text === undefined) throw new Error(`it is ${typeof data}`);
    return text.replace(/[<>&\u2028\u2029\uFFFE\uFFFF]/g, unicodeEscape);
  } catch (cause) {
    throw new AssetryError(
      'ERR_INVALID_ARGUMENT',
      `This data cannot be written as JSON: ${messageOf(cause)}. Pass plain values.`,
      { cause },
    );
  }
}
