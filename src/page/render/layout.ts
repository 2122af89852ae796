import type { Kind } from '../../descriptor/descriptor.js';
import { postOrder } from '../../support/graph.js';
import { groupBy } from '../../support/maps.js';
import { keyOfRequested } from '../order/dependency-graph.js';
import type { PageRequests } from '../requests/page-requests.js';
import { FOOTER, HEAD } from '../sections.js';
import type { SiteCache } from '../site-cache.js';
import type { HeadTag } from './head-tags.js';
import { IMPORT_MAP_KEY } from './import-map.js';
import {
  alreadyRendered,
  checkAgainstRendered,
  checkCanCome,
  coversImports,
  describeTag,
  sectionWithLateTags,
  uncheckedModules,
} from './late-tags.js';
import { withOneImportMap } from './own-import-map.js';
import type { PagePlan } from './page-plan.js';
import { byRank, type PageTag, pageTag, RANK } from './page-tag.js';
import { RenderLog } from './render-log.js';

/** Puts one page's files and head tags into sections, and keeps track of what is rendered. */
export class Layout {
  readonly #requests: PageRequests;
  readonly #cache: SiteCache;
  readonly #hasNonce: boolean;
  readonly #headTags = new Map<PageTag['key'], HeadTag>();
  #log = new RenderLog();
  /** Whether the page has changed since something was rendered. Until then, each tag is in its own section. */
  #isLate = false;
  #unchecked: readonly string[] = [];
  #plan: PagePlan | undefined;
  #bySection: ReadonlyMap<string, PageTag[]> | undefined;
  #sections: readonly string[] | undefined;
  /** Whether `takeRest` is sure to be called, as it is at the end of a streamed document. */
  awaitsRest = false;

  constructor(requests: PageRequests, cache: SiteCache, hasNonce: boolean) {
    this.#hasNonce = hasNonce;
    this.#requests = requests;
    this.#cache = cache;
  }

  get plan(): PagePlan {
    this.#plan ??= this.#cache.plan(this.#requests.all(), this.#log.entries(), this.#hasNonce);
    return this.#plan;
  }

