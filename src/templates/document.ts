const PREAMBLE = /\s*(?:<!--.*?-->|<\?.*?>)/sy;

/** A text without the comments and spaces that it starts with. */
export function pastPreamble(text: string): string {
  let start = 0;
  PREAMBLE.lastIndex = 0;
  while (PREAMBLE.test(text)) start = PREAMBLE.lastIndex;
  return text.slice(start).trimStart();
}

/** Whether a text is a whole document: past any comments, it starts with a doctype or `<html>`. */
export function isDocument(text: string): boolean {
  return /^<(?:!doctype\s+html|html[\s>])/i.test(pastPreamble(text));
}

/** Whether the start of a text is too short for `isDocument` to tell. */
export function isUndecided(start: string): boolean {
  const rest = pastPreamble(start).slice(0, 256).toLowerCase().replace(/\s+/g, ' ');
  return /^<(?:!--|\?)/.test(rest) || ['<!doctype htm', '<html', '<!-'].some((word) => word.startsWith(rest));
}

/** Where a text ends in `</body></html>`, in either of them, or in what may become them. Otherwise its length. */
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
