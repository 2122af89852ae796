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
    `${what} Add it before that is rendered, or have the tags placed last: by page.inject(html), or by the bindings of assetry/templates.`,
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

/** @throws {AssetryError} `ERR_ALREADY_RENDERED` for a tag that would replace a rendered one, or has missed its only place. */
export function checkCanCome(log: RenderLog, pageTag: PageTag): void {
  const { key, rank, tag } = pageTag;
  const before = log.tags.get(key);
  const worksInBody =
    rank === RANK.link ? hasRel(tag, ...LINKS_FOR_BODY) : rank > RANK.link && rank !== RANK.importMap;
  if (before ? isSameTag(before, pageTag) : worksInBody || !log.isClosed(pageTag)) return;
  const { section } = before ?? pageTag;
  throw alreadyRendered(`The ${describeTag(pageTag)} cannot come late, and ${quote(section)} is rendered.`);
}

/**
 * @param tags All that the page has now.
 * @throws {AssetryError} `ERR_ALREADY_RENDERED` where what is rendered would have to be different.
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
      `The ${describeTag(before)} would have to change, but ${quote(before.section)} is rendered.`,
    );
  }
  for (const tag of tags) if (!log.tags.has(tag.key)) checkCanCome(log, tag);
  checkOrder(log, plan.graph, current);
}

type StoredMap = Record<'imports' | 'integrity', Record<string, string>>;

function contentOf(rendered: PageTag | undefined): StoredMap {
  return { imports: {}, integrity: {}, ...(rendered && JSON.parse(rendered.tag.text as string)) };
}

/** The modules of a plan whose integrity is neither in the rendered import map, if there is one, nor in their own tag. */
export function uncheckedModules(rendered: PageTag | undefined, { importMap, tags }: PagePlan): string[] {
  const { integrity } = contentOf(rendered);
  const tagUrls = new Set(tags.map(({ tag }) => attributeOf(tag, 'src')));
  return [...importMap.integrity].flatMap(([url, hash]) =>
    integrity[url] === hash || tagUrls.has(url) ? [] : url,
  );
}

/** Whether a plan's modules may run with the rendered import map, or without any. */
export function coversImports(rendered: PageTag | undefined, plan: PagePlan): boolean {
  const { imports } = contentOf(rendered);
  return (
    [...plan.importMap.imports].every(([specifier, url]) => imports[specifier] === url) &&
    uncheckedModules(rendered, plan).every((url) => plan.importMap.optional.has(url))
  );
}

/** No file may end up ahead of one that it needs. */
function checkOrder(
  log: RenderLog,
  graph: readonly GraphNode[],
  current: ReadonlyMap<PageTag['key'], PageTag>,
): void {
  // For a file, its tag if that is still to come in the body, or is rendered there. A marker passes on those of its needs.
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

/** All of a section: what it had before, then what came too late for another section, then the rest of its own. */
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
