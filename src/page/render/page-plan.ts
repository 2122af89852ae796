import type { Entry } from '../../catalog/entry.js';
import { makeTag } from '../../markup/tag.js';
import { resourceTag } from '../../resource/tag-resource.js';
import type { GraphNode } from '../order/dependency-graph.js';
import { orderFiles } from '../order/order-files.js';
import type { PageFile } from '../requests/page-file.js';
import { type BundlePolicy, type PageRequest, withRequirements } from '../requests/request.js';
import type { SourceResolver } from '../requests/source-resolver.js';
import { fallbackFor } from './fallback.js';
import { type ImportMap, importMapOf, importMapTag, modulesAndFilesOf } from './import-map.js';
import { byRank, generatedTag, type PageTag, pageTag, RANK, VITE_NONCE } from './page-tag.js';
import { preloadTags } from './preloads.js';
import type { SiteModules } from './site-import-map.js';

/** The tags for a page's scripts and stylesheets. A plan holds no nonce and no inline code, so pages can share it. */
export interface PagePlan {
  /** Unique among the site's plans. It is part of the key under which a policy is cached. */
  readonly id: number;
  /** Sorted by `rank`, and then in the order in which the files must run. The tags for inline code have no text. */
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
  /** The modules of the whole site, with `"importMap": "site"`. Otherwise null. */
  readonly site: SiteModules | null;
}

export function makePlan(
  requests: readonly PageRequest[],
  sources: SourceResolver,
  { id, rendered, hasNonce, site }: PlanSettings,
): PagePlan {
  const ordered = orderFiles(requests, sources, site ? new Set([...rendered, ...site.entries]) : rendered);
  const { graph } = ordered;
  const { modules, files } = modulesAndFilesOf(ordered);
  const shared = site?.mapFor(modules, files);
  const importMap = shared?.importMap ?? importMapOf(sources.catalog, modules, files);
  const nodes = graph.filter((node): node is FileNode => node.file !== null);
  const tags = [
    ...devClientTag(sources),
    ...nodes.map((node) => fileTag(node, sources)),
    ...(shared?.tags ?? importMapTag(importMap)),
    ...(hasNonce ? viteNonceTag(files) : []),
    ...preloadTags(nodes, importMap, sources.catalog),
  ];
  const bundlePolicies = [...withRequirements(requests).keys()].flatMap(({ policies }) => policies);
  return { id, tags: tags.sort(byRank), graph, importMap, bundlePolicies };
}

/** The development server's script. It comes before all stylesheets and scripts, so that it sees them fail. */
function devClientTag({ client }: SourceResolver): PageTag[] {
  return client ? [generatedTag('development client', RANK.other, makeTag('script', client, ''))] : [];
}

/**
 * The meta tag from which Vite reads the nonce for the preloads of its lazy chunks. It has `property` and no `name`,
 * since Turbo would read `name="csp-nonce"` and give the nonce to every script that it inserts.
 */
function viteNonceTag(files: readonly PageFile[]): PageTag[] {
  if (!files.some(({ needs }) => needs.some(({ isPreload }) => isPreload))) return [];
  return [generatedTag('nonce for Vite', RANK.preload, makeTag('meta', { property: VITE_NONCE }))];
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
