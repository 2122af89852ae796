import type { Entry } from '../../catalog/entry.js';
import { makeTag } from '../../markup/tag.js';
import { resourceTag } from '../../resource/tag-resource.js';
import type { GraphNode } from '../order/dependency-graph.js';
import { orderFiles } from '../order/order-files.js';
import type { PageFile } from '../requests/page-file.js';
import type { PageRequest } from '../requests/request.js';
import type { SourceResolver } from '../requests/source-resolver.js';
import { HEAD } from '../sections.js';
import { fallbackFor } from './fallback.js';
import { type ImportMap, importMapOf, importMapTag } from './import-map.js';
import { byRank, type PageTag, pageTag, RANK } from './page-tag.js';

/** The tags of a page's scripts and stylesheets. It holds no nonce and no inline code, so pages can share it. */
export interface PagePlan {
  /** By rank, and within a rank in the order of running. The tag for inline code is empty. */
  readonly tags: readonly PageTag[];
  /** The nodes that the tags came from, each after those that it needs. */
  readonly graph: readonly GraphNode[];
  readonly importMap: ImportMap;
}

type FileNode = GraphNode & { file: PageFile };

/** @param rendered The descriptors whose tags are rendered already. */
export function makePlan(
  requests: readonly PageRequest[],
  sources: SourceResolver,
  rendered: ReadonlySet<Entry>,
): PagePlan {
  const { graph, modules } = orderFiles(requests, sources, rendered);
  const nodes = graph.filter((node): node is FileNode => node.file !== null);
  const files = nodes.map(({ file }) => file);
  const withTags = nodes.map(({ entry }) => entry).filter(isModule);
  const importMap = importMapOf(sources.catalog, new Set([...withTags, ...modules]), files);
  const tags = [
    ...nodes.map((node) => fileTag(node, sources)),
    ...importMapTag(importMap),
    ...preloadTags(files),
  ];
  return { tags: tags.sort(byRank), graph, importMap };
}

function isModule(entry: Entry | null): entry is Entry {
  return Boolean(entry?.descriptor.type || entry?.descriptor.imports);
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

function preloadTags(files: readonly PageFile[]): PageTag[] {
  const preloads = new Map<string, string | null>();
  for (const file of files) for (const { url, integrity } of file.preloads) preloads.set(url, integrity);
  for (const { attributes } of files) preloads.delete(attributes.src as string);
  return [...preloads].map(([href, integrity]) =>
    pageTag(
      { key: `preload ${href}`, id: null, kind: 'js', rank: RANK.preload, section: HEAD },
      makeTag('link', { rel: 'modulepreload', href, crossorigin: integrity && 'anonymous', integrity }),
    ),
  );
}
