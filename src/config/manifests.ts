import { posix } from 'node:path';
import { Checksum } from '../descriptor/checksum.js';
import { encodePath, isLocalUrl, parseUrl, pathOfUrl } from '../descriptor/url.js';
import { AssetryError, quote } from '../support/errors.js';
import { postOrder } from '../support/graph.js';
import { readJsonFile } from '../support/json-file.js';
import { fileError } from '../support/json-position.js';
import { displayPath, entryType } from '../support/paths.js';
import { attempt, error, isError, type Problem, warning } from '../support/problem.js';
import { isRecord } from '../support/schema.js';
import { type Config, configError, MAX_CONFIG_MIB, type ManifestSettings } from './config.js';
import { servedIn } from './namespaces.js';

export interface MappedFile {
  readonly url: string;
  readonly integrity: string | null;
}

/** What another tool's manifest puts in the place of a source. */
export interface Mapping extends MappedFile {
  /** Whether the name changes with the content. */
  readonly hashed: boolean;
  /** Only for Vite: what the entry needs beside itself. */
  readonly graph?: () => {
    readonly css: MappedFile[];
    readonly preloads: MappedFile[];
    readonly chunks: MappedFile[];
  };
}

export interface Manifest {
  /** For messages. */
  readonly name: string;
  /** By `manifestKey`. */
  readonly mappings: ReadonlyMap<string, Mapping>;
  /** True for an `optional` one that is given as `map`. Each of its mappings applies only if its file exists. */
  readonly isOptionalMap: boolean;
  readonly warnings: readonly Problem[];
}

/** A URL without its query, in one spelling. */
export function manifestKey(url: string): string {
  return /^(?:https?:)?\/\//.test(url)
    ? `${new URL(url, 'https://site.invalid').host}${pathOfUrl(url)}`
    : pathOfUrl(url);
}

type ManifestJson = Readonly<Record<string, unknown>>;
/** Gives the sources of one field of a manifest, and what they map to. Throws where the field has another shape. */
type Reader = (
  key: string,
  all: ManifestJson,
  urlOf: (path: unknown) => string,
) => [sources: string[], Mapping];

const READERS: Readonly<Record<ManifestSettings['type'], Reader>> = {
  unified: (key, all, urlOf) => [
    [all[key]].flat().map(urlOf),
    { url: urlOf(key), integrity: null, hashed: false },
  ],
  rev: (key, all, urlOf) => [[urlOf(key)], { url: urlOf(all[key]), integrity: null, hashed: true }],
  vite: (key, all, urlOf) => {
    const chunk = (name: string): ManifestJson => {
      const found = Object.hasOwn(all, name) ? all[name] : null;
      if (isRecord(found)) return found;
      throw new AssetryError(
        'ERR_INVALID_MANIFEST',
        `${quote(name)} is not a chunk of a Vite manifest. Check the manifest's "type", or build again.`,
      );
    };
    const list = (name: string, field: string): string[] => [chunk(name)[field] ?? []].flat().map(String);
    const fileOf = (name: string): MappedFile => {
      const { file, integrity } = chunk(name);
      return {
        url: urlOf(file),
        integrity: typeof integrity === 'string' ? Checksum.parse(integrity).integrity : null,
      };
    };
    const graph: Mapping['graph'] = () => {
      const loaded = postOrder([key], (name) => list(name, 'imports'));
      const reachable = postOrder([key], (name) => [
        ...list(name, 'imports'),
        ...list(name, 'dynamicImports'),
      ]);
      return {
        css: loaded
          .flatMap((name) => list(name, 'css'))
          .map((file) => ({ url: urlOf(file), integrity: null })),
        preloads: loaded.slice(0, -1).map(fileOf),
        chunks: reachable.slice(0, -1).map(fileOf),
      };
    };
    for (const name of [...list(key, 'imports'), ...list(key, 'dynamicImports')]) chunk(name);
    // Vite's own server has a source at the root, so a page may name it there too.
    return [[urlOf(key), `/${encodePath(key)}`], { ...fileOf(key), hashed: true, graph }];
  },
};

/**
 * Null for an optional manifest that is absent.
 * @throws {AssetryError} `ERR_INVALID_MANIFEST`
 */
export function readManifest(settings: ManifestSettings, config: Config): Manifest | null {
  const { type, file, baseUrl, optional, at } = settings;
  if (file && entryType(file) === null) {
    if (optional) return null;
    const message = `the manifest ${displayPath(file)} does not exist. Run the tool that writes it, or set "optional": true.`;
    throw configError(config, [error('invalid-manifest', [...at, 'file'], message)], 'ERR_INVALID_MANIFEST');
  }
  const json = file ? readJsonFile(file, MAX_CONFIG_MIB) : null;
  const stored = json ? json.value : settings.map;
  const problems: Problem[] = json?.problems.filter(isError) ?? [];
  if (problems.length === 0 && !isRecord(stored))
    problems.push(error('invalid-manifest', [], 'is not a JSON object. Is this the right file?'));

  const urlOf = (path: unknown): string => {
    if (typeof path !== 'string' || path.trim() === '') {
      throw new AssetryError(
        'ERR_INVALID_MANIFEST',
        `a ${type} manifest has a path here. Check the manifest's "type", or write it again.`,
      );
    }
    const text = path.trim().replaceAll('\\', '/');
    if (/^https:\/\//i.test(text)) return parseUrl(text);
    // Some tools put the hash in a query.
    const [, name = '', query = ''] = /^([^?]*)(.*)$/s.exec(text) ?? [];
    const url = `${baseUrl}/${encodePath(posix.normalize(name).replace(/^\/+/, ''))}`;
    return parseUrl((isLocalUrl(url) ? posix.normalize(url) : url) + query);
  };
  const mappings = new Map<string, Mapping>();
  for (const key of isRecord(stored) ? Object.keys(stored) : []) {
    attempt(problems, 'invalid-manifest', json ? [key] : [...at, 'map', key], () => {
      const [sources, mapping] = READERS[type](key, stored as ManifestJson, urlOf);
      for (const source of sources) mappings.set(manifestKey(source), mapping);
    });
  }
  if (problems.length > 0) {
    throw json
      ? fileError('ERR_INVALID_MANIFEST', json, problems)
      : configError(config, problems, 'ERR_INVALID_MANIFEST');
  }
  const isOptionalMap = Boolean(optional && !file);
  const unserved =
    isOptionalMap && [...mappings.values()].find(({ url }) => !servedIn(config.namespaces, url));
  const warnings = unserved
    ? [warning('optional-map', [...at, 'optional'], cannotLookFor(unserved.url))]
    : [];
  return {
    name: `the ${type} manifest${file ? ` ${displayPath(file)}` : ''}`,
    mappings,
    isOptionalMap,
    warnings,
  };
}

function cannotLookFor(url: string): string {
  return `assetry cannot tell whether ${quote(url)} exists, so this map always applies. Add a namespace with the "url" and "dir" of its folder, or remove "optional".`;
}
