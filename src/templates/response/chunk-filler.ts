import { isDocument, isTooShortToTell, withoutPreamble } from '../document.js';
import { unfinishedMarkerAt } from '../markers.js';
import type { View } from '../view.js';
import { DocumentStream } from './document-stream.js';
import { bytesFor, escapedFor } from './encoding.js';
import { isHtml } from './head.js';

const BYTE_ORDER_MARK = /^\xEF(?:\xBB\xBF|\xBB?$)/;
const LONGEST_PREAMBLE = 65_536;

/** Called only for a body that is HTML. */
export interface PageEvents {
  /** The first chunk is filled and not yet sent, so the headers can still be set. */
  started(): void;
  ended(): void;
}

/** Fills the markers of a body that comes in chunks, wherever the chunks are cut. */
export class ChunkFiller {
  readonly #view: View;
  readonly #type: string;
  readonly #events: PageEvents;
  /** The bytes that cannot be sent yet, as Latin-1, so that a chunk may end in the middle of a UTF-8 character. */
  #held = '';
  /** Undefined until enough of the body has come to tell. */
  #isPage: boolean | undefined;
  #document: DocumentStream | undefined;
  #hasStarted = false;

  constructor(view: View, type: string, events: PageEvents) {
    this.#view = view;
    this.#type = type;
    this.#events = events;
    if (type !== '' && !isHtml(type)) this.#isPage = false;
  }

  /** Takes the next chunk, and returns what can be sent now, which may be nothing. */
  push(chunk: Buffer): Buffer {
    if (this.#isPage === false && !this.#view.hasMarkers && this.#held === '') return chunk;
    this.#held += chunk.toString('latin1');
    if (
      this.#isPage === undefined &&
      this.#held.length < LONGEST_PREAMBLE &&
      isTooShortToTell(this.#heldText())
    )
      return this.#takePreamble();
    const filled = this.#fill(unfinishedMarkerAt(this.#held));
    if (filled !== '') this.#begin();
    return Buffer.from(filled, 'latin1');
  }

  end(): Buffer {
    const filled = this.#fill(this.#held.length) + (this.#document?.end() ?? '');
    this.#begin();
    if (this.#isPage) this.#events.ended();
    return Buffer.from(filled, 'latin1');
  }

  #heldText(): string {
    return this.#held.replace(BYTE_ORDER_MARK, '');
  }

  /**
   * Apps send comments and spaces ahead of a page to keep the connection open, so those go out at once. They wait only
   * if the body has no type, since the headers then depend on whether a page follows.
   */
  #takePreamble(): Buffer {
    const view = this.#view;
    const end = this.#held.length - withoutPreamble(this.#heldText()).length;
    const mustWait = this.#type === '' && (view.hasMarkers || view.hasUnprintedTags);
    if (mustWait || end === 0 || (this.#heldText() === '' && this.#held.length < 3)) return Buffer.alloc(0);
    const filled = this.#fillFragment(this.#held.slice(0, end));
    this.#held = this.#held.slice(end);
    this.#begin();
    return Buffer.from(filled, 'latin1');
  }

  #fillFragment(text: string): string {
    return this.#view.fill(text, (call) => this.#encode(this.#view.print(call)));
  }

  #fill(end: number): string {
    const bom = this.#isPage === undefined ? this.#decide() : '';
    const text = this.#held.slice(bom.length, end);
    this.#held = this.#held.slice(end);
    return bom + (this.#document?.push(text) ?? this.#fillFragment(text));
  }

  /** Decides whether the body is a page. Returns its byte-order mark, if any, which the HTML parser would take for text. */
  #decide(): string {
    const start = this.#heldText();
    if (isDocument(start))
      this.#document = new DocumentStream(this.#view, (tags) => this.#encode(tags), /xml/i.test(this.#type));
    this.#isPage = this.#document !== undefined || isHtml(this.#type);
    return this.#held.slice(0, this.#held.length - start.length);
  }

  #encode(tags: string): string {
    return bytesFor(this.#type, escapedFor(this.#type, tags));
  }

  #begin(): void {
    if (!this.#hasStarted && (this.#isPage ?? isHtml(this.#type))) this.#events.started();
    this.#hasStarted = true;
  }
}
