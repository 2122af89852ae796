import type { ServerResponse } from 'node:http';
import { pipeline, type Transform } from 'node:stream';
import type { ChunkFiller } from './chunk-filler.js';
import { codingOf } from './encoding.js';
import type { ResponseHead } from './head.js';
import { applyWriteHead, NodeHead, onPolicySet, parseWrite, sinkFor, toBuffer } from './node-calls.js';
import type { PageResponse } from './page-response.js';
import { isWholeBody } from './streams.js';
import type { BodyCheck } from './unread-html.js';

type Method = (...args: unknown[]) => unknown;
type Callback = (error?: Error | null) => void;

/**
 * Wraps the methods of Node's response, so it sees every byte whatever the framework and its middleware do. Node sends
 * the headers only with the first chunk, so `writeHead` can be held back until that chunk is filled and the policy is known.
 */
export class NodeResponse {
  readonly head: ResponseHead;
  readonly #response: ServerResponse;
  readonly #page: PageResponse;
  /** The methods as they were before, which may be those of other middleware. */
  readonly #original: Readonly<Record<'writeHead' | 'flushHeaders' | 'write' | 'end', Method>>;
  readonly #onFailure: ((error: unknown) => void) | undefined;
  /** `held` after the app has called `writeHead`, and `released` once that call has been passed on. */
  #headers: 'open' | 'held' | 'released' = 'open';
  #body: 'unknown' | 'unchanged' | 'failed' | ChunkFiller = 'unknown';
  /** The first of the streams that a compressed body goes through. */
  #decoder: Transform | undefined;
  #bodyCheck: BodyCheck | null = null;

