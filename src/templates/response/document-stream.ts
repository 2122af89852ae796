import type { Kind } from '../../descriptor/descriptor.js';
import { HeadEndFinder } from '../../page/render/head-end.js';
import { HEAD } from '../../page/sections.js';
import { closingTagsAt } from '../document.js';
import type { RenderCall, View } from '../view.js';

/**
 * Does for a document in chunks what `inject` does for a whole one. It holds text back only while
 * a tag waits whose place may be in that text.
 */
export class DocumentStream {
  readonly #view: View;
  readonly #encode: (tags: string) => string;
  readonly #isXml: boolean;
  /** Null once the head is over. */
  #finder: HeadEndFinder | null | undefined;
  #held = '';
  /** How much of the text that the finder has read is given out. */
  #given = 0;
  #hasInjected = false;
  readonly #printed = new Map<RenderCall, string>();

  constructor(view: View, encode: (tags: string) => string, isXml: boolean) {
    this.#view = view;
    this.#encode = encode;
    this.#isXml = isXml;
    view.real.parts().layout.awaitsRest = true;
  }

  /** @param text It ends outside any marker. */
  push(text: string): string {
    const filled = this.#view.fill(text, (call) => this.#print(call));
    this.#held += filled;
    if (this.#finder !== null) this.#readHead(filled);
    const end = this.#safeEnd();
    const ready = this.#held.slice(0, end);
    this.#held = this.#held.slice(end);
    this.#given += ready.length;
    return ready;
  }

  end(): string {
    if (this.#finder) this.#injectHead(this.#finder.offset);
    const { layout, write } = this.#view.real.parts();
    const { head, body } = this.#view.printing(() => layout.takeRest());
    layout.awaitsRest = false;
    // These were printed with the head, for markers that never came.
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
    const place = offset - this.#given;
    if (place < 0 || !this.#view.hasRest) return;
    // A marker that is still to come keeps its tags.
    for (const call of this.#view.calls) if (isHead(call) && !call.isFilled) this.#print(call);
    const tags = this.#encode(this.#printNew(HEAD));
    this.#hasInjected = tags !== '';
    this.#held = this.#held.slice(0, place) + tags + this.#held.slice(place);
  }

  #safeEnd(): number {
    const { length } = this.#held;
    if (this.#finder) return this.#view.hasRest ? Math.max(this.#finder.offset - this.#given, 0) : length;
    // An HTML parser puts a tag that follows `</html>` into the body, but in XML it is an error.
    const end = closingTagsAt(this.#held);
    return end < length && (this.#isXml || this.#view.hasRest) ? end : length;
  }
}

function isHead({ section }: RenderCall): boolean {
  return section === undefined || section === HEAD;
}
