import { isDocument, isUndecided, pastPreamble } from '../document.js';
import { unfinishedMarkerAt } from '../markers.js';
import type { View } from '../view.js';
import { DocumentStream } from './document-stream.js';
import { bytesFor, escapedFor } from './encoding.js';
import { isHtml } from './head.js';

const BYTE_ORDER_MARK = /^\xEF(?:\xBB\xBF|\xBB?$)/;
const LONGEST_PREAMBLE = 65_536;

/** What a filler tells the response of a page in HTML. */
export interface PageEvents {
  /** Comes when the first chunk is filled, before it is given out. */
  started(): void;
  ended(): void;
}

/** Fills the markers of a body that comes in chunks, wherever these are cut. */
export class ChunkFiller {
  readonly #view: View;
  readonly #type: string;
  readonly #events: PageEvents;
  /** Bytes, one a character. */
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

  /** What can be sent now, which may be nothing. */
  push(chunk: Buffer): Buffer {
    if (this.#isPage === false && !this.#view.hasMarkers && this.#held === '') return chunk;
    this.#held += chunk.toString('latin1');
    if (this.#isPage === undefined && this.#held.length < LONGEST_PREAMBLE && isUndecided(this.#start()))
      return this.#preamble();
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

  #start(): string {
    return this.#held.replace(BYTE_ORDER_MARK, '');
  }

  /** Comments and spaces are sent to keep a connection open, so they wait only if a page's headers depend on what follows. */
  #preamble(): Buffer {
    const view = this.#view;
    const end = this.#held.length - pastPreamble(this.#start()).length;
    const mustWait = this.#type === '' && (view.hasMarkers || view.hasRest);
    if (mustWait || end === 0 || (this.#start() === '' && this.#held.length < 3)) return Buffer.alloc(0);
    const filled = this.#fillFragment(this.#held.slice(0, end));
    this.#held = this.#held.slice(end);
    this.#begin();
    return Buffer.from(filled, 'latin1');
  }

  #fillFragment(text: string): string {
    return this.#view.fill(text, (call) => this.#encode(this.#view.print(call)));
  }

  #fill(end: number): string {
    const mark = this.#isPage === undefined ? this.#decide() : '';
    const text = this.#held.slice(mark.length, end);
    this.#held = this.#held.slice(end);
    return mark + (this.#document?.push(text) ?? this.#fillFragment(text));
  }

  /** Gives the byte-order mark, if there is one, which a parser would take for text. */
  #decide(): string {
    const start = this.#start();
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
