import type { DefaultTreeAdapterMap, DefaultTreeAdapterTypes, TreeAdapter } from 'parse5';
import { parse5 } from '../../markup/write-node.js';
import { childOf, HeadEndFinder, headEndOf } from './head-end.js';
import { plainBodyEnd, plainHeadEnd } from './plain-markup.js';

type Element = DefaultTreeAdapterTypes.Element;

/** Inserts `head` at the end of a document's head and `body` at the end of its body. Nothing else changes. */
export function injectInto(html: string, head: string, body: string): string {
  // The parser would read a byte-order mark as text, and start the body there.
  const mark = html.startsWith('\uFEFF') ? 1 : 0;
  const text = html.slice(mark);
  const ends = findEndsQuickly(text, head !== '', body !== '') ?? findEndsByParsing(text);
  const [headEnd, bodyEnd] = [ends[0] + mark, ends[1] + mark];
  return html.slice(0, headEnd) + head + html.slice(headEnd, bodyEnd) + body + html.slice(bodyEnd);
}

/**
 * The fast path, since parsing a whole page takes longer than rendering it. It parses the head at most, and returns
 * undefined if that is not enough.
 */
function findEndsQuickly(html: string, needsHead: boolean, needsBody: boolean): [number, number] | undefined {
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

function findEndsByParsing(html: string): [head: number, body: number] {
  const document = parseWithLocations(html);
  const root = childOf(document, 'html') as Element;
  const body = childOf(root, 'body');
  const headEnd = headEndOf(document);
  const bodyEnd =
    (body?.sourceCodeLocation?.endTag ?? root.sourceCodeLocation?.endTag)?.startOffset ??
    unclosedAt(document, html) ??
    // Inside a table that is left open, the parser skips these end tags.
    html.search(/(?:<\/body\s*>\s*)?(?:<\/html\s*>\s*)?$/i);
  return [headEnd, Math.max(headEnd, bodyEnd)];
}

/**
 * Parses a document with the offsets of its tags. parse5 records an end tag only if the element has a location, so
 * an `html` or `body` whose start tag is omitted gets a made-up one.
 */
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

/**
 * For a document that ends inside a comment, a `textarea` or the like, returns where that starts. A script must be
 * inserted before it, or it would not run.
 */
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
