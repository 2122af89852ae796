import type { Entry } from '../../catalog/entry.js';
import { makeTag } from '../../markup/tag.js';
import { resourceTag } from '../../resource/tag-resource.js';
import type { GraphNode } from '../order/dependency-graph.js';
import { orderFiles } from '../order/order-files.js';
import type { PageFile } from '../requests/page-file.js';
import { type BundlePolicy, type PageRequest, withRequirements } from '../requests/request.js';
import type { SourceResolver } from '../requests/source-resolver.js';
import { HEAD } from '../sections.js';
import { fallbackFor } from './fallback.js';
import { contentsOf, type ImportMap, importMapOf, importMapTag } from './import-map.js';
import { byRank, type PageTag, pageTag, RANK, VITE_NONCE } from './page-tag.js';
import { preloadTags } from './preloads.js';
import type { SiteModules } from './site-import-map.js';

/** The tags of a page's scripts and stylesheets. It holds no nonce and no inline code, so pages can share it. */
export interface PagePlan {
  /** No other plan of the site has it. */
  readonly id: number;
  /** By rank, and within a rank in the order of running. The tag for inline code is empty. */
  readonly tags: readonly PageTag[];
  /** The nodes that the tags came from, each after those that it needs. */
  readonly graph: readonly GraphNode[];
  readonly importMap: ImportMap;
  readonly bundlePolicies: readonly BundlePolicy[];
}

type FileNode = GraphNode & { file: PageFile };

export interface PlanSettings {
  readonly id: number;
  /** The descriptors whose tags are rendered already. */
  readonly rendered: ReadonlySet<Entry>;
  readonly hasNonce: boolean;
  /** Null where each page has an import map of its own. */
  readonly site: SiteModules | null;
}

export function makePlan(
  requests: readonly PageRequest[],
  sources: SourceResolver,
  { id, rendered, hasNonce, site }: PlanSettings,
): PagePlan {
  const ordered = orderFiles(requests, sources, site ? new Set([...rendered, ...site.entries]) : rendered);
  const { graph } = ordered;
  const { modules, files } = contentsOf(ordered);
  const shared = site?.mapFor(modules, files);
  const importMap = shared?.importMap ?? importMapOf(sources.catalog, modules, files);
  const nodes = graph.filter((node): node is FileNode => node.file !== null);
  const tags = [
    ...clientTag(sources),
    ...nodes.map((node) => fileTag(node, sources)),
    ...(shared?.tags ?? importMapTag(importMap)),
    ...(hasNonce ? viteNonceTag(files) : []),
    ...preloadTags(nodes, importMap, sources.catalog),
  ];
  const bundlePolicies = [...withRequirements(requests).keys()].flatMap(({ policies }) => policies);
  return { id, tags: tags.sort(byRank), graph, importMap, bundlePolicies };
}

/** It comes before the stylesheets and scripts, whose failures it must hear. */
function clientTag({ client }: SourceResolver): PageTag[] {
  const place = { key: 'development client', id: null, kind: 'js', rank: RANK.other, section: HEAD } as const;
  return client ? [pageTag(place, makeTag('script', client, ''))] : [];
}

/**
 * Vite gives the preloads of its lazy chunks the nonce of this tag. Turbo looks for `name="csp-nonce"`, so the
 * scripts that it inserts do not get it.
 */
function viteNonceTag(files: readonly PageFile[]): PageTag[] {
  if (!files.some(({ needs }) => needs.some(({ isPreload }) => isPreload))) return [];
  const place = { key: 'nonce for Vite', id: null, kind: 'js', rank: RANK.preload, section: HEAD } as const;
  return [pageTag(place, makeTag('meta', { property: VITE_NONCE }))];
}

function fileTag({ key, id, kind, section, file, entry }: FileNode, sources: SourceResolver): PageTag {
  const { attributes } = file;
  const place = { key, id, kind, section, rank: kind === 'js' ? RANK.script : RANK.style };
  if (file.isInline) return pageTag(place, makeTag(kind === 'js' ? 'script' : 'style', attributes, ''));

  const tag = resourceTag(kind, attributes);
  const blocks = kind === 'css' || !(attributes.async || attributes.defer || attributes.type === 'module');
  const copy = entry && blocks && sources.config.fallback ? sources.catalog.localCopyOf(entry) : null;
  if (!copy) return pageTag(place, tag, entry);
  const { src, href, integrity, crossorigin } = sources.fileOfEntry(copy).attributes;
  const local = resourceTag(kind, { ...attributes, src, href, integrity, crossorigin });
  return pageTag(place, tag, entry, fallbackFor(tag, local));
}
