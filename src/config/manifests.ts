import { posix } from 'node:path';
import type { Catalog } from '../catalog/catalog.js';
import { encodePath, isLocalUrl, parseUrl, pathOfUrl } from '../descriptor/url.js';
import { AssetryError, quote } from '../support/errors.js';
import { readJsonFile } from '../support/json-file.js';
import { fileError } from '../support/json-position.js';
import { displayPath, entryType } from '../support/paths.js';
import { attempt, error, isError, type Problem, warning } from '../support/problem.js';
import { isRecord } from '../support/schema.js';
import { type Config, configError, MAX_CONFIG_MIB, type ManifestSettings } from './config.js';
import type { ManifestJson, ManifestReader, Mapping, UrlOf } from './mapping.js';
import { servedIn } from './namespaces.js';
import { ViteManifest } from './vite-manifest.js';

export interface Manifest {
  /** For messages. */
  readonly name: string;
  /** By `manifestKey`. */
  readonly mappings: ReadonlyMap<string, Mapping>;
  /** True for an `optional` one that is given as `map`. Each of its mappings applies only if its file exists. */
  readonly isOptionalMap: boolean;
  readonly warnings: readonly Problem[];
  /** The URLs of the built files whose names are known to change with their content. */
  hashedUrls(): string[];
}

/** A URL without its query, in one spelling. */
export function manifestKey(url: string): string {
  return /^(?:https?:)?\/\//.test(url)
    ? `${new URL(url, 'https://site.invalid').host}${pathOfUrl(url)}`
    : pathOfUrl(url);
}

const READERS: Readonly<
  Record<ManifestSettings['type'], (all: ManifestJson, urlOf: UrlOf) => ManifestReader>
> = {
  unified: (all, urlOf) => ({
    read: (key) => [
      [all[key]].flat().map(urlOf),
      { url: urlOf(key), integrity: null, takesRevision: true, keepsName: false },
    ],
  }),
  rev: (all, urlOf) => ({
    read: (key) => {
      const [source, url] = [urlOf(key), urlOf(all[key])];
      const keepsName = posix.basename(manifestKey(url)) !== posix.basename(manifestKey(source));
      return [[source], { url, integrity: null, takesRevision: false, keepsName }];
    },
  }),
  vite: (all, urlOf) => new ViteManifest(all, urlOf),
};

/** `readManifest` for a running site: it follows links as the catalog pinned them, and has the file watched. */
export function loadManifest(settings: ManifestSettings, config: Config, catalog: Catalog): Manifest | null {
  if (!settings.file) return readManifest(settings, config);
  const file = catalog.pin(settings.file);
  catalog.tracker?.trackFile(file);
  return readManifest({ ...settings, file }, config);
}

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
        `expected a path here, as a ${type} manifest has. Check the manifest's "type", or write it again.`,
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
  const fields = isRecord(stored) ? stored : {};
  const reader = READERS[type](fields, urlOf);
  for (const key of Object.keys(fields)) {
    attempt(problems, 'invalid-manifest', json ? [key] : [...at, 'map', key], () => {
      const [sources, mapping] = reader.read(key);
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
    hashedUrls: () => reader.hashedUrls?.() ?? [],
  };
}

function cannotLookFor(url: string): string {
  return `assetry cannot tell whether ${quote(url)} exists, so this map always applies. Add a namespace with the "url" and "dir" of its folder, or remove "optional".`;
}
