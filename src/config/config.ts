import { dirname, resolve } from 'node:path';
import { requireStripped } from '../catalog/manager-options.js';
import { isLocalUrl, parseUrl, requirePrefix } from '../descriptor/url.js';
import type { AssetryErrorCode } from '../support/error-codes.js';
import { AssetryError } from '../support/errors.js';
import { type JsonFile, readJsonFile } from '../support/json-file.js';
import { fileError } from '../support/json-position.js';
import { lazy } from '../support/lazy.js';
import { entryType, isSegment } from '../support/paths.js';
import { attempt, error, fieldName, invalidates, type JsonPath, type Problem } from '../support/problem.js';
import { type CompiledSchema, isRecord, schemaErrors, tidy } from '../support/schema.js';
import { asList, type Bundle, parseBundle } from './bundle.js';
import type { Namespace } from './namespaces.js';
import { parseServiceWorker, type ServiceWorkerSettings } from './service-worker.js';
import type { ManifestConfig, SiteConfig } from './site-config.js';
import { PRIVATE_MAPS, type SourceMapMode } from './source-maps.js';

// The build makes this file from schemas/config.schema.json.
const compiled = lazy<CompiledSchema>(() => require('./schema.generated.js'));

export const CONFIG_FILE = 'assetry.config.json';
export const DEFAULT_BASE = 'vendor';
/** Also the limit of a manifest. */
export const MAX_CONFIG_MIB = 32;

export interface BuildSettings {
  readonly outDir: string;
  /** Without a trailing slash. */
  readonly url: string;
  /** Globs from the root. */
  readonly templates: readonly string[];
  readonly files: readonly string[];
  /** Null where the config does not say, which makes them public. */
  readonly sourceMaps: SourceMapMode | null;
  /** The folder for private source maps. Their paths mirror the outputs' URLs, as error trackers expect. */
  readonly mapsDir: string;
  readonly serviceWorker: ServiceWorkerSettings | null;
}

export interface ManifestSettings extends ManifestConfig {
  /** Without a trailing slash. */
  readonly baseUrl: string;
  readonly at: JsonPath;
}

/** A config with its defaults filled in and its paths made absolute. Invalid parts are left out, and listed in `problems`. */
export interface Config {
  readonly root: string;
  /** Null for a config that was given as an object. */
  readonly json: JsonFile | null;
  readonly problems: readonly Problem[];
  readonly bases: readonly string[];
  readonly packages: Readonly<Record<string, string>>;
  readonly prefix: string;
  readonly strippedPrefix: string | null;
  readonly expose: readonly string[];
  readonly fallback: boolean;
  readonly importMap: 'page' | 'site';
  readonly revision: string | null;
  readonly namespaces: ReadonlyMap<string, Namespace>;
  readonly manifests: readonly ManifestSettings[];
  readonly bundles: ReadonlyMap<string, Bundle>;
  readonly build: BuildSettings;
}

/** Never throws for what the file holds: see `problems`, or pass the result to `requireValid`. */
export function readConfig(path: string): Config {
  const json = readJsonFile(path, MAX_CONFIG_MIB);
  return parseConfig(json.value ?? (json.problems.length > 0 ? {} : null), dirname(path), json);
}