  /** @param onFailure Makes the error page for a whole body that cannot be filled. */
  constructor(response: ServerResponse, page: PageResponse, onFailure?: (error: unknown) => void) {
    this.head = new NodeHead(response);
    this.#response = response;
    this.#page = page;
    this.#onFailure = onFailure;
    const methods = response as unknown as Record<'writeHead' | 'flushHeaders' | 'write' | 'end', Method>;
    const { writeHead, flushHeaders, write, end } = methods;
    this.#original = { writeHead, flushHeaders, write, end };
    methods.writeHead = (...args) => this.#writeHead(args);
    methods.flushHeaders = () => this.#flushHeaders();
    methods.write = (...args) => (this.#passesThrough() ? this.#passOn('write', args) : this.#write(args));
    methods.end = (...args) => (this.#passesThrough() ? this.#passOn('end', args) : this.#end(args));
  }

  /** Whether the body is sent unchanged, as when the framework's binding has already filled it. If so, releases the headers. */
  #passesThrough(): boolean {
    if (this.#body === 'unknown' && this.#page.isFilled) this.#body = 'unchanged';
    if (this.#body !== 'unchanged') return false;
    this.#release();
    return true;
  }

  #passOn(method: 'write' | 'end', args: unknown[]): unknown {
    this.#bodyCheck ??= this.#page.checks.forUnchanged(this.#response, this.#page.headers);
    if (this.#bodyCheck && isWholeBody(args[0])) this.#bodyCheck(args[0]);
    return this.#original[method].apply(this.#response, args);
  }

  #writeHead(args: unknown[]): unknown {
    const response = this.#response;
    if (this.#body === 'failed') return response;
    if (this.#headers !== 'held' && response.headersSent)
      return this.#original.writeHead.apply(response, args);
    applyWriteHead(response, args);
    if (this.#headers === 'open' && !this.#page.isFilled && this.#page.mayNeedTags(this.head)) {
      this.#headers = 'held';
      Object.defineProperty(response, 'headersSent', { value: true, configurable: true });
    }
    if (this.#headers === 'held') return response;
    // The body is not HTML, but a later chunk may still have a marker, as in an event stream.
    if (this.#headers === 'open' && !this.#page.isFilled) this.#startStream();
    this.#headers = 'released';
    const review = (): void => this.#page.headers.review(this.head);
    review();
    // Earlier middleware may wrap writeHead, as on-headers does, and set a policy after this review.
    if (this.#original.writeHead !== Object.getPrototypeOf(response).writeHead) onPolicySet(response, review);
    this.#checkWhenSent();
    return this.#original.writeHead.call(response, response.statusCode);
  }

  #checkWhenSent(): void {
    const { req } = this.#response;
    if (req?.method === 'HEAD') return;
    this.#page.checks.sending(this.#page.view, this.#response, this.#page.headers);
    const check = this.#page.swapCheck(this.head, (name) => req?.headers?.[name]);
    if (check) this.#response.once('finish', check);
  }

  /** Passes on a `writeHead` that was held back. */
  #release(): void {
    const wasHeld = this.#headers === 'held';
    this.#stopHolding('released');
    if (wasHeld) this.#writeHead([this.#response.statusCode]);
  }

  #stopHolding(state: 'open' | 'released'): void {
    if (this.#headers === 'held') Reflect.deleteProperty(this.#response, 'headersSent');
    this.#headers = state;
  }

  #flushHeaders(): void {
    this.#guarded(() => {
      if (!this.#passesThrough()) this.#beginBody();
      if (this.#body !== 'unchanged' && this.#headers === 'held') this.#page.headers.setIfHtml(this.head);
      this.#release();
      this.#original.flushHeaders.call(this.#response);
    });
  }

  #beginBody(): void {
    // Node does the same. Middleware that wraps `writeHead` sets its headers now, before they are read here.
    if (!this.#response.headersSent) this.#response.writeHead(this.#response.statusCode);
    if (this.#body === 'unknown') this.#startStream();
  }

  #startStream(): void {
    const filler = this.#page.startStream(this.head, () => this.#headers !== 'released');
    this.#body = filler ?? 'unchanged';
    if (filler && codingOf(this.head)) this.#decoder = this.#pipe(this.#page.stagesFor(filler, this.head));
  }

  #write(args: unknown[]): unknown {
    const { chunk, encoding, callback } = parseWrite(args);
    if (!isWholeBody(chunk)) return this.#original.write.apply(this.#response, args);
    // Node sends the headers with an empty chunk.
    if (chunk.length === 0) this.#flushHeaders();
    let output: Buffer | undefined;
    this.#guarded(() => {
      this.#beginBody();
      if (typeof this.#body === 'object' && !this.#decoder)
        output = this.#body.push(toBuffer(chunk, encoding));
    });
    if (this.#passesThrough()) return this.#passOn('write', args);
    if (this.#decoder && this.#body !== 'failed')
      return this.#decoder.write(toBuffer(chunk, encoding), callback);
    if (output?.length) return this.#send(output, callback);
    if (callback) process.nextTick(callback);
    return true;
  }

  #send(bytes: Buffer, callback?: Callback): unknown {
    this.#release();
    return this.#original.write.call(this.#response, bytes, undefined, callback);
  }

  #end(args: unknown[]): unknown {
    const { chunk, encoding, callback } = parseWrite(args);
    const response = this.#response;
    if (chunk && !isWholeBody(chunk)) return this.#original.end.apply(response, args);
    const last = (chunk || '') as string | Uint8Array;
    if (callback) response.once('finish', callback);
    const body = this.#body;
    if (body === 'unknown') this.#endWhole(last, encoding);
    else if (this.#decoder?.writableEnded) return response;
    else if (this.#decoder) this.#decoder.end(toBuffer(last, encoding));
    else if (typeof body === 'object')
      this.#guarded(() => this.#finish(Buffer.concat([body.push(toBuffer(last, encoding)), body.end()])));
    return response;
  }

  #endWhole(given: string | Uint8Array, encoding: BufferEncoding | undefined): void {
    const { head } = this;
    const isUtf16 = /^(?:utf-?16le|ucs-?2)$/i.test(encoding ?? '');
    const body = encoding && !isUtf16 && !/^utf-?8$/i.test(encoding) ? toBuffer(given, encoding) : given;
    let filled: string | Uint8Array;
    try {
      // For HEAD, the app's Content-Length is that of the body without its tags. `startStream` removes it.
      if (body.length === 0 && this.#response.req?.method === 'HEAD') this.#page.startStream(head);
      filled = this.#page.fill(body, head);
    } catch (error) {
      this.#fail(error, this.#onFailure);
      return;
    }
    if (isUtf16 && filled !== body) head.remove('content-length');
    this.#finish(isUtf16 ? toBuffer(filled, encoding) : filled);
  }

  #finish(last: string | Uint8Array): void {
    this.#body = 'unchanged';
    this.#release();
    this.#passOn('end', [last.length > 0 ? last : undefined]);
  }

  /** Pipes these streams into the response, and returns the first. */
  #pipe(stages: Transform[]): Transform {
    const first = stages[0] as Transform;
    const sink = sinkFor(this.#response, first, (bytes) => this.#send(bytes));
    this.#response.once('close', () => {
      this.#body = 'failed';
      sink.destroy();
    });
    pipeline([...stages, sink], (error) => (error ? this.#fail(error) : this.#finish('')));
    return first;
  }

  /** Fails the response if a step throws. An error that `write` throws into a piped stream would end the process. */
  #guarded(step: () => void): void {
    try {
      if (this.#body !== 'failed') step();
    } catch (error) {
      this.#fail(error);
    }
  }

  #fail(error: unknown, makeErrorPage?: (error: unknown) => void): void {
    const response = this.#response;
    if (this.#body === 'failed') return;
    this.#stopHolding('open');
    if (!response.headersSent) {
      this.#page.abandon(this.head);
      if (response.req?.httpVersionMajor !== 2) response.statusMessage = '';
      if (makeErrorPage) {
        makeErrorPage(error);
        return;
      }
    }
    this.#page.report(error);
    if (response.headersSent) response.destroy();
    else {
      response.statusCode = 500;
      response.setHeader('Content-Type', 'text/plain; charset=utf-8').setHeader('Cache-Control', 'no-store');
      this.#finish("This page cannot be sent. The server's log says why.\n");
    }
    // The app's stream may go on writing.
    this.#body = 'failed';
  }
}
