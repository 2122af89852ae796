import type { DefaultTreeAdapterMap, DefaultTreeAdapterTypes, Parser } from 'parse5';
import { parse5 } from '../../markup/write-node.js';

type Document = DefaultTreeAdapterTypes.Document;
type Element = DefaultTreeAdapterTypes.Element;

export function childOf(parent: Document | Element | undefined, name: string): Element | undefined {
  return parent?.childNodes.find(({ nodeName }) => nodeName === name) as Element | undefined;
}

/** The offset of `</head>`. If the document omits that tag, it is the end of the last thing before the body. */
export function headEndOf(document: Document): number {
  const root = childOf(document, 'html');
  const head = childOf(root, 'head');
  const start =
    head?.sourceCodeLocation?.startTag ??
    root?.sourceCodeLocation?.startTag ??
    childOf(document, '#documentType')?.sourceCodeLocation;
  return (
    head?.sourceCodeLocation?.endTag?.startOffset ??
    head?.childNodes.at(-1)?.sourceCodeLocation?.endOffset ??
    start?.endOffset ??
    0
  );
}

const SLICE_LENGTH = 512;

/** Finds the end of the head in a document that may arrive in pieces. It parses no further than it must. */
export class HeadEndFinder {
  readonly #parser: Parser<DefaultTreeAdapterMap> = new (parse5().Parser)({ sourceCodeLocationInfo: true });

  /** Where the head ends. While `isOver` is false, more text can still move it further on. */
  get offset(): number {
    return headEndOf(this.#parser.document);
  }

  /** Whether the head has ended with `</head>`. */
  get isClosed(): boolean {
    return childOf(this.#root, 'head')?.sourceCodeLocation?.endTag !== undefined;
  }

  get isOver(): boolean {
    return this.isClosed || (childOf(this.#root, 'body') ?? childOf(this.#root, 'frameset')) !== undefined;
  }

  get #root(): Element | undefined {
    return childOf(this.#parser.document, 'html');
  }

  read(text: string): void {
    for (let start = 0; start < text.length && !this.isOver; ) {
      const slice = text.slice(start, start + SLICE_LENGTH);
      // This `</head>` may be inside a comment or a script, so the parser decides. Cutting here saves parsing the
      // body.
      const likelyEnd = slice.indexOf('</head>');
      const piece = likelyEnd < 0 ? slice : slice.slice(0, likelyEnd + '</head>'.length);
      this.#parser.tokenizer.write(piece, false);
      start += piece.length;
    }
  }
}
