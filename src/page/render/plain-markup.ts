// Recognises the markup that every parser reads alike. It never guesses: at anything else, it leaves the document to parse5.

const SPACE = '[ \\t\\n\\r]';
const ATTRIBUTES = `(?:${SPACE}+[^\\s"'<>=/]+(?:=(?:"[^"]*"|'[^']*'|[^\\s"'<>]+))?){0,256}${SPACE}*/?>`;
/** Their content is text, except inside the elements below. */
const RAW = 'script|style|title|textarea|noscript|iframe';
/** A script after their start tag would not run, or the elements above are read differently in them. */
const CONTAINERS = 'template|svg|select';
const RARE = 'math|foreignobject|frameset|noframes|noembed|plaintext|xmp';
const OTHERS = `(?:${RAW}|${CONTAINERS}|${RARE}|body|html)[\\s/>]`;
// Most tags have a name too short to be one of those, and trying that first halves the time.
const PLAIN_NAME = `(?:[a-z][a-z\\d]?|(?!${OTHERS})[a-z][a-z\\d-]{2,})`;

// The bounds keep the engine's stack small on a huge document.
const PLAIN_RUN = new RegExp(`(?:[^<]*</?${PLAIN_NAME}(?:>|${ATTRIBUTES})){0,256}[^<]*`, 'iy');
const OTHER_TAG = new RegExp(`<(/?)(?:(${RAW})|(${CONTAINERS})|body|html)${ATTRIBUTES}`, 'iy');
const DECLARATION = /<!doctype[^>]*>|<!--(?:-?>|.*?--!?>)/isy;
const RAW_END = new RegExp(`</(${RAW})[ \\t\\n\\r\\f/>]`, 'gi');
const ENDING = new RegExp(`</body>${SPACE}*(?:</html>${SPACE}*)?$`, 'iy');
const HEAD_START = new RegExp(
  `${SPACE}*(?:<!doctype[^>]*>${SPACE}*)?(?:<html${ATTRIBUTES}${SPACE}*)?<head${ATTRIBUTES}`,
  'iy',
);
const HEAD_RUN = new RegExp(`(?:${SPACE}*<(?:meta|link|base)${ATTRIBUTES}){0,256}${SPACE}*`, 'iy');
const OTHER_IN_HEAD = /<(?:!--|script|style|title|noscript)/iy;

/** The end of a sticky pattern's match at an offset, or that offset. */
function past(pattern: RegExp, html: string, offset: number): number {
  pattern.lastIndex = offset;
  return pattern.test(html) ? pattern.lastIndex : offset;
}

/** The offset of `</head>`, if nothing before it could have ended the head or hidden the tag. */
export function plainHeadEnd(html: string): number | undefined {
  let offset = past(HEAD_START, html, 0);
  while (offset > 0) {
    const start = past(HEAD_RUN, html, offset);
    if (html.startsWith('</head>', start)) return start;
    const end = past(OTHER_IN_HEAD, html, start) > start ? pastOther(html, start, []) : start;
    if (end === undefined || end === offset) break;
    offset = end;
  }
  return undefined;
}

/** The offset of the `</body>` that ends a document, if it is sure to be a tag, with nothing open that would hold a script. */
export function plainBodyEnd(html: string): number | undefined {
  const open: string[] = [];
  for (let offset = 0; ; ) {
    const start = past(PLAIN_RUN, html, offset);
    if (past(ENDING, html, start) > start) return open.length === 0 ? start : undefined;
    const end = pastOther(html, start, open);
    if (end === undefined || end === offset) return undefined;
    offset = end;
  }
}

/** @param open The containers that are open, which it keeps up to date. */
function pastOther(html: string, start: number, open: string[]): number | undefined {
  OTHER_TAG.lastIndex = start;
  const match = OTHER_TAG.exec(html);
  if (!match) return past(DECLARATION, html, start);
  const [tag, isEnd, raw, container] = match;
  const end = start + tag.length;
  if (isEnd) return container && open.pop() === container.toLowerCase() ? end : undefined;
  if (container) open.push(container.toLowerCase());
  if (!raw) return end;

  const textEnd = endOfText(html, end, raw.toLowerCase());
  if (textEnd === undefined || html[textEnd + raw.length + 2] !== '>') return undefined;
  // In a script, a comment can hide the end tag.
  const doubtful = open.length > 0 ? '<' : '<!--';
  return html.slice(end, textEnd).includes(doubtful) ? undefined : textEnd + raw.length + 3;
}

function endOfText(html: string, start: number, name: string): number | undefined {
  RAW_END.lastIndex = start;
  for (let match = RAW_END.exec(html); match; match = RAW_END.exec(html))
    if (match[1]?.toLowerCase() === name) return match.index;
  return undefined;
}
