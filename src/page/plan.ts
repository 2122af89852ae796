import type { Entry } from '../catalog/entry.js';
import type { Attributes } from '../config/attributes.js';
import { makeTag } from '../markup/tag.js';
import { resourceTag } from '../resource/tag-resource.js';
import { groupBy } from '../support/maps.js';
import { DependencyGraph } from './dependency-graph.js';
import { fallbackFor } from './fallback.js';
import { type ImportMap, importMapOf } from './import-map.js';
import { jsonText } from './inline-code.js';
import { Block, type Item, RANK } from './item.js';
import { chooseLibraries } from './libraries.js';
import type { Members } from './members.js';
import { placeVertices, sortVertices } from './order.js';
import type { PageFile } from './page-file.js';
import type { Selection } from './selection.js';
import { retimeScripts } from './timing.js';
import { HEAD, type Vertex } from './vertex.js';

/** A page's scripts and stylesheets, ordered and placed. It holds no nonce, so pages can share it. */
export interface Plan {
  /** By rank, and within a rank in the order of running. */
  readonly items: readonly Item[];
  readonly sections: ReadonlyMap<string, { readonly css: Block; readonly js: Block }>;
  /** The graph that the items came from, each vertex after those that it needs. */
  readonly sorted: readonly Vertex[];
  readonly importMap: ImportMap;
}

/** @param printed The descriptors whose tags are out already. */
export function makePlan(selection: Selection, members: Members, printed: ReadonlySet<Entry>): Plan {
  const requests = selection.groups.flatMap(({ js, css, mapped }) => [
    ...[...css, ...js].flatMap((member) => ('request' in member ? member.request : [])),
    ...mapped,
  ]);
  const graph = new DependencyGraph(selection, chooseLibraries(members.catalog, requests, printed), members);
  const sorted = sortVertices(graph.vertices);
  const sections = placeVertices(sorted);
  const retimed = retimeScripts(sorted);

  const files = sorted.filter((vertex): vertex is Vertex & { file: PageFile } => vertex.file !== null);
  const tagged = files.flatMap(({ entry }) =>
    entry?.descriptor.type || entry?.descriptor.imports ? entry : [],
  );
  const importMap = importMapOf(members.catalog, new Set([...tagged, ...graph.modules]));
  const items = [
    ...files.map((vertex) =>
      itemOf(vertex, retimed.get(vertex) ?? vertex.file.attributes, sections.get(vertex) as string, members),
    ),
    ...moduleItems(
      files.map(({ file }) => file),
      importMap,
    ),
  ].sort((a, b) => a.rank - b.rank);

  const blocks = [...groupBy(items, ({ section }) => section)].map(([section, own]) => {
    const [css, js] = (['css', 'js'] as const).map(
      (kind) => new Block(own.filter((item) => item.kind === kind)),
    ) as [Block, Block];
    return [section, { css, js }] as const;
  });
  return { items, sections: new Map(blocks), sorted, importMap };
}

function itemOf(
  { key, kind, file, entry }: Vertex & { file: PageFile },
  attributes: Attributes,
  section: string,
  members: Members,
): Item {
  const rank = kind === 'js' ? RANK.script : RANK.style;
  if (file.code !== null)
    return {
      key,
      kind,
      rank,
      section,
      tag: makeTag(kind === 'js' ? 'script' : 'style', attributes, file.code),
    };

  const tag = resourceTag(kind, attributes);
  const blocks = kind === 'css' || !(attributes.async || attributes.defer || attributes.type === 'module');
  const copy = entry && blocks && members.project.config.fallback ? members.catalog.localCopyOf(entry) : null;
  if (!copy) return { key, kind, rank, section, tag, entry };
  const { src, href, integrity, crossorigin } = members.fileOfEntry(copy, {}, null).attributes;
  return {
    key,
    kind,
    rank,
    section,
    tag,
    entry,
    fallback: fallbackFor(tag, resourceTag(kind, { ...attributes, src, href, integrity, crossorigin })),
  };
}

/** The import map and the preloads. Completes `map` with the modules that have no descriptor. */
function moduleItems(files: readonly PageFile[], map: ImportMap): Item[] {
  const tagUrls = new Set(files.map(({ attributes }) => attributes.src));
  for (const { url, integrity } of files.flatMap(({ chunks }) => chunks)) {
    if (integrity) map.integrity.set(url, integrity);
    else map.unchecked.add(url);
  }
  const preloads = new Map(
    files
      .flatMap((file) => file.preloads)
      .filter(({ url }) => !tagUrls.has(url))
      .map(({ url, integrity }) => [url, integrity]),
  );
  const items = [...preloads].map(([href, integrity]): Item => {
    const tag = makeTag('link', {
      rel: 'modulepreload',
      href,
      crossorigin: integrity && 'anonymous',
      integrity,
    });
    return { key: `preload ${href}`, kind: 'js', rank: RANK.preload, section: HEAD, tag };
  });

  // A module's own tag has its integrity, so that alone calls for no map.
  if (map.imports.size === 0 && [...map.integrity.keys()].every((url) => tagUrls.has(url))) return items;
  for (const {
    attributes: { type, src, integrity },
  } of files) {
    // Browsers take a key without a leading slash or a scheme for a bare specifier.
    if (type === 'module' && integrity && /^(?:\/|https?:)/.test(String(src)))
      map.integrity.set(String(src), String(integrity));
  }
  const text = jsonText({
    imports: Object.fromEntries(map.imports),
    integrity: Object.fromEntries(map.integrity),
  });
  return [
    ...items,
    {
      key: 'import map',
      kind: 'js',
      rank: RANK.importMap,
      section: HEAD,
      tag: makeTag('script', { type: 'importmap' }, text),
    },
  ];
}
