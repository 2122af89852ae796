import type { PolicyOptions } from '../../page/headers/csp.js';
import { AssetryError, listOf } from '../../support/errors.js';
import type { View } from '../view.js';
import { blockedScript } from './blocked-script.js';
import { isDigestOf } from './etag.js';
import { hasNoBody, isHtml, type ResponseHead, typeOf, valuesOf } from './head.js';
import { INTEGRITY_POLICY, scriptsWithoutIntegrity } from './integrity-policy.js';

export interface HeaderSettings {
  readonly csp: PolicyOptions | null;
  /** False if the app chooses the nonce. */
  readonly makesNonce: boolean;
  readonly link: boolean;
  readonly integrityPolicy: boolean;
  reportOnce(error: AssetryError): void;
}

const POLICY = 'content-security-policy';
const REPORT_ONLY = 'content-security-policy-report-only';

/** A header's values before and after the binding set it. */
interface Change {
  readonly before: readonly string[];
  readonly after: readonly string[];
}

/** Sets one page's policy, `Link` and `Integrity-Policy`. It can set them again, as when an error page replaces the body. */
export class PageHeaders {
  readonly #view: View;
  readonly #settings: HeaderSettings;
  /** The name of the policy's header. */
  readonly #name: string;
  /** Undefined until the type of the body is known. */
  #isPage: boolean | undefined;
  #isUnread = false;
  #policy: Change | undefined;
  #link: Change | undefined;
  #checkedPolicies = '';
  #body: string | Uint8Array | undefined;

  constructor(view: View, settings: HeaderSettings) {
    this.#view = view;
    this.#settings = settings;
    this.#name = settings.csp?.reportOnly ? REPORT_ONLY : POLICY;
  }