  /** The plan's tags, if it is made already. Unlike `plan`, this never throws. */
  get knownTags(): readonly PageTag[] | undefined {
    return this.#plan?.tags;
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

  /** Whether a file that is added now has missed the last place where it could be printed. */
  get isFinished(): boolean {
    return !this.awaitsRest && this.#log.isClosed({ section: FOOTER, kind: null });
  }

  /** @throws {AssetryError} `ERR_ALREADY_RENDERED` */
  addHeadTag(tag: HeadTag): void {
    if (!this.#log.isEmpty) checkCanCome(this.#log, tag);
    this.#headTags.set(tag.key, tag);
    this.#tagsChanged();
  }

  headTags(): Iterable<HeadTag> {
    return this.#headTags.values();
  }

  hasHeadTag(id: string): boolean {
    return [...this.#headTags.values()].some((tag) => tag.id === id);
  }

  /** @throws {AssetryError} `ERR_ALREADY_RENDERED` */
  deleteHeadTags(id: string): void {
    for (const [key, tag] of this.#headTags) {
      if (tag.id !== id) continue;
      if (this.#log.tags.has(tag.rank === RANK.importMap ? IMPORT_MAP_KEY : key))
        throw alreadyRendered(`The ${describeTag(tag)} cannot be deleted, since it is rendered.`);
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
      this.checkSectionNames(section);
      this.#removeSection(section);
    }
    this.#log = section === undefined ? new RenderLog() : this.#log.copy(section);
    this.invalidate();
  }

  /** The URLs of the built chunks that came too late for the import map. Each is given once. */
  takeUncheckedChunks(): string[] {
    if (!this.#isLate || !this.#plan?.importMap.optional.size) return [];
    if (!this.#log.isClosed({ section: HEAD, kind: 'js' })) return [];
    const known = this.#unchecked;
    this.#unchecked = uncheckedModules(this.#log.tags.get(IMPORT_MAP_KEY), this.#plan);
    return this.#unchecked.filter((url) => !known.includes(url));
  }

  /** The head, the others as they first occur, and the footer. */
  sections(): readonly string[] {
    this.#sections ??= this.#findSections();
    return this.#sections;
  }

  #findSections(): string[] {
    const names = new Set([HEAD, ...this.#log.sections()]);
    for (const { section } of this.#sortedHeadTags()) names.add(section);
    for (const { section } of this.plan.tags) names.add(section);
    names.delete(FOOTER);
    return [...names, FOOTER];
  }

  /** The tags of a section, or of all. They count as rendered from now on. */
  take(section?: string, kind?: Kind): PageTag[] {
    if (section !== undefined && !this.#sections?.includes(section)) this.#sections = undefined;
    const tags = this.#render(this.#log, section, kind);
    this.checkSectionNames(section);
    if (section === FOOTER)
      this.#cache.typos.sections.checkLostTags(this.#grouped().keys(), () => this.#log.sections());
    return tags;
  }

  /** Reports a slip in the name of the section that is asked for, or of one that has tags. */
  checkSectionNames(asked?: string): void {
    this.#cache.typos.sections.checkNames(asked, this.#grouped().keys());
  }

  /** As `take`, without the tags that were rendered before. */
  takeNew(section?: string, kind?: Kind): PageTag[] {
    const rendered = this.#log.keys();
    return this.take(section, kind).filter(({ key }) => !rendered.has(key));
  }

  /** The same tags as `take` gives, which does not count as rendering. */
  peek(section?: string): PageTag[] {
    return this.#render(this.#log.copy(), section);
  }

  /** The tags that are not rendered yet. */
  peekRest(): PageTag[] {
    const seen = this.#log.keys();
    const rest: PageTag[] = [];
    for (const section of this.sections()) {
      for (const tag of this.#tagsOf(section, this.#log)) {
        if (!seen.has(tag.key)) rest.push(tag);
        seen.add(tag.key);
      }
    }
    return rest;
  }

  /** What is not rendered yet, for the end of the head and of the body. It counts as rendered from now on. */
  takeRest(): { head: PageTag[]; body: PageTag[] } {
    const log = this.#log;
    const rest = this.peekRest();
    // The end of the head is still open, unless a tag there would have to follow one that is rendered in the body.
    const headIsOpen = log.sections().every((section) => section === HEAD);
    const inHead = (tag: PageTag): boolean => tag.section === HEAD && (headIsOpen || !log.isClosed(tag));
    const head = rest.filter(inHead).sort(byRank);
    const body = rest.filter((tag) => !inHead(tag));
    log.record(HEAD, head);
    log.record(FOOTER, body);
    this.#isLate ||= body.some(({ section }) => section !== FOOTER);
    this.checkSectionNames();
    return { head, body };
  }

  #render(log: RenderLog, section: string | undefined, kind?: Kind): PageTag[] {
    const tags: PageTag[] = [];
    for (const name of section === undefined ? this.sections() : [section]) {
      const own = this.#tagsOf(name, log).filter((tag) => !kind || tag.kind === kind);
      log.record(name, own, kind);
      for (const tag of own) tags.push(tag);
    }
    return tags;
  }

  /** The tags by the section that they are meant for. */
  #grouped(): ReadonlyMap<string, PageTag[]> {
    this.#bySection ??= groupBy(this.#allTags(), (tag) => tag.section);
    return this.#bySection;
  }

  #tagsOf(section: string, log: RenderLog): readonly PageTag[] {
    if (!this.#isLate) return this.#grouped().get(section) ?? [];
    const all = this.#allTags().filter((tag) => tag.rank !== RANK.importMap || !this.#goesWithoutMap(log));
    checkAgainstRendered(log, this.plan, all);
    return sectionWithLateTags(section, log, this.plan, all);
  }

  /** Whether the place of the import map is rendered without one, and the page's modules run all the same. */
  #goesWithoutMap(log: RenderLog): boolean {
    return (
      log.isClosed({ section: HEAD, kind: 'js' }) &&
      !log.tags.has(IMPORT_MAP_KEY) &&
      coversImports(undefined, this.plan)
    );
  }

  /** The head tags, and the plan's tags with this page's inline code in them. */
  #allTags(): PageTag[] {
    const withCode = (planned: PageTag): PageTag => {
      const text = planned.tag.text === '' ? this.#requests.inlineCode(planned.key) : undefined;
      return text === undefined ? planned : pageTag(planned, { ...planned.tag, text });
    };
    return withOneImportMap([...this.#sortedHeadTags(), ...this.plan.tags.map(withCode)].sort(byRank));
  }

  #sortedHeadTags(): HeadTag[] {
    return [...this.#headTags.values()].sort((a, b) => byRank(a, b) || a.order - b.order);
  }

  #tagsChanged(): void {
    this.#bySection = undefined;
    this.#sections = undefined;
    this.#isLate = !this.#log.isEmpty;
  }

  /** Files that another section depends on stay. */
  #removeSection(section: string): void {
    const keys = new Set(this.peek(section).map(({ key }) => key));
    for (const [key, tag] of this.#headTags)
      if (keys.has(key) || tag.section === section) this.#headTags.delete(key);
    const { graph } = this.plan;
    const elsewhere = graph.filter(({ file, key }) => file && !keys.has(key));
    const staying = new Set(postOrder(elsewhere, ({ needs }) => needs));
    const removed = new Set(graph.flatMap((node) => (staying.has(node) ? [] : node.requestedAs)));
    this.#requests.removeFiles((file) => removed.has(keyOfRequested(file)), section === HEAD);
  }
}
