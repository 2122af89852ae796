import { randomBytes } from 'node:crypto';
import { reportingOnce } from '../../page/report-once.js';
import type { Site } from '../../page/site.js';
import { AssetryError, asOptions, quote } from '../../support/errors.js';
import { newBindingId } from '../markers.js';
import type { PagesOptions } from '../options.js';
import { View } from '../view.js';
import { Checks } from './checks.js';
import { type HeaderSettings, PageHeaders } from './page-headers.js';
import { PageResponse } from './page-response.js';

const NONCE_BYTES = 16;
export const OPTIONS = ['csp', 'nonce', 'integrityPolicy', 'link', 'xml'];

/** What all requests share after one call of `expressPages()` or of another framework's binding. It makes their pages. */
export class Binding<Request, Response> {
  readonly #site: Site;
  readonly #options: PagesOptions<Request, Response>;
  readonly #settings: HeaderSettings;
  readonly #checks: Checks;
  readonly #freshNonce = nonceMaker();
  readonly #id = newBindingId();
  readonly #report = (error: AssetryError): void => this.#site.resources.report(error);

  /** @throws {AssetryError} `ERR_INVALID_ARGUMENT` */
  constructor(site: Site, given: PagesOptions<Request, Response> | undefined) {
    if (typeof site?.page !== 'function')
      throw invalid(`Expected a Site, but got ${quote(site)}. Make one with Site.load().`);
    this.#site = site;
    this.#options = asOptions(given);
    const { csp, nonce, link, integrityPolicy } = this.#options;
    if (nonce && typeof nonce !== 'function')
      throw invalid('The option nonce is not a function. Pass one that returns the nonce of each request.');
    for (const name of Object.keys(this.#options).filter((other) => !OPTIONS.includes(other)))
      this.#report(
        invalid(`The option ${quote(name)} is unknown, and is ignored. Use ${OPTIONS.join(', ')}.`),
      );
    const reportOnce = reportingOnce(site.resources);
    this.#settings = {
      csp: csp ? asOptions(csp === true ? {} : csp) : null,
      makesNonce: !nonce,
      link: Boolean(link),
      integrityPolicy: Boolean(integrityPolicy),
      reportOnce: (error) => reportOnce(error.message, () => error),
    };
    this.#checks = new Checks(this.#settings);
    if (this.#settings.csp) site.checkPolicyOptions(this.#settings.csp);
  }

  start(request: Request, response: Response): PageResponse {
    const { xml } = this.#options;
    const view = new View(() => this.#site.page({ nonce: this.#nonce(request, response), xml }), this.#id);
    return new PageResponse(view, new PageHeaders(view, this.#settings), this.#checks, this.#report);
  }

  #nonce(request: Request, response: Response): string | null {
    const { nonce } = this.#options;
    if (nonce) {
      const own = nonce(request, response);
      if (typeof own === 'string' && own !== '') return own;
      // This does not throw, since that would also break the error page of a request that failed before it had a nonce.
      this.#settings.reportOnce(
        invalid(
          `The option nonce gave ${quote(String(own))}, so it was not used. Return a string, and set it before the page is first used.`,
        ),
      );
    }
    // The site-wide policy has no nonce, so the page gets none either, and can be cached.
    return this.#settings.csp?.scope === 'site' ? null : this.#freshNonce();
  }
}

/** Random bytes are drawn for many nonces at once, since each call has a high fixed cost. */
function nonceMaker(): () => string {
  let [pool, used]: [Buffer, number] = [Buffer.alloc(0), 0];
  return () => {
    if (used === pool.length) [pool, used] = [randomBytes(NONCE_BYTES * 128), 0];
    used += NONCE_BYTES;
    return pool.toString('base64', used - NONCE_BYTES, used);
  };
}

function invalid(message: string): AssetryError {
  return new AssetryError('ERR_INVALID_ARGUMENT', message);
}
