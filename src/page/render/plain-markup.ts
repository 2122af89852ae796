// Finds `</head>` and `</body>` in ordinary markup, much faster than a parser. It never guesses: at anything unusual
// it returns undefined, and the caller uses parse5.

const SPACE = '[ \\t\\n\\r]';
const ATTRIBUTES = `(?:${SPACE}+[^\\s"'<>=/]+(?:=(?:"[^"]*"|'[^']*'|[^\\s"'<>]+))?){0,256}${SPACE}*/?>`;
/** Elements whose content is text and not markup, unless they are inside one of the `CONTAINERS`. */
const TEXT_ELEMENTS = 'script|style|title|textarea|noscript|iframe';
/** Elements that change how their content is read. A script that is inserted into one may not run. */
const CONTAINERS = 'template|svg|select';
/** Elements with parsing rules of their own. A document that has one is left to parse5. */
const RARE = 'math|foreignobject|frameset|noframes|noembed|plaintext|xmp';
const OTHERS = `(?:${TEXT_ELEMENTS}|${CONTAINERS}|${RARE}|body|html)[\\s/>]`;
// Any tag name but those above. Most names have one or two letters, and trying that first halves the time.
const PLAIN_NAME = `(?:[a-z][a-z\\d]?|(?!${OTHERS})[a-z][a-z\\d-]{2,})`;

// The limits on repetition keep the regular expression's stack small on a huge document.
const PLAIN_RUN = new RegExp(`(?:[^<]*</?${PLAIN_NAME}(?:>|${ATTRIBUTES})){0,256}[^<]*`, 'iy');
const OTHER_TAG = new RegExp(`<(/?)(?:(${TEXT_ELEMENTS})|(${CONTAINERS})|body|html)${ATTRIBUTES}`, 'iy');
const DECLARATION = /<!doctype[^>]*>|<!--(?:-?>|.*?--!?>)/isy;
const TEXT_END = new RegExp(`</(${TEXT_ELEMENTS})[ \\t\\n\\r\\f/>]`, 'gi');
const ENDING = new RegExp(`</body>${SPACE}*(?:</html>${SPACE}*)?$`, 'iy');
const HEAD_START = new RegExp(
  `${SPACE}*(?:<!doctype[^>]*>${SPACE}*)?(?:<html${ATTRIBUTES}${SPACE}*)?<head${ATTRIBUTES}`,
  'iy',
);
const HEAD_RUN = new RegExp(`(?:${SPACE}*<(?:meta|link|base)${ATTRIBUTES}){0,256}${SPACE}*`, 'iy');
const OTHER_IN_HEAD = /<(?:!--|script|style|title|noscript)/iy;

/** Returns the end of a sticky pattern's match at `offset`, or `offset` itself if it does not match there. */
function skip(pattern: RegExp, html: string, offset: number): number {
  pattern.lastIndex = offset;
  return pattern.test(html) ? pattern.lastIndex : offset;
}

/** The offset of `</head>`, if nothing before it could have ended the head or hidden the tag. */
export function plainHeadEnd(html: string): number | undefined {
  let offset = skip(HEAD_START, html, 0);
  while (offset > 0) {
    const start = skip(HEAD_RUN, html, offset);
    if (html.startsWith('</head>', start)) return start;
    const end = skip(OTHER_IN_HEAD, html, start) > start ? skipOther(html, start, []) : start;
    if (end === undefined || end === offset) break;
    offset = end;
  }
  return undefined;
}

/** The offset of the document's final `</body>`, if that is certainly a tag and no container is still open there. */
export function plainBodyEnd(html: string): number | undefined {
  const open: string[] = [];
  for (let offset = 0; ; ) {
    const start = skip(PLAIN_RUN, html, offset);
    if (skip(ENDING, html, start) > start) return open.length === 0 ? start : undefined;
    const end = skipOther(html, start, open);
    if (end === undefined || end === offset) return undefined;
    offset = end;
  }
}

/**
 * Skips a comment, a doctype, a container's tag or a whole element of text, and returns where it ends.
 * @param open The names of the containers that are open. This function updates the list.
 */
function skipOther(html: string, start: number, open: string[]): number | undefined {
  OTHER_TAG.lastIndex = start;
  const match = OTHER_TAG.exec(html);
  if (!match) return skip(DECLARATION, html, start);
  const [tag, isEnd, raw, container] = match;
  const end = start + tag.length;
  if (isEnd) return container && open.pop() === container.toLowerCase() ? end : undefined;
  if (container) open.push(container.toLowerCase());
  if (!raw) return end;

  const textEnd = endOfText(html, end, raw.toLowerCase());
  if (textEnd === undefined || html[textEnd + raw.length + 2] !== '>') return undefined;
  // After `<!--` in a script, the end tag may not count. Inside a container, any `<` may start a real tag.
  const doubtful = open.length > 0 ? '<' : '<!--';
  return html.slice(end, textEnd).includes(doubtful) ? undefined : textEnd + raw.length + 3;
}

function endOfText(html: string, start: number, name: string): number | undefined {
  TEXT_END.lastIndex = start;
  for (let match = TEXT_END.exec(html); match; match = TEXT_END.exec(html))
    if (match[1]?.toLowerCase() === name) return match.index;
  return undefined;
}