  /** Sets the headers for a body that is known to be a page. */
  set(head: ResponseHead): void {
    if (hasNoBody(head)) return;
    this.#isPage = true;
    this.#setPolicy(head);
    this.#checkOtherPolicy(head);
    if (this.#settings.link) this.#setLink(head);
    if (!this.#settings.integrityPolicy) return;
    if (!head.get('integrity-policy')) head.set('integrity-policy', INTEGRITY_POLICY);
    this.#checkIntegrity();
  }

  /** Sets the headers before the body is known, if its type is HTML. */
  setIfHtml(head: ResponseHead, type = typeOf(head)): void {
    if (isHtml(type)) this.set(head);
    else if (type !== '' && !hasNoBody(head)) this.#isPage = false;
  }

  /** The same for a body that will not be read, such as a static file. */
  setForUnread(head: ResponseHead, type = typeOf(head)): void {
    this.#isUnread = isHtml(type);
    this.setIfHtml(head, type);
  }

  /** The policy that was set for such a body. */
  get policyOfUnread(): string | undefined {
    return this.#isUnread ? this.#policy?.after.join() : undefined;
  }

  /** Remembers the finished body, so that the ETag of a 304 can be compared with it. */
  noteBody(body: string | Uint8Array): void {
    this.#body = body;
  }

  /** Undefined if the body is streamed, or was never read. */
  get body(): string | Uint8Array | undefined {
    return this.#body;
  }

  /** Corrects the headers just before they are sent. Other middleware may have changed the status or replaced the policy. */
  review(head: ResponseHead): void {
    if (this.#isPage === false) return;
    if (head.status() === 304) this.#keepCachedHeaders(head);
    else if (this.#isOverruled(valuesOf(head, this.#name))) this.#setPolicy(head);
    else if (this.#isPage) this.#checkOtherPolicy(head);
  }

  /** Whether other middleware has replaced the page's policy, or has added one that still needs merging. */
  #isOverruled(present: readonly string[]): boolean {
    if (!this.#policy || present.length === 0) return false;
    // Nothing else knows the binding's own nonce, so a policy that has it is the page's, edited by other middleware.
    const nonce = this.#settings.makesNonce && this.#view.real.nonce;
    if (
      nonce &&
      present.length === 1 &&
      present[0]?.includes(`'nonce-${nonce}'`) &&
      !this.#settings.csp?.merge
    )
      return false;
    const hasMore = present.length > this.#policy.after.length;
    return !isInPlace(this.#policy, present) || (hasMore && this.#settings.csp?.merge === true);
  }

  /** Reports a policy such as helmet's that blocks the page's scripts. With the option `csp`, `page.policy()` does that. */
  #checkOtherPolicy(head: ResponseHead): void {
    if (this.#settings.csp || head.status() >= 300) return;
    const policies = valuesOf(head, POLICY).join();
    if (policies === this.#checkedPolicies) return;
    this.#checkedPolicies = policies;
    const script = this.#view.printing(() => blockedScript(this.#view.real, policies));
    if (!script) return;
    this.#settings.reportOnce(
      new AssetryError(
        'ERR_POLICY_NOT_SENT',
        `The response's Content-Security-Policy, such as helmet's, does not allow ${script} of the page. To add what the page needs to that policy, pass { csp: { merge: true } } to expressPages(), or to the binding for your framework.`,
      ),
    );
  }

  /** At the end of a stream, reports what was added too late for the headers. */
  reportLate(): void {
    if (this.#settings.integrityPolicy) this.#checkIntegrity();
    if (!this.#policy) return;
    const sent = new Set(sourcesOf(this.#policy.after));
    // With a nonce in the policy, a stylesheet's tag is allowed even though its URL is not listed.
    const hasNonce = sent.has(`style-src 'nonce-${this.#view.real.nonce}'`);
    const styles = hasNonce
      ? this.#view.real.urls('css').map((url) => `style-src ${url.replace(/[?#].*/s, '')}`)
      : [];
    const missing = sourcesOf(this.#policyWith(this.#policy.before)).filter(
      (source) => !sent.has(source) && !styles.includes(source),
    );
    if (missing.length === 0) return;
    this.#settings.reportOnce(
      new AssetryError(
        'ERR_ALREADY_RENDERED',
        `The policy of a streamed page was sent without ${listOf(missing)}, so the browser blocks what needs that. Add it to the page before the first chunk.`,
      ),
    );
  }

  #policyWith(existing: readonly string[]): string[] {
    return this.#view.printing(() => this.#view.real.policy(this.#settings.csp ?? {}, existing));
  }

  #setPolicy(head: ResponseHead): void {
    const { csp } = this.#settings;
    if (!csp) return;
    const before = withoutOurs(this.#policy, valuesOf(head, this.#name));
    // Express gives this policy to its own pages for errors and redirects. They need no script, so it is not reported.
    if (!csp.merge && head.status() >= 300 && before[0] === "default-src 'none'") return;
    const after = this.#policyWith(before);
    // Without `merge`, the app's policy stays as it is. `page.policy()` has reported that.
    this.#policy = before.length > 0 && !csp.merge ? undefined : { before, after };
    if (this.#policy) write(head, this.#name, after);
  }

  #setLink(head: ResponseHead): void {
    const before = withoutOurs(this.#link, valuesOf(head, 'link'));
    const links = this.#view.printing(() => this.#view.real.linkHeader());
    const isNew = links !== '' && !before.join().includes(links);
    if (!isNew && !this.#link) return;
    this.#link = { before, after: isNew ? [[...before, links].join()] : before };
    write(head, 'link', this.#link.after);
  }

  /** Removes the policy from a 304. It would replace that of the cached page, whose tags still have the old nonce. */
  #keepCachedHeaders(head: ResponseHead): void {
    const isRenewed = this.#renewPolicy(head);
    for (const name of [POLICY, REPORT_ONLY]) {
      const isOurs = !isRenewed && name === this.#name && (this.#policy || this.#settings.csp?.merge);
      if (isOurs || /'nonce-/i.test(valuesOf(head, name).join())) head.remove(name);
    }
    if (this.#link) head.remove('link');
  }

  /**
   * Puts the site's current policy into a 304, and returns whether it did. A deployment may change that policy and leave a
   * page's HTML as it was, and the cached policy would then block the new bundles of other pages. This is safe only if the
   * ETag proves that the cached page is the one that was just rendered.
   */
  #renewPolicy(head: ResponseHead): boolean {
    const { csp } = this.#settings;
    if (csp?.scope !== 'site' || !this.#body || !isDigestOf(head.get('etag'), this.#body)) return false;
    // Hono's ETag middleware drops the other headers, and may answer before the policy was set.
    if (this.#policy && !head.get(this.#name)) write(head, this.#name, this.#policy.after);
    else if (head.get(this.#name) || !(this.#isPage || csp.merge)) this.#setPolicy(head);
    return true;
  }

  #checkIntegrity(): void {
    for (const url of this.#view.printing(() => scriptsWithoutIntegrity(this.#view.real))) {
      this.#settings.reportOnce(
        new AssetryError(
          'ERR_INTEGRITY_NEEDED',
          `Integrity-Policy makes the browser refuse the script ${url}, which lacks an integrity or a crossorigin attribute. Give it both, or load it from a namespace, a descriptor or the build.`,
        ),
      );
    }
  }
}

function isInPlace({ after }: Change, present: readonly string[]): boolean {
  return present.join(', ').includes(after.join(', '));
}

function withoutOurs(change: Change | undefined, present: readonly string[]): readonly string[] {
  return change && present.join(', ') === change.after.join(', ') ? change.before : present;
}

function write(head: ResponseHead, name: string, values: readonly string[]): void {
  if (values.length === 0) head.remove(name);
  else head.set(name, values.length === 1 ? (values[0] as string) : values);
}

/** Lists each source with its directive, as in `img-src data:`. */
function sourcesOf(policies: readonly string[]): string[] {
  return policies
    .flatMap((policy) => policy.split(/[;,]/))
    .flatMap((directive) => {
      const [name, ...sources] = directive.trim().split(/\s+/);
      return sources.map((source) => `${name} ${source}`);
    });
}
