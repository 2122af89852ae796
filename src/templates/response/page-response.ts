import { isUtf8 } from 'node:buffer';
import { Transform } from 'node:stream';
import { AssetryError, messageOf } from '../../support/errors.js';
import { isDocument } from '../document.js';
import { unfilled } from '../markers.js';
import type { View } from '../view.js';
import type { Checks } from './checks.js';
import { ChunkFiller } from './chunk-filler.js';
import { asBuffer, codingOf, escapedFor, neverEmpty, whyUnreadable } from './encoding.js';
import { isDigestOf } from './etag.js';
import {
  hasNoBody,
  isFile,
  isHtml,
  mayBeHtml,
  type ResponseHead,
  removeBodyHeaders,
  typeOf,
} from './head.js';
import type { PageHeaders } from './page-headers.js';
import type { RequestHeader } from './swaps.js';

/** Puts a page's tags into the body of one response, and sets the headers that go with them. It knows no framework. */
export class PageResponse {
  readonly view: View;
  readonly headers: PageHeaders;
  readonly checks: Checks;
  readonly #report: (error: AssetryError) => void;
  /** How many markers had been made when the body was filled, or -1 until then. */
  #markersAtFill = -1;

  constructor(view: View, headers: PageHeaders, checks: Checks, report: (error: AssetryError) => void) {
    this.view = view;
    this.headers = headers;
    this.checks = checks;
    this.#report = report;
  }

  /** Whether the body has its tags. A new marker makes it false again, as when an error page replaces the body. */
  get isFilled(): boolean {
    return this.view.calls.length <= this.#markersAtFill;
  }

  /** Sets the headers for a body that `view.complete` has already filled. */
  completed(head: ResponseHead): void {
    this.#refuseMarkerInHeaders(head);
    this.headers.set(head);
    this.#markFilled();
  }

  /** Forgets a body that will not be sent, so that the error page is filled in its place. */
  abandon(head: ResponseHead): void {
    removeBodyHeaders(head);
    this.#markersAtFill = -1;
  }

  /** Sets the headers for a body that is sent without being read. */
  leaveUnchanged(head: ResponseHead): void {
    this.view.close();
    this.headers.setForUnread(head);
  }

  /** Passes `onError` a failure that comes too late for the framework's error handler. */
  report(error: unknown): void {
    this.#report(error instanceof AssetryError ? error : unfilled(messageOf(error), { cause: error }));
  }

  /** Returns the check to run once the body is complete, or null if the response needs none. */
  swapCheck(head: ResponseHead, header: RequestHeader): (() => void) | null {
    return this.checks.swaps.checkFor(this.view, head, header, this.headers.body);
  }

  /**
   * Puts the tags into a whole body. Returns the same body if there are none.
   * @param type The type that the framework is about to give it, if it has none yet.
   */
  fill<Body extends string | Uint8Array>(
    body: Body,
    head: ResponseHead,
    type = typeOf(head),
  ): Body | string | Buffer {
    let filled: string | Uint8Array;
    try {
      this.#refuseMarkerInHeaders(head);
      if (hasNoBody(head)) return body;
      filled =
        typeof body === 'string' ? this.#fillText(body, head, type) : this.#fillBytes(body, head, type);
    } catch (error) {
      this.abandon(head);
      throw error;
    }
    this.#markFilled();
    this.headers.noteBody(filled);
    if (filled === body) return body;
    if (head.get('content-length')) head.set('content-length', String(Buffer.byteLength(filled)));
    // An ETag of the body without its tags would stay the same when a deployment changes the page's files.
    if (isDigestOf(head.get('etag'), body)) head.remove('etag');
    return filled as string | Buffer;
  }

  /** Whether a streamed body may be a page, or hold a marker. */
  mayNeedTags(head: ResponseHead): boolean {
    return !hasNoBody(head) && (this.view.hasMarkers || mayBeHtml(typeOf(head)));
  }

