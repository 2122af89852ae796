import type { DefaultTreeAdapterMap, DefaultTreeAdapterTypes, TreeAdapter } from 'parse5';
import { parse5 } from '../../markup/write-node.js';
import { HeadEndFinder, headEndOf } from './head-end.js';
import { plainBodyEnd, plainHeadEnd } from './plain-markup.js';

type Element = DefaultTreeAdapterTypes.Element;

/** Puts two texts at the end of a document's head and of its body, and leaves every other byte alone. */
export function injectInto(html: string, head: string, body: string): string {
  // To the parser a byte-order mark is text, which would start the body.
  const mark = html.startsWith('\uFEFF') ? 1 : 0;
  const text = html.slice(mark);
  const ends = findUsualEnds(text, head !== '', body !== '') ?? findEnds(text);
  const [headEnd, bodyEnd] = [ends[0] + mark, ends[1] + mark];
  return html.slice(0, headEnd) + head + html.slice(headEnd, bodyEnd) + body + html.slice(bodyEnd);
}

/** Parsing a page takes longer than rendering it, so the parser gets only the part that is not plain markup. */
function findUsualEnds(html: string, needsHead: boolean, needsBody: boolean): [number, number] | undefined {
  const bodyEnd = needsBody ? plainBodyEnd(html) : html.length;
  if (bodyEnd === undefined) return undefined;
  const headEnd = needsHead ? (plainHeadEnd(html) ?? parsedHeadEnd(html)) : 0;
  return headEnd === undefined ? undefined : [headEnd, bodyEnd];
}

function parsedHeadEnd(html: string): number | undefined {
  const finder = new HeadEndFinder();
  finder.read(html);
  return finder.isClosed ? finder.offset : undefined;
}

function findEnds(html: string): [head: number, body: number] {
  const document = parseWithLocations(html);
  const root = document.childNodes.find(({ nodeName }) => nodeName === 'html') as Element;
  const body = root.childNodes.find(({ nodeName }) => nodeName === 'body') as Element | undefined;
  const headEnd = headEndOf(document);
  const bodyEnd =
    (body?.sourceCodeLocation?.endTag ?? root.sourceCodeLocation?.endTag)?.startOffset ??
    unclosedAt(document, html) ??
    // Inside a table that is left open, the parser skips these end tags.
    html.search(/(?:<\/body\s*>\s*)?(?:<\/html\s*>\s*)?$/i);
  return [headEnd, Math.max(headEnd, bodyEnd)];
}

/** parse5 notes an end tag only on an element that has a location, so one whose start tag is omitted is given one. */
function parseWithLocations(html: string): DefaultTreeAdapterTypes.Document {
  const { parse, defaultTreeAdapter } = parse5();
  const start = { startLine: 1, startCol: 1, startOffset: 0, endLine: 1, endCol: 1, endOffset: 0 };
  const treeAdapter: TreeAdapter<DefaultTreeAdapterMap> = {
    ...defaultTreeAdapter,
    setNodeSourceCodeLocation(node, location) {
      const mayLackStartTag = node.nodeName === 'html' || node.nodeName === 'body';
      defaultTreeAdapter.setNodeSourceCodeLocation(node, location ?? (mayLackStartTag ? start : null));
    },
  };
  return parse(html, { treeAdapter, sourceCodeLocationInfo: true });
}

const HOLDS_NO_SCRIPT =
  /^(?:template|textarea|script|style|title|xmp|iframe|noscript|noembed|noframes|plaintext|svg|math)$/;

/** Where a document that breaks off has last opened something in which a script would not run. */
function unclosedAt(document: DefaultTreeAdapterTypes.Document, html: string): number | undefined {
  for (
    let node = document.childNodes.at(-1);
    node;
    node = 'childNodes' in node ? node.childNodes.at(-1) : undefined
  ) {
    const place = node.sourceCodeLocation;
    if (!place) continue;
    const open =
      node.nodeName === '#comment'
        ? !html.trimEnd().endsWith('-->') && html.startsWith('<!--', place.startOffset)
        : HOLDS_NO_SCRIPT.test(node.nodeName) && !('endTag' in place);
    if (open) return place.startOffset;
  }
  return undefined;
}
