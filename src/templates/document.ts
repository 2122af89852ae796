const PREAMBLE = /\s*(?:<!--.*?-->|<\?.*?>)/sy;

/** Removes the comments, XML declarations and spaces at the start of a text. */
export function withoutPreamble(text: string): string {
  let start = 0;
  PREAMBLE.lastIndex = 0;
  while (PREAMBLE.test(text)) start = PREAMBLE.lastIndex;
  return text.slice(start).trimStart();
}

/** Whether a text is a whole document: after any comments, it starts with a doctype or `<html>`. */
export function isDocument(text: string): boolean {
  return /^<(?:!doctype\s+html|html[\s>])/i.test(withoutPreamble(text));
}

/** Whether the start of a text is too short for `isDocument` to tell. */
export function isTooShortToTell(start: string): boolean {
  const rest = withoutPreamble(start).slice(0, 256).toLowerCase().replace(/\s+/g, ' ');
  return /^<(?:!--|\?)/.test(rest) || ['<!doctype htm', '<html', '<!-'].some((word) => word.startsWith(rest));
}

/**
 * The offset of the `</body></html>` at the end of a text, or the text's length if there is none. One of the two tags
 * counts too, and so does a start such as `</bo`, which the next chunk may complete.
 */
export function closingTagsAt(text: string): number {
  const from = Math.max(text.length - 256, 0);
  for (let at = text.indexOf('<', from); at >= 0; at = text.indexOf('<', at + 1)) {
    const end = text
      .slice(at)
      .toLowerCase()
      .replace(/[ \t\n\r]/g, '');
    if ('</body></html>'.startsWith(end) || '</html>'.startsWith(end)) return at;
  }
  return text.length;
}
