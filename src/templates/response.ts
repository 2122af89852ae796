import { isUtf8 } from 'node:buffer';
import { randomBytes } from 'node:crypto';
import type { CspOptions } from '../page/headers/csp.js';
import type { Site } from '../page/site.js';
import { AssetryError, quote } from '../support/errors.js';
import { View } from './view.js';

export interface PagesOptions {
  /** Send the page's `Content-Security-Policy` with each HTML response that has none: true, or the options of `page.csp()`. */
  readonly csp?: boolean | CspOptions | undefined;
  /** Send the page's `Link` header with each HTML response. */
  readonly link?: boolean | undefined;
  /** Write XHTML. */
  readonly xml?: boolean | undefined;
}

/** A response's headers, whatever the framework. */
interface ResponseHeaders {
  get(name: string): unknown;
  set(name: string, value: string): unknown;
}

/**
 * Checks the arguments of a binding, and gives the function that starts each request's view.
 * @throws {AssetryError} `ERR_INVALID_ARGUMENT`
 */
export function viewStarter(site: Site, { xml }: PagesOptions): () => View {
  if (typeof site?.page !== 'function')
    throw new AssetryError(
      'ERR_INVALID_ARGUMENT',
      `Expected a Site, but got ${quote(site)}. Make one with Site.load().`,
    );
  return () => new View(site.page({ nonce: randomBytes(16).toString('base64'), xml }));
}

export function isHtml(type: unknown): boolean {
  return /^\s*(?:text\/html|application\/xhtml\+xml)/i.test(String(type));
}

/** A body with its tags. One of another type is only touched if a marker has ended up in it, as in a JSON string. */
export function fillBody<Body>(view: View, body: Body, headers: ResponseHeaders): Body | string {
  const type = headers.get('content-type');
  const isText =
    typeof body === 'string' ||
    (Buffer.isBuffer(body) &&
      !headers.get('content-encoding') &&
      (isHtml(type) || view.isMarked(body)) &&
      isUtf8(body));
  if (!isText) return body;
  if (isHtml(type)) return view.complete(String(body));
  return view.fill(
    String(body),
    /json/i.test(String(type)) ? (tags) => JSON.stringify(tags).slice(1, -1) : String,
  );
}

export function setHeaders(view: View, headers: ResponseHeaders, { csp, link }: PagesOptions): void {
  if (!isHtml(headers.get('content-type'))) return;
  const { page } = view;
  if (csp && !headers.get('content-security-policy'))
    headers.set(
      'content-security-policy',
      view.printing(() => page.csp(csp === true ? {} : csp)),
    );
  const links = link ? view.printing(() => page.linkHeader()) : '';
  const known = headers.get('link');
  if (links && !String(known).includes(links)) headers.set('link', known ? `${known},${links}` : links);
}
