import type { ResponseHead } from './head.js';

/** Collects changes to a fetch `Response`. Its body cannot be changed, and its headers may be read-only too. */
export class ResponseDraft implements ResponseHead {
  readonly response: Response;
  /** The new body. Undefined keeps the response's own. */
  body: string | Uint8Array | ReadableStream<Uint8Array> | null | undefined;
  #headers: Headers | undefined;

  constructor(response: Response) {
    this.response = response;
  }

  status(): number {
    return this.response.status;
  }

  get(name: string): string | null {
    return (this.#headers ?? this.response.headers).get(name);
  }

  set(name: string, value: string | readonly string[]): void {
    this.#change((headers) => headers.set(name, [value].flat().join(', ')));
  }

  entries(): Iterable<[string, string]> {
    return this.#headers ?? this.response.headers;
  }

  remove(name: string): void {
    if (this.get(name) !== null) this.#change((headers) => headers.delete(name));
  }

  applyTo(context: { res: Response | undefined }): void {
    if (this.body === undefined && !this.#headers) return;
    const { status, statusText } = this.response;
    const body = this.body === undefined ? this.response.body : this.body;
    // Hono would copy the old headers over the new.
    context.res = undefined;
    context.res = new Response(body, { status, statusText, headers: this.#headers ?? this.response.headers });
  }

  #change(step: (headers: Headers) => void): void {
    try {
      // Change it in place if possible: @hono/node-server sends a `Response` faster if its `body` was never read.
      step(this.#headers ?? this.response.headers);
    } catch (error) {
      // The headers of a response that came from `fetch` cannot be changed.
      if (this.#headers || !(error instanceof TypeError)) throw error;
      this.#headers = new Headers(this.response.headers);
      step(this.#headers);
    }
  }
}
