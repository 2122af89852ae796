const WIDTH = 100;

/** Terminal control characters, and the marks that change the direction of text. */
const CONTROL = /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;
/** East Asian characters and emoji, which take two cells. */
const WIDE =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\u3000-\u303f\uff01-\uff60]/gu;

/** A text from a source as one line that is safe to print. */
export function printable(text: string): string {
  // With the `u` flag, \p{Cs} matches only a lone surrogate, which cutting a line can leave.
  return text
    .replace(/[\t\n]/g, ' ')
    .replace(CONTROL, '\uFFFD')
    .replace(/\p{Cs}/gu, '\uFFFD');
}

/** A numbered source line, and a caret under the column. Both count from 1. A long line is cut around the caret. */
export function excerpt(text: string, line: number, column: number): string[] {
  const at = Math.max(0, Math.min(column - 1, text.length));
  const start = Math.max(0, Math.min(at - WIDTH / 2, text.length - WIDTH));
  const end = start + WIDTH;
  const before = (start > 0 ? '…' : '') + printable(text.slice(start, at));
  const after = printable(text.slice(at, end)) + (end < text.length ? '…' : '');
  const cells = [...before.replace(/\p{Mn}/gu, '').replace(WIDE, '  ')].length;
  return [
    `${line} | ${before}${after}`.trimEnd(),
    `${' '.repeat(String(line).length)} | ${' '.repeat(cells)}^`,
  ];
}
