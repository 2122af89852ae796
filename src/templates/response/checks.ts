import type { ServerResponse } from 'node:http';
import { AssetryError } from '../../support/errors.js';
import { reportSlip } from '../../support/slips.js';
import type { View } from '../view.js';
import type { HeaderSettings, PageHeaders } from './page-headers.js';
import { SwapChecks } from './swaps.js';
import { type BodyCheck, unreadHtmlCheck } from './unread-html.js';
import { UnservedFiles } from './unserved-files.js';

const SCRIPT_NONCE = /<script\b[^<>]* nonce="([\w+/=-]+)"/;

/** One binding's checks for mistakes that only a browser would show. They report, and never change or fail a response. */
export class Checks {
  readonly swaps: SwapChecks;
  readonly #files: UnservedFiles;
  readonly #settings: HeaderSettings;
  /** The checks that search a whole body are left out in production. */
  readonly #isThorough = process.env.NODE_ENV?.trim().toLowerCase() !== 'production';

  constructor(settings: HeaderSettings) {
    this.#settings = settings;
    this.swaps = new SwapChecks(settings.csp, this.#isThorough, settings.reportOnce);
    this.#files = new UnservedFiles(settings.reportOnce);
  }

  /** Returns the check for a body that is sent unchanged, or null if it needs none. */
  forUnchanged(response: ServerResponse, headers: PageHeaders): BodyCheck | null {
    const { csp, reportOnce } = this.#settings;
    const policy = this.#isThorough && !csp?.reportOnly && headers.policyOfUnread;
    return policy && response.req ? unreadHtmlCheck(response, policy, reportOnce) : null;
  }

  /** Call this as the headers of a page go out. */
  sending(view: View, response: ServerResponse, { body }: PageHeaders): void {
    if (!view.isUsed) return;
    const tags = view.real.parts().layout.knownTags;
    if (tags && response.req) this.#files.expect(tags, response.req);
    // HTML from a cache has no markers. A site often caches only in production, so this check runs there too.
    if (typeof body === 'string' && !view.hasMarkers) this.#checkNonce(body, response);
  }

  #checkNonce(html: string, response: ServerResponse): void {
    if (!this.#settings.csp || !html.includes(' nonce="')) return;
    const policy = String(response.getHeader('content-security-policy') ?? '');
    const nonce = SCRIPT_NONCE.exec(html)?.[1];
    if (!nonce || !policy.includes("'nonce-") || policy.includes(`'nonce-${nonce}'`)) return;
    const message =
      "A script in a response has a nonce that the response's policy lacks, as when HTML comes from a cache, so the browser may block it. Cache the data instead of the HTML, or pass csp: { scope: 'site' }, which needs no nonce.";
    reportSlip(this.#settings.reportOnce, new AssetryError('ERR_POLICY_INCOMPLETE', message));
  }

  /** Reports a marker inside an HTML comment. Its tags count as printed, so nothing else puts them into the page. */
  filling(view: View, html: string): void {
    if (!this.#isThorough || !view.hasMarkers) return;
    // A search for "<!--" would stop at every tag, which is many times slower.
    for (let start = html.indexOf('!--'); start >= 0; ) {
      const end = html[start - 1] === '<' ? html.indexOf('-->', start + 1) : start + 1;
      if (end < 0) return;
      // A conditional comment, such as <!--[if IE]>, is meant to hold tags.
      if (html[start + 3] !== '[' && view.markers.find(html.slice(start, end)).length > 0) {
        const message =
          'page.render() stands inside an HTML comment, so the browser ignores its tags. Move it out of the comment, or delete the line.';
        reportSlip(this.#settings.reportOnce, new AssetryError('ERR_NOT_RENDERED', message));
      }
      start = html.indexOf('!--', end);
    }
  }
}
