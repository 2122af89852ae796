import type { Kind } from '../../descriptor/descriptor.js';
import { quote } from '../../support/errors.js';
import { postOrder } from '../../support/graph.js';
import { keyOfRequested } from '../order/dependency-graph.js';
import type { PageRequests } from '../requests/page-requests.js';
import { FOOTER, HEAD } from '../sections.js';
import type { SiteCache } from '../site-cache.js';
import type { HeadTag } from './head-tags.js';
import {
  alreadyRendered,
  checkAgainstRendered,
  checkHasPlace,
  describeTag,
  isSameTag,
  sectionWithLateTags,
} from './late-tags.js';
import type { PagePlan } from './page-plan.js';
import { byRank, type PageTag, pageTag } from './page-tag.js';
import { RenderLog } from './render-log.js';

/** Puts one page's files and head tags into sections, and keeps track of what is rendered. */
export class Layout {
  readonly #requests: PageRequests;
  readonly #cache: SiteCache;
  readonly #headTags = new Map<string, HeadTag & { readonly placed: PageTag }>();
  #repeats = 0;
  #log = new RenderLog();
  /** Whether the page has changed since something was rendered. Until then, each tag is in its own section. */
  #isLate = false;
  #plan: PagePlan | undefined;
  #tags: readonly PageTag[] | undefined;

  constructor(requests: PageRequests, cache: SiteCache) {
    this.#requests = requests;
    this.#cache = cache;
  }

  get plan(): PagePlan {
    this.#plan ??= this.#cache.plan(this.#requests.all(), this.#log.entries());
    return this.#plan;
  }

  /** To be called when the page's requests have changed. */
  invalidate(): void {
    this.#plan = undefined;
    this.#tagsChanged();
  }

  /** Changes the page's requests, and takes the change back if it contradicts what is rendered. */
  tryChange(change: () => void): void {
    const before = this.#log.isEmpty ? null : this.#requests.all();
    change();
    this.invalidate();
    if (!before) return;
    try {
      this.peek();
    } catch (error) {
      this.#requests.replaceAll(before);
      this.invalidate();
      throw error;
    }
  }

  isRendered(section: string): boolean {
    return this.#log.isClosed({ section, kind: null });
  }

  /** @throws {AssetryError} `ERR_ALREADY_RENDERED` */
  addHeadTag({ tag, rank, section, key: given, id, order }: HeadTag): void {
    const key = `tag ${given ?? this.#repeats++}`;
    const placed = pageTag({ key, kind: null, rank, section }, tag);
    const before = this.#log.isEmpty ? undefined : this.#log.tags.get(key);
    if (before && isSameTag(before, placed)) return;
    if (before)
      throw alreadyRendered(
        `The ${describeTag(placed)} cannot come late, and ${quote(before.section)} is rendered.`,
      );
    checkHasPlace(this.#log, placed);
    this.#headTags.set(key, { tag, rank, section, key, id, order, placed });
    this.#tagsChanged();
  }

  hasHeadTag(id: string): boolean {
    return [...this.#headTags.values()].some((tag) => tag.id === id);
  }

  /** @throws {AssetryError} `ERR_ALREADY_RENDERED` */
  deleteHeadTags(id: string): void {
    for (const [key, tag] of this.#headTags) {
      if (tag.id !== id) continue;
      if (this.#log.tags.has(key))
        throw alreadyRendered(`The ${describeTag(tag.placed)} cannot be deleted, since it is rendered.`);
      this.#headTags.delete(key);
      this.#tagsChanged();
    }
  }

  /** Empties a section, or all, and forgets that it was rendered. */
  reset(section?: string): void {
    if (section === undefined) {
      this.#headTags.clear();
      this.#requests.replaceAll([]);
    } else {
      this.#removeSection(section);
    }
    this.#log = section === undefined ? new RenderLog() : this.#log.without(section);
    this.invalidate();
  }

  /** The head, the others as they first occur, and the footer. */
  sections(): string[] {
    const names = new Set([HEAD, ...this.#log.sections()]);
    for (const { section } of this.#sortedHeadTags()) names.add(section);
    for (const { section } of this.plan.tags) names.add(section);
    names.delete(FOOTER);
    return [...names, FOOTER];
  }

  /** The tags of a section, or of all. They count as rendered from now on. */
  take(section?: string, kind?: Kind): PageTag[] {
    const { tags, log } = this.#render(section, kind);
    this.#log = log;
    return tags;
  }

  /** The same tags as `take` gives, which does not count as rendering. */
  peek(section?: string): PageTag[] {
    return this.#render(section, undefined).tags;
  }

  /** What is not rendered yet, for the end of the head and of the body. It counts as rendered from now on. */
  takeRest(): { head: PageTag[]; body: PageTag[] } {
    const log = this.#log;
    const waiting = this.sections()
      .flatMap((section) => this.peek(section))
      .filter(({ key }) => !log.tags.has(key));
    const rest = [...new Map(waiting.map((tag) => [tag.key, tag])).values()];
    // The end of the head is still open, unless a tag there would have to follow one that is rendered in the body.
    const headIsOpen = log.sections().every((section) => section === HEAD);
    const inHead = (tag: PageTag): boolean => tag.section === HEAD && (headIsOpen || !log.isClosed(tag));
    const head = rest.filter(inHead).sort(byRank);
    const body = rest.filter((tag) => !inHead(tag));
    this.#log = log.with(HEAD, undefined, head).with(FOOTER, undefined, body);
    this.#isLate = true;
    return { head, body };
  }

  #render(section: string | undefined, kind: Kind | undefined): { tags: PageTag[]; log: RenderLog } {
    const all = this.#allTags();
    let log = this.#log;
    let tags: PageTag[] = [];
    for (const name of section === undefined ? this.sections() : [section]) {
      if (this.#isLate) checkAgainstRendered(log, this.plan, all);
      const whole = this.#isLate
        ? sectionWithLateTags(name, log, this.plan, all)
        : all.filter((tag) => tag.section === name);
      const own = kind ? whole.filter((tag) => tag.kind === kind) : whole;
      log = log.with(name, kind, own);
      tags = tags.concat(own);
    }
    return { tags, log };
  }

  /** The head tags, and the plan's tags with this page's inline code in them. */
  #allTags(): readonly PageTag[] {
    const withCode = (planned: PageTag): PageTag => {
      const text = planned.tag.text === '' ? this.#requests.inlineCode(planned.key) : undefined;
      return text === undefined ? planned : pageTag(planned, { ...planned.tag, text });
    };
    this.#tags ??= this.#sortedHeadTags().concat(this.plan.tags.map(withCode)).sort(byRank);
    return this.#tags;
  }

  #sortedHeadTags(): PageTag[] {
    return [...this.#headTags.values()]
      .sort((a, b) => a.rank - b.rank || a.order - b.order)
      .map(({ placed }) => placed);
  }

  #tagsChanged(): void {
    this.#tags = undefined;
    this.#isLate = !this.#log.isEmpty;
  }

  /** Files that another section depends on stay. */
  #removeSection(section: string): void {
    const keys = new Set(this.peek(section).map(({ key }) => key));
    for (const key of keys) this.#headTags.delete(key);
    const { graph } = this.plan;
    const elsewhere = graph.filter(({ file, key }) => file && !keys.has(key));
    const staying = new Set(postOrder(elsewhere, ({ needs }) => needs));
    const removed = new Set(graph.flatMap((node) => (staying.has(node) ? [] : node.requestedAs)));
    this.#requests.removeFiles((file) => removed.has(keyOfRequested(file)), section === HEAD);
  }
}
