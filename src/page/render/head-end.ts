import type { DefaultTreeAdapterMap, DefaultTreeAdapterTypes, Parser } from 'parse5';
import { parse5 } from '../../markup/write-node.js';

type Document = DefaultTreeAdapterTypes.Document;
type Element = DefaultTreeAdapterTypes.Element;

function childOf(parent: Document | Element | undefined, name: string): Element | undefined {
  return parent?.childNodes.find(({ nodeName }) => nodeName === name) as Element | undefined;
}

/** The offset of `</head>`. Without that tag, the end of the last thing that comes before the body. */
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

const SLICE = 512;

/** Parses a document, in pieces if it comes so, and stops where the head is over. */
export class HeadEndFinder {
  readonly #parser: Parser<DefaultTreeAdapterMap> = new (parse5().Parser)({ sourceCodeLocationInfo: true });

  /** Where the head ends. Until `isOver`, it ends here or later. */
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
      const slice = text.slice(start, start + SLICE);
      // Only the parser can tell whether this one ends the head. If it does, nothing after it is parsed.
      const likelyEnd = slice.indexOf('</head>');
      const piece = likelyEnd < 0 ? slice : slice.slice(0, likelyEnd + '</head>'.length);
      this.#parser.tokenizer.write(piece, false);
      start += piece.length;
    }
  }
}
