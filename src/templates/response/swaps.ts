// Turbo and htmx swap a response into a page that is already open. These checks report what would fail there in silence.
import type { PolicyOptions } from '../../page/headers/csp.js';
import { describeTag } from '../../page/render/late-tags.js';
import { attributeOf, type PageTag, RANK } from '../../page/render/page-tag.js';
import { HEAD } from '../../page/sections.js';
import { AssetryError, listOf } from '../../support/errors.js';
import { isDocument } from '../document.js';
import type { View } from '../view.js';
import { asBuffer } from './encoding.js';
import { hasNoBody, isFile, isHtml, type ResponseHead, typeOf } from './head.js';

/** Reads a header of the request, by its name in lower case. */
export type RequestHeader = (name: string) => unknown;

// The open page has its own title, meta tags and import map, so a fragment needs only these.
const NEEDED_RANKS: readonly number[] = [RANK.style, RANK.data, RANK.script];
// Inline code may hold request data, so there is no end to the different tags.
const MOST_TAGS = 10_000;

/** The checks for all responses of one binding. They only report, and never change or fail a response. */
export class SwapChecks {
  // After a restart, a tab may have tags that this process never sent, which in production would look like a mistake.
  readonly #checksFragments = process.env.NODE_ENV?.trim().toLowerCase() !== 'production';
  readonly #checksTracking: boolean;
  readonly #report: (error: AssetryError) => void;
  /** The tags that any response has had. An open page may have these, so a fragment can leave them out. */
  readonly #sentTags = new Set<string>();
  #hasSentPage = false;

  constructor(csp: PolicyOptions | null, report: (error: AssetryError) => void) {
    this.#checksTracking = csp?.scope === 'site' && !csp.reportOnly;
    this.#report = report;
  }

  /**
   * Returns the check for one response, or null if it needs none. Run it once the body is complete: until then, a
   * stream or the layout of other middleware may still print the tags.
   * @param body Undefined if it is streamed, or was never read.
   */
  checkFor(
    view: View,
    head: ResponseHead,
    header: RequestHeader,
    body: string | Uint8Array | undefined,
  ): (() => void) | null {
    const isTurboVisit = this.#checksTracking && header('x-turbo-request-id') && !header('turbo-frame');
    if (!(this.#checksFragments || isTurboVisit) || !view.isUsed || !hasMarkup(head)) return null;
    const text = (): string | undefined => {
      if (typeof body !== 'object') return body;
      return head.get('content-encoding') ? undefined : asBuffer(body).toString();
    };
    return () => {
      try {
        if (this.#checksFragments) this.#checkFragment(view, head, header, text);
        if (isTurboVisit && head.status() === 200) this.#checkTracking(view, text() ?? '');
      } catch (error) {
        // An `onError` may throw. No request is left to fail, so that would end the process.
        process.emitWarning(error instanceof Error ? error : String(error));
      }
    };
  }

  /** The missing tags are not put in, since a classic script that the open page has already would run twice. */
  #checkFragment(view: View, head: ResponseHead, header: RequestHeader, text: () => string | undefined): void {
    if (this.#sentTags.size >= MOST_TAGS) return;
    const { all, rest } = tagsOf(view);
    const unprinted = new Set(rest.map(({ key }) => key));
    for (const tag of all) if (isNeeded(tag) && !unprinted.has(tag.key)) this.#sentTags.add(identityOf(tag));
    if (rest.length === 0) {
      // The text of a stream is not kept, and most streams are pages.
      this.#hasSentPage ||= isUnknownOrDocument(text());
      return;
    }

    // Until this process has sent a page, it knows nothing of the open one. The answer to a navigation replaces that.
    if (!this.#hasSentPage && header('sec-fetch-dest') !== 'document') return;
    // 422 is a form with errors. The answers to other failures are not meant to have the route's tags.
    if (head.status() >= 300 && head.status() !== 422) return;
    const missing = rest.filter((tag) => isNeeded(tag) && !this.#sentTags.has(identityOf(tag)));
    // Express sends any text as HTML, such as "Saved".
    if (missing.length === 0 || text()?.includes('<') === false) return;
    const tags = listOf([...new Set(missing.map((tag) => `the ${describeTag(tag)}`))], 5);
    const calls = [...new Set(missing.map(callThatPrints))].join(' and ');
    this.#report(
      new AssetryError(
        'ERR_NOT_RENDERED',
        `A response was sent without ${tags}, which no page so far has had. It does not start with a doctype or <html>, so it is a fragment, and gets only the tags that it prints. Print ${calls} in it (for Turbo, inside the <turbo-frame> or <template>), or add those files to the page that it goes into.`,
      ),
    );
  }

  #checkTracking(view: View, html: string): void {
    if (!isDocument(html) || /<meta\s[^<>]*turbo-visit-control/i.test(html)) return;
    const { tags } = view.real.parts().layout.plan;
    const isTracked = ({ tag }: PageTag): boolean => attributeOf(tag, 'data-turbo-track') !== undefined;
    // Any tracked tag besides the page's files is taken for the site's version.
    if (html.split('data-turbo-track').length - 1 > tags.filter(isTracked).length) return;
    // Turbo also reloads when a tracked script in the head has changed.
    if (tags.every((tag) => tag.rank !== RANK.script || (tag.section === HEAD && isTracked(tag)))) return;
    this.#report(
      new AssetryError(
        'ERR_POLICY_NOT_TRACKED',
        "Turbo keeps the first page's policy, so after a deployment an open tab will block the new scripts. To make Turbo reload when the policy changes, put this in the layout: page.tag('meta', { name: 'policy', content: site.csp(options), 'data-turbo-track': 'reload' }), where options is the binding's csp.",
      ),
    );
  }
}

function hasMarkup(head: ResponseHead): boolean {
  const type = typeOf(head);
  return (isHtml(type) || type.includes('turbo-stream')) && !hasNoBody(head) && !isFile(head);
}

/** All of the page's tags, and those that it has not printed. */
function tagsOf(view: View): { all: PageTag[]; rest: PageTag[] } {
  const { layout } = view.real.parts();
  try {
    return { all: layout.peek(), rest: layout.peekRest() };
  } catch (error) {
    // Files that conflict do no harm in a response that prints none of them.
    if (error instanceof AssetryError) return { all: [], rest: [] };
    throw error;
  }
}

function isUnknownOrDocument(text: string | undefined): boolean {
  return text === undefined || isDocument(text);
}

function isNeeded({ rank }: PageTag): boolean {
  return NEEDED_RANKS.includes(rank);
}

/** What is the same for one tag in every response: its URL, its id or the start of its code. */
function identityOf({ tag, id }: PageTag): string {
  return attributeOf(tag, 'src') ?? attributeOf(tag, 'href') ?? id ?? tag.text?.slice(0, 100) ?? '';
}

function callThatPrints({ section, rank }: PageTag): string {
  const kind = rank === RANK.style ? 'css' : 'js';
  return section === HEAD && rank !== RANK.data
    ? `page.render('head', { kind: '${kind}' })`
    : `page.render('${section}')`;
}
