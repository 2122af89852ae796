// Import maps that the developer wrote. Firefox uses only the first map of a page, so all are merged with assetry's.
import { parseAttributes } from '../../config/attributes.js';
import { makeTag } from '../../markup/tag.js';
import { AssetryError, quote } from '../../support/errors.js';
import { isRecord } from '../../support/schema.js';
import { IMPORT_MAP_KEY } from './import-map.js';
import { jsonText } from './inline-code.js';
import { type PageTag, pageTag, RANK } from './page-tag.js';

type Json = Record<string, unknown>;

export function isImportMap(type: unknown): boolean {
  return /^\s*importmap\s*$/i.test(String(type));
}

/** @throws {AssetryError} `ERR_INVALID_ARGUMENT` */
export function parseImportMap(text: string): Json {
  let map: unknown;
  try {
    map = JSON.parse(text);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  if (isRecord(map) && Object.values(map).every(isRecord)) return map;
  throw new AssetryError(
    'ERR_INVALID_ARGUMENT',
    `${quote(text)} is not an import map. Write it as JSON: {"imports": {"name": "/file.js"}}.`,
  );
}

/** The URLs that a map names, and the integrity of those that have one. */
export function modulesOfMap(text: string): {
  urls: string[];
  integrity: [url: string, integrity: string][];
} {
  const { imports = {}, scopes = {}, integrity = {} } = parseImportMap(text) as Record<string, Json>;
  const urls = [imports, ...Object.values(scopes).filter(isRecord)].flatMap(Object.values);
  return {
    urls: urls.filter((url) => typeof url === 'string' && /^(?:\/|https?:)/i.test(url)),
    integrity: Object.entries(integrity).map(([url, hash]) => [
      url,
      String(parseAttributes({ integrity: String(hash) }).integrity),
    ]),
  };
}

/**
 * Returns the tags with all their import maps merged into one.
 * @throws {AssetryError} `ERR_IMPORT_CONFLICT`
 */
export function withOneImportMap(tags: PageTag[]): PageTag[] {
  if (!tags.some(({ rank, key }) => rank === RANK.importMap && key !== IMPORT_MAP_KEY)) return tags;
  const maps = tags.filter(({ rank }) => rank === RANK.importMap);
  const [first] = maps as [PageTag];
  const texts = maps.map(({ tag }) => tag.text as string);
  const text = texts.length === 1 ? texts[0] : jsonText(texts.map(parseImportMap).reduce(mergeMaps));
  const attributes = Object.fromEntries(maps.flatMap(({ tag }) => tag.attributes));
  const joined = pageTag({ ...first, key: IMPORT_MAP_KEY }, makeTag('script', attributes, text));
  return tags.flatMap((tag) => (tag === first ? joined : tag.rank === RANK.importMap ? [] : tag));
}

function mergeMaps(a: Json, b: Json): Json {
  const all = new Map(Object.entries(a));
  for (const [key, value] of Object.entries(b)) {
    const known = all.has(key) ? all.get(key) : value;
    if (isRecord(known) && isRecord(value)) all.set(key, mergeMaps(known, value));
    else if (known === value) all.set(key, value);
    else {
      throw new AssetryError(
        'ERR_IMPORT_CONFLICT',
        `The page's import maps give ${quote(key)} two values: ${quote(known)} and ${quote(value)}. Remove it from your own map.`,
      );
    }
  }
  return Object.fromEntries(all);
}
