import type { Directives } from '../../config/directives.js';
import type { MappedFile } from '../../config/mapping.js';
import { Checksum } from '../../descriptor/checksum.js';
import type { Tag } from '../../markup/tag.js';
import { remember } from '../../support/maps.js';
import { runsAsCode } from '../render/head-tags.js';
import { isImportMap, modulesOfMap } from '../render/own-import-map.js';
import type { PagePlan } from '../render/page-plan.js';
import { attributeOf, hasRel, type PageTag, RANK, urlOfTag } from '../render/page-tag.js';
import type { DataUrl } from '../requests/file-loads.js';
import type { PolicyNeed } from '../requests/page-file.js';
import type { SourceResolver } from '../requests/source-resolver.js';

/** What a policy must allow for a page, or for a whole site. */
export interface PolicyNeeds {
  /** The scripts that have a tag. A page's nonce allows these. */
  readonly scripts: readonly MappedFile[];
  /** The modules and chunks of the import map. They inherit the nonce of the script that imports them. */
  readonly modules: readonly MappedFile[];
  /** The URLs of the stylesheets that have a tag. */
  readonly styles: readonly string[];
  /** What the files load in turn. */
  readonly loads: readonly PolicyNeed[];
  /** The `data:` URLs in the stylesheets. It is a function since it reads the files, and few policies need it. */
  readonly dataUrls: () => readonly DataUrl[];
  /** The hashes of inline code, written as sources: `'sha256-…'`. */
  readonly scriptHashes: readonly string[];
  readonly styleHashes: readonly string[];
  /** The `csp` fields of the bundles. */
  readonly bundles: readonly Directives[];
}

export type InlineHashes = Pick<PolicyNeeds, 'scriptHashes' | 'styleHashes'>;

// Cached, since the tags of a plan serve many pages and the import map of a large library is long.
const hashes = new WeakMap<Tag, string>();

function hashOf(tag: Tag): string {
  return remember(
    hashes,
    tag,
    () => `'${Checksum.of((tag.text ?? '').replace(/\r\n?/g, '\n'), 'sha256').text}'`,
  );
}

function isScript(tag: Tag): boolean {
  if (tag.name !== 'script') return false;
  const type = attributeOf(tag, 'type');
  return runsAsCode(type) || isImportMap(type) || type?.trim().toLowerCase() === 'speculationrules';
}

export function inlineHashesOf(elements: readonly Tag[]): InlineHashes {
  const code = elements.filter(({ text }) => text !== undefined);
  return {
    scriptHashes: code.filter((tag) => attributeOf(tag, 'src') === undefined && isScript(tag)).map(hashOf),
    styleHashes: code.filter(({ name }) => name === 'style').map(hashOf),
  };
}

/**
 * Whether a head tag can change a policy other than by a hash: an import map, or a link to a script or stylesheet.
 */
export function mattersToPolicy({ rank, tag }: PageTag): boolean {
  return rank === RANK.importMap || (tag.name === 'link' && loadedBy(tag) !== null);
}

/** Whether a tag loads a script or a stylesheet, if either. */
function loadedBy(tag: Tag): 'script' | 'style' | null {
  if (tag.name !== 'link') return isScript(tag) && attributeOf(tag, 'src') !== undefined ? 'script' : null;
  if (hasRel(tag, 'stylesheet')) return 'style';
  if (hasRel(tag, 'modulepreload')) return 'script';
  const as = hasRel(tag, 'preload') ? attributeOf(tag, 'as')?.toLowerCase() : null;
  return as === 'script' || as === 'style' ? as : null;
}

/** Returns what a page needs, except the hashes of its inline code. Those differ between pages that share a plan. */
export function needsOf(
  plan: PagePlan,
  headTags: readonly PageTag[],
  sources: SourceResolver,
  withFallbacks: boolean,
): PolicyNeeds {
  const own = headTags
    .filter(({ rank }) => rank === RANK.importMap)
    .map(({ tag }) => modulesOfMap(tag.text as string));
  const integrity = new Map([...own.flatMap((map) => map.integrity), ...plan.importMap.integrity]);
  const scripts: MappedFile[] = [];
  const styles: string[] = [];
  for (const { tag: main, fallback } of [...headTags, ...plan.tags]) {
    for (const tag of fallback && withFallbacks ? [main, fallback.local] : [main]) {
      const url = urlOfTag(tag);
      if (url === undefined) continue;
      const loaded = loadedBy(tag);
      if (loaded === 'style') styles.push(url);
      if (loaded === 'script') scripts.push({ url, integrity: attributeOf(tag, 'integrity') ?? null });
    }
  }
  const modules = [...new Set([...integrity.keys(), ...plan.importMap.unchecked])];
  const moduleUrls = new Set(modules);
  const loads = [
    ...sources.siteLoads,
    ...own.flatMap(({ urls }) => urls.map((url): PolicyNeed => ({ directive: 'script-src', url }))),
    ...plan.graph.flatMap(({ file, entry }) => (file ? sources.loads.ofFile(file, entry) : [])),
    ...[...plan.importMap.owners.keys()].flatMap((entry) => sources.loads.ofEntry(entry)),
  ];
  return {
    scripts,
    modules: modules.map((url) => ({ url, integrity: integrity.get(url) ?? null })),
    styles,
    loads: loads.filter(
      ({ directive, url, isPreload }) => directive !== 'script-src' || isPreload || !moduleUrls.has(url),
    ),
    dataUrls: () =>
      plan.graph.flatMap(({ file, entry }) => (file ? sources.loads.dataUrlsOf(file, entry) : [])),
    scriptHashes: [],
    styleHashes: [],
    bundles: plan.bundlePolicies.map(({ directives }) => directives),
  };
}

export function joinNeeds(all: readonly PolicyNeeds[]): PolicyNeeds {
  const files = (list: readonly MappedFile[]): MappedFile[] => [
    ...new Map(list.map((file) => [`${file.integrity} ${file.url}`, file])).values(),
  ];
  return {
    scripts: files(all.flatMap(({ scripts }) => scripts)),
    modules: files(all.flatMap(({ modules }) => modules)),
    styles: all.flatMap(({ styles }) => styles),
    loads: [...new Set(all.flatMap(({ loads }) => loads))],
    dataUrls: () => all.flatMap(({ dataUrls }) => dataUrls()),
    scriptHashes: all.flatMap(({ scriptHashes }) => scriptHashes),
    styleHashes: all.flatMap(({ styleHashes }) => styleHashes),
    bundles: all.flatMap(({ bundles }) => bundles),
  };
}
