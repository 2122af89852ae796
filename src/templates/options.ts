import type { PolicyOptions } from '../page/headers/csp.js';

export interface PagesOptions<Request = unknown, Response = unknown> {
  /** Send the page's `Content-Security-Policy` with each HTML response: true, or options. */
  readonly csp?: boolean | PolicyOptions | undefined;
  /** Gives the app's own nonce. It gets the request and the response, or in Hono and Koa the context. */
  readonly nonce?: ((request: Request, response: Response) => unknown) | undefined;
  /** Send `Integrity-Policy`, so that the browser refuses any script file without an integrity. */
  readonly integrityPolicy?: boolean | undefined;
  /** Send the page's `Link` header with each HTML response. */
  readonly link?: boolean | undefined;
  /** Write XHTML. */
  readonly xml?: boolean | undefined;
}
