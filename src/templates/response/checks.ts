import type { ServerResponse } from 'node:http';
import { AssetryError } from '../../support/errors.js';
import { reportSlip } from '../../support/slips.js';
import type { View } from '../view.js';
import type { HeaderSettings, PageHeaders } from './page-headers.js';
import { SwapChecks } from './swaps.js';
import { checkUnreadHtml } from './unread-html.js';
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

  /** Call this before anything else wraps the response, so that the check sees what is really sent. */
  started(response: ServerResponse, headers: PageHeaders): void {
    const { csp, reportOnce } = this.#settings;
    if (this.#isThorough && csp && !csp.reportOnly)
      checkUnreadHtml(response, () => headers.policyOfUnread, reportOnce);
  }

  /** Call this as the headers of a page go out. */
  sending(view: View, { req }: ServerResponse): void {
    const tags = view.isUsed && view.real.parts().layout.knownTags;
    if (tags && req) this.#files.expect(tags, req);
  }

  /** Reports a marker inside an HTML comment. Its tags count as printed, so nothing else puts them into the page. */
  filling(view: View, html: string): void {
    if (!this.#isThorough || !view.hasMarkers) return;
    for (let start = html.indexOf('<!--'); start >= 0; ) {
      const end = html.indexOf('-->', start + 2);
      if (end < 0) return;
      // A conditional comment, such as <!--[if IE]>, is meant to hold tags.
      if (html[start + 4] !== '[' && view.markers.find(html.slice(start, end)).length > 0) {
        const message =
          'page.render() stands inside an HTML comment, so the browser ignores its tags. Move it out of the comment, or delete the line.';
        reportSlip(this.#settings.reportOnce, new AssetryError('ERR_NOT_RENDERED', message));
      }
      start = html.indexOf('<!--', end);
    }
  }
}
