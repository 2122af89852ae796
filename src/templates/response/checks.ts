import type { ServerResponse } from 'node:http';
import { AssetryError } from '../../support/errors.js';
import { reportSlip } from '../../support/slips.js';
import type { View } from '../view.js';
import type { HeaderSettings, PageHeaders } from './page-headers.js';
import { SwapChecks } from './swaps.js';
import { type BodyCheck, unreadHtmlCheck } from './unread-html.js';
import { UnservedFiles } from './unserved-files.js';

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
  sending(view: View, { req }: ServerResponse): void {
    const tags = view.isUsed && view.real.parts().layout.knownTags;
    if (tags && req) this.#files.expect(tags, req);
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