export function parseConfig(value: unknown, root: string, json: JsonFile | null = null): Config {
  const problems = [...(json?.problems ?? [])];
  const fields = checkFields(value, problems);
  const place = (path: string): string => resolve(root, path.replaceAll('\\', '/'));
  const folderUrl = (url: string, at: JsonPath): string | null =>
    attempt(problems, 'invalid-url', at, () => parseUrl(url || '/').replace(/(?<!\/)\/+$/, ''));

  const namespaces = new Map<string, Namespace>();
  for (const [name, { url: written, dir, fingerprint = false }] of Object.entries(fields.namespaces ?? {})) {
    const url = folderUrl(written, ['namespaces', name, 'url']) ?? '';
    namespaces.set(name, { name, url, dir: dir ? place(dir) : null, fingerprint });
    if (fingerprint && !(dir && isLocalUrl(`${url}/`))) {
      const message =
        'only files that assetry serves or publishes can have hashed names. Give the namespace a "dir" and a "url" such as "/app"; a CDN\'s address goes into "prefix".';
      problems.push(error('invalid-field', ['namespaces', name, 'fingerprint'], message));
    }
  }
  const manifests = (fields.manifests ?? []).flatMap((manifest, index): ManifestSettings[] => {
    const at = ['manifests', index];
    if (!manifest) return [];
    if (!manifest.file === !manifest.map) {
      problems.push(error('invalid-field', at, 'a manifest needs either "file" or "map". Give one of them.'));
      return [];
    }
    const baseUrl = folderUrl(manifest.baseUrl ?? '/', [...at, 'baseUrl']) ?? '';
    return [{ ...manifest, ...(manifest.file && { file: place(manifest.file) }), baseUrl, at }];
  });
  const defaultBases = entryType(place(DEFAULT_BASE)) === 'folder' ? [DEFAULT_BASE] : [];
  const globs = (list: SiteConfig['expose']): string[] =>
    asList(list).map((glob) => glob.replaceAll('\\', '/'));
  const prefix = attempt(problems, 'invalid-prefix', ['prefix'], () => requirePrefix(fields.prefix));
  const stripped =
    prefix !== null &&
    attempt(problems, 'invalid-prefix', ['strippedPrefix'], () =>
      requireStripped(fields.strippedPrefix, prefix),
    );
  const buildUrl = folderUrl(fields.build?.url ?? '/build', ['build', 'url']) ?? '/build';

  return {
    root,
    json,
    problems,
    bases: asList(fields.base ?? defaultBases).map(place),
    packages: Object.fromEntries(
      Object.entries(fields.packages ?? {}).map(([id, path]) => [id, place(path)]),
    ),
    prefix: prefix ?? '',
    strippedPrefix: stripped ? (fields.strippedPrefix ?? null) : null,
    expose: globs(fields.expose),
    fallback: fields.fallback ?? false,
    importMap: fields.importMap ?? 'page',
    revision: fields.revision === undefined ? null : String(fields.revision),
    namespaces,
    manifests,
    bundles: new Map(
      Object.entries(fields.bundles ?? {}).map(([name, bundle]) => [
        name,
        parseBundle(name, bundle ?? {}, namespaces, problems),
      ]),
    ),
    build: {
      outDir: place(fields.build?.outDir ?? 'public/build'),
      url: buildUrl,
      templates: globs(fields.build?.templates),
      files: globs(fields.build?.files),
      sourceMaps: fields.build?.sourceMaps ?? null,
      mapsDir: resolve(root, PRIVATE_MAPS, ...buildUrl.split('/').filter(isSegment)),
      serviceWorker: parseServiceWorker(fields.build?.serviceWorker),
    },
  };
}

/** Normalises the fields and drops those that break the schema, so that `validate` can report the other mistakes too. */
export function checkFields(value: unknown, problems: Problem[]): SiteConfig {
  const fields = tidy(value, compiled().schema, problems);
  const failures = schemaErrors(fields, compiled());
  for (const failure of failures) problems.push(failure);
  if (!isRecord(fields)) return {};
  for (const { at } of failures) {
    const [field = '', key, inner] = at as JsonPath;
    const group = fields[field] as Record<string | number, Record<string | number, unknown> | null>;
    if (field === 'bundles' && key !== undefined)
      group[key] = inner === undefined ? {} : { ...group[key], [inner]: undefined };
    else if (field === 'namespaces' && key !== undefined) group[key] = { url: '/' };
    else if (field === 'manifests' && key !== undefined) group[key] = null;
    else delete fields[field];
  }
  return fields;
}

/** An error that shows where in the config each problem is: by line in a file, by field in an object. */
export function configError(
  config: Pick<Config, 'json'>,
  problems: readonly Problem[],
  code: AssetryErrorCode = 'ERR_INVALID_CONFIG',
): AssetryError {
  if (config.json) return fileError(code, config.json, problems);
  const lines = problems.map(
    ({ at, message }) =>
      `${['config', typeof at === 'number' ? '' : fieldName(at)].filter(Boolean).join('.')}: ${message}`,
  );
  return new AssetryError(code, lines.join('\n'));
}

/** The error to report for ignored fields, or null. A misspelt "requires" must not go unnoticed. */
export function ignoredFields(config: Config): AssetryError | null {
  const ignored = config.problems.filter(
    ({ code }) => code === 'unknown-field' || code === 'duplicate-field',
  );
  return ignored.length > 0 ? configError(config, ignored) : null;
}

/** Runs `action`, and adds the place in the config to any AssetryError that it throws. */
export function atPlace<Value>(config: Pick<Config, 'json'>, at: JsonPath, action: () => Value): Value {
  try {
    return action();
  } catch (thrown) {
    if (!(thrown instanceof AssetryError)) throw thrown;
    throw configError(config, [error(thrown.code, at, thrown.message)], thrown.code);
  }
}

/** @throws {AssetryError} `ERR_INVALID_CONFIG` */
export function requireValid(config: Config): Config {
  const errors = config.problems.filter(invalidates);
  if (errors.length > 0) throw configError(config, errors);
  return config;
}
