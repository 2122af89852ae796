import { parseDirectives, typosIn } from '../../config/directives.js';
import type { CspSources } from '../../config/site-config.js';
import { AssetryError, asOptions, asText, quote } from '../../support/errors.js';
import { didYouMean } from '../../support/nearest.js';
import { originError } from './sources.js';

/** The options of `site.csp()`. */
export interface SiteCspOptions {
  /** The site's own origin, such as `https://example.com`. A policy needs it to allow a local file by its URL. */
  readonly origin?: string | undefined;
  /** More sources, by directive: `{ 'script-src': ['https://stats.example'], 'object-src': ["'none'"] }`. */
  readonly extra?: CspSources | undefined;
}

/** The options of `page.csp()`. */
export interface CspOptions extends SiteCspOptions {
  /**
   * With `site`, the policy allows the files of all bundles, by hashes and with no nonce. Turbo and htmx need that.
   */
  readonly scope?: 'page' | 'site' | undefined;
}

/** The `csp` option of `expressPages`, `fastifyPages`, `honoPages` and `koaPages`. */
export interface PolicyOptions extends CspOptions {
  /** If true, what the page needs is added to the policy that the response already has, such as helmet's. */
  readonly merge?: boolean | undefined;
  /** If true, the header is `Content-Security-Policy-Report-Only`, which blocks nothing. */
  readonly reportOnly?: boolean | undefined;
}

const OPTIONS = {
  'site.csp()': ['origin', 'extra'],
  'page.csp()': ['origin', 'extra', 'scope'],
  csp: ['origin', 'extra', 'scope', 'merge', 'reportOnly'],
} as const;

/** The function or the option that was given these options, as messages name it. */
export type PolicyCaller = keyof typeof OPTIONS;

/**
 * Reports the options and sources that would have no effect.
 * @throws {AssetryError} `ERR_INVALID_ARGUMENT`
 */
export function checkPolicyOptions(
  given: PolicyOptions | undefined,
  caller: PolicyCaller,
  report: (error: AssetryError) => void,
): void {
  const options = asOptions(given);
  const invalid = (message: string): AssetryError => new AssetryError('ERR_INVALID_ARGUMENT', message);
  const known: readonly string[] = OPTIONS[caller];
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || known.includes(name) || (name === 'scope' && value === 'site')) continue;
    const hint = didYouMean(name, known) || ` Its options are ${known.join(', ')}; directives go into extra.`;
    report(invalid(`${caller} has no option ${quote(name)}, so it is ignored.${hint}`));
  }
  const { scope, extra, origin } = options;
  // Reported here because it is thrown only when a policy needs the origin, and that may be on few pages.
  const badOrigin = origin ? originError(asText(origin)) : null;
  if (badOrigin) report(badOrigin);
  if (scope && scope !== 'page' && scope !== 'site')
    throw invalid(`The scope ${quote(scope)} is unknown. Use "page" or "site".`);
  for (const typo of typosIn(parseDirectives(extra))) report(invalid(`In the policy's "extra", ${typo}`));
}
