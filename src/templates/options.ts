import type { PolicyOptions } from '../page/headers/csp.js';

/** The options of `expressPages`, `fastifyPages`, `honoPages` and `koaPages`. */
export interface PagesOptions<Request = unknown, Response = unknown> {
  /**
   * Sends a `Content-Security-Policy` with each HTML response, which allows the page's scripts and blocks all others.
   * Pass `true`, or the policy's options.
   * @example { merge: true } // adds to a policy that other middleware sends, such as helmet
   * @example { scope: 'site' } // one policy for all pages, as Turbo and htmx need
   */
  readonly csp?: boolean | PolicyOptions | undefined;
  /**
   * Returns the nonce that other middleware has chosen for a request. Without it, the page makes its own. It gets the
   * request and the response, or in Hono and Koa the context.
   * @example expressPages(site, { nonce: (req, res) => res.locals.cspNonce });
   */
  readonly nonce?: ((request: Request, response: Response) => unknown) | undefined;
  /** Sends `Integrity-Policy`, which makes the browser refuse any script file that has no integrity. */
  readonly integrityPolicy?: boolean | undefined;
  /** Sends a `Link` header with each HTML response, so that browsers preload the page's files. */
  readonly link?: boolean | undefined;
  /** Writes the tags as XHTML. */
  readonly xml?: boolean | undefined;
}
