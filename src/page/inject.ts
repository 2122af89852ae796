import type { DefaultTreeAdapterMap, DefaultTreeAdapterTypes, Token } from 'parse5';
import { parse5 } from '../markup/write-node.js';

type Element = DefaultTreeAdapterTypes.Element;

/** Puts two texts at the end of a document's head and of its body, and leaves every other byte alone. */
export function injectInto(html: string, head: string, body: string): string {
  // To the parser a byte-order mark is text, which would start the body.
  const mark = html.startsWith('\uFEFF') ? 1 : 0;
  const [headEnd, bodyEnd] = findEnds(html.slice(mark)).map((offset) => offset + mark) as [number, number];
  return html.slice(0, headEnd) + head + html.slice(headEnd, bodyEnd) + body + html.slice(bodyEnd);
}

function findEnds(html: string): [head: number, body: number] {
  // The tree has no place for an end tag whose start tag is omitted, so they are noted as they pass.
  const ends = new Map<string, number>();
  class EndTagParser extends parse5().Parser<DefaultTreeAdapterMap> {
    override onEndTag(token: Token.TagToken): void {
      if (token.location && this.openElements.tmplCount === 0)
        ends.set(token.tagName, token.location.startOffset);
      super.onEndTag(token);
    }
  }
  const document = EndTagParser.parse<DefaultTreeAdapterMap>(html, { sourceCodeLocationInfo: true });
  const root = document.childNodes.find(({ nodeName }) => nodeName === 'html') as Element;
  const head = root.childNodes.find(({ nodeName }) => nodeName === 'head') as Element;
  const doctype = document.childNodes.find(({ nodeName }) => nodeName === '#documentType');

  const headEnd =
    head.sourceCodeLocation?.endTag?.startOffset ??
    head.childNodes.at(-1)?.sourceCodeLocation?.endOffset ??
    (head.sourceCodeLocation?.startTag ?? root.sourceCodeLocation?.startTag ?? doctype?.sourceCodeLocation)
      ?.endOffset ??
    0;
  const bodyEnd = ends.get('body') ?? ends.get('html') ?? unclosedAt(document, html) ?? html.length;
  return [headEnd, Math.max(headEnd, bodyEnd)];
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
