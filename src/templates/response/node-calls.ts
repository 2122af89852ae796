// Adapters for Node's `ServerResponse`, whose methods take their arguments in many forms.
import type { OutgoingHttpHeader, ServerResponse } from 'node:http';
import { Writable } from 'node:stream';
import { asBuffer } from './encoding.js';
import type { ResponseHead } from './head.js';

// A class, for speed. V8 learns to allocate an object literal here in its old space, where it keeps each response alive.
export class NodeHead implements ResponseHead {
  readonly #response: ServerResponse;

  constructor(response: ServerResponse) {
    this.#response = response;
  }

  status(): number {
    return this.#response.statusCode;
  }

  get(name: string): unknown {
    return this.#response.getHeader(name);
  }

  set(name: string, value: string | readonly string[]): void {
    this.#response.setHeader(name, value);
  }

  entries(): [string, unknown][] {
    return this.#response.getHeaderNames().map((name) => [name, this.get(name)]);
  }

  remove(name: string): void {
    // After `removeHeader('content-length')`, Node no longer adds a length itself, even if none was set.
    if (this.#response.hasHeader(name)) this.#response.removeHeader(name);
  }
}

/** Sets the status and headers of a `writeHead` call without sending them. Headers are an object, pairs or a flat list. */
export function applyWriteHead(response: ServerResponse, [status, second, third]: readonly unknown[]): void {
  response.statusCode = status as number;
  if (typeof second === 'string') response.statusMessage = second;
  const headers = typeof second === 'string' ? third : (third ?? second);
  if (!Array.isArray(headers)) {
    for (const [name, value] of Object.entries(headers ?? {})) if (name) response.setHeader(name, value);
    return;
  }
  const list = Array.isArray(headers[0]) ? headers.flat() : headers;
  const seen = new Set<string>();
  for (let index = 0; index < list.length; index += 2) {
    const [name, value] = [String(list[index]).toLowerCase(), list[index + 1] as OutgoingHttpHeader];
    const before = seen.has(name) ? response.getHeader(name) : undefined;
    response.setHeader(list[index], before === undefined ? value : [before, value].flat().map(String));
    seen.add(name);
  }
}

/** Calls `listener` whenever a Content-Security-Policy is set from now on, unless the listener itself sets it. */
export function onPolicySet(response: ServerResponse, listener: () => void): void {
  let isListening = true;
  for (const method of ['setHeader', 'appendHeader'] as const) {
    const below = response[method] as (name: string, value: unknown) => ServerResponse;
    response[method] = (name: string, value: unknown) => {
      const result = below.call(response, name, value);
      if (!isListening || !/^content-security-policy/i.test(name)) return result;
      isListening = false;
      try {
        listener();
      } finally {
        isListening = true;
      }
      return result;
    };
  }
}

interface WriteCall {
  readonly chunk: unknown;
  readonly encoding: BufferEncoding | undefined;
  readonly callback: (() => void) | undefined;
}

/** The arguments of `write` or `end`, any of which may be left out. */
export function parseWrite(args: readonly unknown[]): WriteCall {
  const [chunk, encoding] = args;
  return {
    chunk: typeof chunk === 'function' ? undefined : chunk,
    encoding: typeof encoding === 'string' ? (encoding as BufferEncoding) : undefined,
    callback: args.find((arg) => typeof arg === 'function') as (() => void) | undefined,
  };
}

export function toBuffer(chunk: string | Uint8Array, encoding: BufferEncoding | undefined): Buffer {
  return typeof chunk === 'string' ? Buffer.from(chunk, encoding) : asBuffer(chunk);
}

/**
 * The last stream of a pipeline between the app and the socket. The response's `drain` event then has two meanings: it
 * tells the app that `first` has room, and tells this stream that the socket has.
 */
export function sinkFor(
  response: ServerResponse,
  first: Writable,
  send: (bytes: Buffer) => unknown,
): Writable {
  let resume: (() => void) | undefined;
  let isForApp = false;
  first.on('drain', () => {
    isForApp = true;
    response.emit('drain');
    isForApp = false;
  });
  // The compression package redirects `on('drain')` to its own stream.
  response.addListener('drain', () => {
    const waiting = resume;
    if (isForApp || !waiting) return;
    resume = undefined;
    waiting();
  });
  return new Writable({
    write(bytes, _encoding, done) {
      if (send(bytes) === false) resume = done;
      else done();
    },
  });
}
