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
// A URL or an id may hold request data. Past this many tags, fragments are no longer checked.
const MOST_TAGS = 10_000;

/** Follows all responses of one binding, to know which tags an open page may have. */
export class SwapChecks {
  // After a restart, a tab may have tags that this process never sent, which in production would look like a mistake.
  readonly #checksFragments: boolean;
  readonly #checksTracking: boolean;
  readonly #report: (error: AssetryError) => void;
  /** The tags that any response has had. An open page may have these, so a fragment can leave them out. */
  readonly #sentTags = new Set<string>();
  /** Pages that ask for the same files share a plan, whose tags are noted only once. */
  readonly #sentPlans = new WeakSet<object>();
  #hasSentPage = false;

  constructor(csp: PolicyOptions | null, checksFragments: boolean, report: (error: AssetryError) => void) {
    this.#checksFragments = checksFragments;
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
    // Most responses are whole pages, which have all their tags. They need no listener for their end.
    if (!isTurboVisit && typeof body === 'string' && isDocument(body)) {
      guarded(() => this.#notePage(view));
      return null;
    }
    return () =>
      guarded(() => {
        const text = textOf(body, head);
        if (this.#checksFragments) this.#checkFragment(view, head, header, text);
        if (isTurboVisit && head.status() === 200) this.#checkTracking(view, text ?? '');
      });
  }

  #notePage(view: View): void {
    const { layout } = view.real.parts();
    this.#hasSentPage = true;
    this.#noteTags(layout.headTags());
    if (this.#sentPlans.has(layout.plan)) return;
    this.#sentPlans.add(layout.plan);
    this.#noteTags(layout.plan.tags);
  }

  #noteTags(tags: Iterable<PageTag>): void {
    for (const tag of tags)
      if (isNeeded(tag) && this.#sentTags.size < MOST_TAGS) this.#sentTags.add(identityOf(tag));
  }

  /** The missing tags are not put in, since a classic script that the open page has already would run twice. */
  #checkFragment(view: View, head: ResponseHead, header: RequestHeader, text: string | undefined): void {
    const { layout } = view.real.parts();
    const rest = unprintedTags(view);
    if (!rest) return;
    // The text of a stream is not kept. One that has printed all its tags is taken for a page.
    if (rest.length === 0 && (text === undefined || isDocument(text))) {
      this.#notePage(view);
      return;
    }
    const unprinted = new Set(rest.map(({ key }) => key));
    this.#noteTags([...layout.plan.tags, ...layout.headTags()].filter(({ key }) => !unprinted.has(key)));
    if (this.#sentTags.size >= MOST_TAGS) return;

    // Until this process has sent a page, it knows nothing of the open one. The answer to a navigation replaces that.
    if (!this.#hasSentPage && header('sec-fetch-dest') !== 'document') return;
    // 422 is a form with errors. The answers to other failures are not meant to have the route's tags.
    if (head.status() >= 300 && head.status() !== 422) return;
    const missing = rest.filter((tag) => isNeeded(tag) && !this.#sentTags.has(identityOf(tag)));
    // Express sends any text as HTML, such as "Saved".
    if (missing.length === 0 || text?.includes('<') === false) return;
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

function textOf(body: string | Uint8Array | undefined, head: ResponseHead): string | undefined {
  if (typeof body !== 'object') return body;
  return head.get('content-encoding') ? undefined : asBuffer(body).toString();
}

/** Null if the page's files conflict, which does no harm in a response that prints none of them. */
function unprintedTags(view: View): PageTag[] | null {
  try {
    return view.real.parts().layout.peekRest();
  } catch (error) {
    if (error instanceof AssetryError) return null;
    throw error;
  }
}

function guarded(check: () => void): void {
  try {
    check();
  } catch (error) {
    // An `onError` may throw. No request is left to fail, so that would end the process.
    process.emitWarning(error instanceof Error ? error : String(error));
  }
}

function isNeeded({ rank }: PageTag): boolean {
  return NEEDED_RANKS.includes(rank);
}

/**
 * What identifies a tag from one response to the next. That is not the text of inline code, which may hold request data.
 * Nor is it the hash in a file's name, which changes as a stylesheet is saved in development and swapped into the open page.
 */
function identityOf({ tag, id, rank }: PageTag): string {
  const url = attributeOf(tag, 'src') ?? attributeOf(tag, 'href');
  return url?.replace(/-[\da-f]{12}(?=\.\w+$)/, '') ?? `${rank} ${id}`;
}

function callThatPrints({ section, rank }: PageTag): string {
  const kind = rank === RANK.style ? 'css' : 'js';
  return section === HEAD && rank !== RANK.data
    ? `page.render('head', { kind: '${kind}' })`
    : `page.render('${section}')`;
}