  /**
   * Prepares the headers for a streamed body, and returns its filler, or null if the body is sent unchanged.
   * @param isOpen Whether the headers can still be set.
   * @throws {AssetryError} `ERR_UNFILLED_MARKER`
   */
  startStream(head: ResponseHead, isOpen: () => boolean = () => true): ChunkFiller | null {
    this.#refuseMarkerInHeaders(head);
    this.#markersAtFill = this.view.calls.length;
    const type = typeOf(head);
    // These are read only if there are tags to put in, since that would cost their length or a recompression.
    const isCostly = head.get('content-length') || (!mayBeHtml(type) && codingOf(head));
    if (hasNoBody(head) || !this.#canChange(head, type) || (isCostly && !this.#hasTagsFor(type))) {
      this.leaveUnchanged(head);
      return null;
    }
    head.remove('content-length');
    return new ChunkFiller(this.view, type, {
      started: () => isOpen() && this.headers.set(head),
      ended: () => this.headers.reportLate(),
    });
  }

  /** The streams that a body goes through. Middleware that is mounted after the binding may have compressed it. */
  stagesFor(filler: ChunkFiller, head: ResponseHead, onFailure?: (error: unknown) => void): Transform[] {
    const run = (step: () => Buffer, done: (error?: Error | null, output?: Buffer) => void): void => {
      let output: Buffer;
      try {
        output = step();
        this.#markersAtFill = this.view.calls.length;
      } catch (error) {
        onFailure?.(error);
        done(error as Error);
        return;
      }
      done(null, output.length > 0 ? output : undefined);
    };
    const filling = new Transform({
      transform: (chunk, _encoding, done) => run(() => filler.push(chunk), done),
      flush: (done) => run(() => filler.end(), done),
    });
    const coding = codingOf(head);
    return coding ? [neverEmpty(coding), coding.decoder(), filling, coding.encoder()] : [filling];
  }

  /** The body counts as filled only if it had every marker. A missing one may be in a layout that other middleware adds. */
  #markFilled(): void {
    const { calls } = this.view;
    this.#markersAtFill = calls.every(({ isFilled }) => isFilled) ? calls.length : -1;
  }

  #refuseMarkerInHeaders(head: ResponseHead): void {
    if (!this.view.hasMarkers) return;
    for (const [name, value] of head.entries()) {
      if (this.view.markers.find(String(value)).length > 0)
        throw unfilled(`it is in the header ${name}. Print page.render() in the body.`);
    }
  }

  #hasTagsFor(type: string): boolean {
    return this.view.hasMarkers || (mayBeHtml(type) && this.view.hasUnprintedTags);
  }

  /** @throws {AssetryError} `ERR_UNFILLED_MARKER` if the body needs tags, and its encoding cannot be read. */
  #canChange(head: ResponseHead, type: string): boolean {
    if (isFile(head) && !this.view.hasMarkers) return false;
    const cause = whyUnreadable(head);
    if (cause !== undefined && this.#hasTagsFor(type)) throw unfilled(cause);
    return cause === undefined;
  }

  #fillText(text: string, head: ResponseHead, type: string): string {
    const { view } = this;
    if (!(type === '' ? isDocument(text) : isHtml(type))) {
      this.headers.setIfHtml(head, type);
      return view.fill(text, (call) => escapedFor(type, view.print(call)));
    }
    this.checks.filling(view, text);
    const filled = view.complete(text);
    this.headers.set(head);
    return filled;
  }

  #fillBytes(body: Uint8Array, head: ResponseHead, type: string): Uint8Array {
    const coding = codingOf(head);
    const isWorthReading = this.#hasTagsFor(type) || (!coding && mayBeHtml(type));
    if (body.length === 0 || !isWorthReading || !this.#canChange(head, type)) {
      this.headers.setForUnread(head, type);
      return body;
    }
    const bytes = coding ? coding.decode(asBuffer(body)) : asBuffer(body);
    let filled: Buffer;
    if (isUtf8(bytes)) filled = Buffer.from(this.#fillText(bytes.toString(), head, type));
    else {
      const filler = new ChunkFiller(this.view, type, { started() {}, ended: () => this.headers.set(head) });
      filled = Buffer.concat([filler.push(bytes), filler.end()]);
    }
    return filled.equals(bytes) ? body : (coding?.encode(filled) ?? filled);
  }
}
