// The rules for a page that changes after a part of it is rendered.
import { AssetryError, quote } from '../../support/errors.js';
import { postOrder } from '../../support/graph.js';
import type { GraphNode } from '../order/dependency-graph.js';
import { FOOTER, HEAD } from '../sections.js';
import type { PagePlan } from './page-plan.js';
import { attributeOf, byRank, hasRel, type PageTag, RANK } from './page-tag.js';
import { isPlannedPreload } from './preloads.js';
import type { RenderLog } from './render-log.js';

const LINKS_FOR_BODY = ['preload', 'preconnect', 'prefetch', 'dns-prefetch'];

export function alreadyRendered(what: string): AssetryError {
  return new AssetryError(
    'ERR_ALREADY_RENDERED',
    `${what} Make the change before rendering, or use page.inject(html) or a binding of assetry/templates, which place all tags at the end.`,
  );
}

export function describeTag({ tag, rank }: PageTag): string {
  if (rank === RANK.importMap) return 'import map';
  const name = ['src', 'href', 'name', 'property']
    .map((attribute) => attributeOf(tag, attribute))
    .find(Boolean);
  return `${tag.name} tag${name ? ` ${quote(name)}` : ''}`;
}

function isSameTag(a: PageTag, b: PageTag): boolean {
  return a.html.plain === b.html.plain;
}

/**
 * Checks that a tag can still be added to a page of which a part is rendered.
 * @throws {AssetryError} `ERR_ALREADY_RENDERED` if it would replace a rendered tag, or works only in a section that
 * is rendered.
 */
export function checkCanCome(log: RenderLog, pageTag: PageTag): void {
  const { key, rank, tag } = pageTag;
  const before = log.tags.get(key);
  const worksInBody =
    rank === RANK.link ? hasRel(tag, ...LINKS_FOR_BODY) : rank > RANK.link && rank !== RANK.importMap;
  if (before ? isSameTag(before, pageTag) : worksInBody || !log.isClosed(pageTag)) return;
  const { section } = before ?? pageTag;
  throw alreadyRendered(
    `The ${describeTag(pageTag)} comes too late: the section ${quote(section)} is already rendered.`,
  );
}

/**
 * Checks that what is rendered is still right after the page has changed.
 * @param tags All the tags that the page has now.
 * @throws {AssetryError} `ERR_ALREADY_RENDERED` if a rendered tag would have to change or move.
 */
export function checkAgainstRendered(log: RenderLog, plan: PagePlan, tags: readonly PageTag[]): void {
  const current = new Map(tags.map((tag) => [tag.key, tag]));
  for (const [key, before] of log.tags) {
    // A preload that the page no longer needs does no harm.
    if (isPlannedPreload(before)) continue;
    const now = current.get(key);
    if (before.rank === RANK.importMap ? coversImports(before, plan) : now && isSameTag(now, before))
      continue;
    throw alreadyRendered(
      `The ${describeTag(before)} would have to change, but the section ${quote(before.section)} is already rendered.`,
    );
  }
  for (const tag of tags) if (!log.tags.has(tag.key)) checkCanCome(log, tag);
  checkOrder(log, plan.graph, current);
}

type ImportMapJson = Record<'imports' | 'integrity', Record<string, string>>;

function parseRenderedMap(rendered: PageTag | undefined): ImportMapJson {
  return { imports: {}, integrity: {}, ...(rendered && JSON.parse(rendered.tag.text as string)) };
}

/**
 * Returns the modules that a browser would run unchecked: neither the rendered import map nor a tag has their
 * integrity.
 */
export function uncheckedModules(rendered: PageTag | undefined, { importMap, tags }: PagePlan): string[] {
  const { integrity } = parseRenderedMap(rendered);
  const tagUrls = new Set(tags.map(({ tag }) => attributeOf(tag, 'src')));
  return [...importMap.integrity].flatMap(([url, hash]) =>
    integrity[url] === hash || tagUrls.has(url) ? [] : url,
  );
}

/**
 * Whether the rendered import map has all that the plan's modules need to run. Pass undefined if none was rendered.
 */
export function coversImports(rendered: PageTag | undefined, plan: PagePlan): boolean {
  const { imports } = parseRenderedMap(rendered);
  return (
    [...plan.importMap.imports].every(([specifier, url]) => imports[specifier] === url) &&
    uncheckedModules(rendered, plan).every((url) => plan.importMap.optional.has(url))
  );
}

/** Throws if a file would end up in the page ahead of a file that it needs. */
function checkOrder(
  log: RenderLog,
  graph: readonly GraphNode[],
  current: ReadonlyMap<PageTag['key'], PageTag>,
): void {
  // Both map a file's node to its tag: the first if the tag is yet to be printed in the body, the second if it was
  // printed there. A marker has no tag, so it maps to the tag of a file that it needs.
  const comingInBody = new Map<GraphNode, PageTag | undefined>();
  const renderedInBody = new Map<GraphNode, PageTag | undefined>();
  for (const node of graph) {
    const comingNeed = node.needs.map((need) => comingInBody.get(need)).find(Boolean);
    const renderedNeed = node.needs.map((need) => renderedInBody.get(need)).find(Boolean);
    const tag = current.get(node.key);
    const rendered = log.tags.get(node.key);
    if (!tag) {
      comingInBody.set(node, comingNeed);
      renderedInBody.set(node, renderedNeed);
    } else if (rendered) {
      if (comingNeed)
        throw alreadyRendered(
          `The ${describeTag(comingNeed)} must precede the ${describeTag(rendered)}, which is rendered.`,
        );
      if (rendered.section !== HEAD) renderedInBody.set(node, rendered);
    } else if (tag.section !== HEAD || log.isClosed(tag)) {
      comingInBody.set(node, tag);
    } else if (renderedNeed) {
      throw alreadyRendered(
        `The ${describeTag(tag)} in the head needs the ${describeTag(renderedNeed)}, which is rendered after it.`,
      );
    }
  }
}

/**
 * Returns a section's tags: those rendered in it before, then those that came too late for another section, then its
 * own new ones.
 */
export function sectionWithLateTags(
  section: string,
  log: RenderLog,
  plan: PagePlan,
  tags: readonly PageTag[],
): PageTag[] {
  const before = [...log.tags.values()].filter((tag) => tag.section === section);
  const waiting = tags.filter(({ key }) => !log.tags.has(key));
  const own = waiting.filter((tag) => tag.section === section && !(section === HEAD && log.isClosed(tag)));
  if (section === HEAD) return [...before, ...own].sort(byRank);

  const ownKeys = new Set(own.map(({ key }) => key));
  const ownNodes = plan.graph.filter(({ key }) => ownKeys.has(key));
  const needed = new Set<PageTag['key']>(postOrder(ownNodes, ({ needs }) => needs).map(({ key }) => key));
  const late = waiting.filter(
    (tag) => tag.section !== section && log.isClosed(tag) && (section === FOOTER || needed.has(tag.key)),
  );
  return [...before, ...late, ...own];
}
