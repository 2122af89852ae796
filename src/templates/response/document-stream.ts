import type { Kind } from '../../descriptor/descriptor.js';
import { HeadEndFinder } from '../../page/render/head-end.js';
import { HEAD } from '../../page/sections.js';
import { closingTagsAt } from '../document.js';
import type { RenderCall, View } from '../view.js';

/**
 * Puts a page's tags into a document that comes in chunks, as `page.inject()` does for a whole one. It holds text back
 * only if an unprinted tag may belong inside that text.
 */
export class DocumentStream {
  readonly #view: View;
  readonly #encode: (tags: string) => string;
  readonly #isXml: boolean;
  /** Finds the end of the head. Null once the head's tags are placed. */
  #finder: HeadEndFinder | null | undefined;
  #held = '';
  /** The length of the text that has been sent. The finder's offsets include it. */
  #sentLength = 0;
  #hasInjected = false;
  readonly #printed = new Map<RenderCall, string>();

  constructor(view: View, encode: (tags: string) => string, isXml: boolean) {
    this.#view = view;
    this.#encode = encode;
    this.#isXml = isXml;
    view.real.parts().layout.awaitsRest = true;
  }

  /** @param text Must not end in the middle of a marker. */
  push(text: string): string {
    const filled = this.#view.fill(text, (call) => this.#print(call));
    this.#held += filled;
    if (this.#finder !== null) this.#readHead(filled);
    const end = this.#safeEnd();
    const ready = this.#held.slice(0, end);
    this.#held = this.#held.slice(end);
    this.#sentLength += ready.length;
    return ready;
  }

  end(): string {
    if (this.#finder) this.#injectHead(this.#finder.offset);
    const { layout, write } = this.#view.real.parts();
    const { head, body } = this.#view.printing(() => layout.takeRest());
    layout.awaitsRest = false;
    // These tags were kept for markers that never appeared in the body.
    const missed = [...this.#printed].map(([call, text]) => (call.isFilled ? '' : text)).join('');
    const end = closingTagsAt(this.#held);
    return (
      this.#held.slice(0, end) + missed + this.#encode(write([...head, ...body])) + this.#held.slice(end)
    );
  }

  #print(call: RenderCall): string {
    const text =
      this.#printed.get(call) ??
      this.#encode(this.#hasInjected ? this.#printNew(call.section, call.kind) : this.#view.print(call));
    this.#printed.set(call, text);
    if (isHead(call) && !call.kind) this.#finder = null;
    return text;
  }

  #printNew(section: string | undefined, kind?: Kind): string {
    const { layout, write } = this.#view.real.parts();
    return this.#view.printing(() => write(layout.takeNew(section, kind)));
  }

  #readHead(text: string): void {
    this.#finder ??= new HeadEndFinder();
    this.#finder.read(text);
    if (this.#finder.isOver) this.#injectHead(this.#finder.offset);
  }

  #injectHead(offset: number): void {
    this.#finder = null;
    const place = offset - this.#sentLength;
    if (place < 0 || !this.#view.hasUnprintedTags) return;
    // A marker for the head may be in a later chunk. Its tags are kept for it, and are not injected here.
    for (const call of this.#view.calls) if (isHead(call) && !call.isFilled) this.#print(call);
    const tags = this.#encode(this.#printNew(HEAD));
    this.#hasInjected = tags !== '';
    this.#held = this.#held.slice(0, place) + tags + this.#held.slice(place);
  }

  #safeEnd(): number {
    const { length } = this.#held;
    if (this.#finder)
      return this.#view.hasUnprintedTags ? Math.max(this.#finder.offset - this.#sentLength, 0) : length;
    // An HTML parser puts a tag that follows `</html>` into the body, but in XML it is an error.
    const end = closingTagsAt(this.#held);
    return end < length && (this.#isXml || this.#view.hasUnprintedTags) ? end : length;
  }
}

function isHead({ section }: RenderCall): boolean {
  return section === undefined || section === HEAD;
}
