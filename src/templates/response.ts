import { randomBytes } from 'node:crypto';
import type { Page } from '../page/page.js';
import type { CspOptions } from '../page/policy.js';
import type { Site } from '../page/site.js';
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
export interface ResponseHeaders {
  get(name: string): unknown;
  set(name: string, value: string): unknown;
}

export function startView(site: Site, { xml }: PagesOptions): View {
  return new View(site.page({ nonce: randomBytes(16).toString('base64'), xml }));
}

export function isHtml(type: unknown): boolean {
  return /^\s*(?:text\/html|application\/xhtml\+xml)/i.test(String(type));
}

/** A body with its tags. Markers may also have ended up in a JSON string. */
export function fillBody(view: View, body: string, type: unknown): string {
  if (isHtml(type)) return view.fill(body);
  return view.fill(body, /json/i.test(String(type)) ? (tags) => JSON.stringify(tags).slice(1, -1) : String);
}

export function setHeaders(page: Page, headers: ResponseHeaders, { csp, link }: PagesOptions): void {
  if (csp && !headers.get('content-security-policy'))
    headers.set('content-security-policy', page.csp(csp === true ? {} : csp));
  const links = link ? page.linkHeader() : '';
  const known = headers.get('link');
  if (links && !String(known).includes(links)) headers.set('link', known ? `${known},${links}` : links);
}
