import { join, posix } from 'node:path';
import type { Catalog } from '../catalog/catalog.js';
import type { Kind } from '../descriptor/descriptor.js';
import {
  encodePath,
  isLocalUrl,
  isLoopbackUrl,
  needsIntegrity,
  parseUrl,
  withPrefix,
} from '../descriptor/url.js';
import type { FileResource } from '../resource/file-resource.js';
import { unsafeUrlMessage } from '../resource/tag-resource.js';
import { AssetryError, quote } from '../support/errors.js';
import { didYouMean } from '../support/nearest.js';
import { fileKey } from './build-manifest.js';
import { type Config, configError } from './config.js';
import { withFingerprint } from './fingerprint.js';
import { loadManifest, type Manifest, manifestKey } from './manifests.js';
import type { MappedFile, Mapping } from './mapping.js';
import { type Namespace, servedIn } from './namespaces.js';
import { contentVersion, type Project } from './project.js';
import type { Source } from './source.js';

/** A source's final URL, and how it got there. */
export interface Location extends MappedFile {
  /** The URL without a revision, which is the same for every source that ends up at one file. */
  readonly key: string;
  /** The source's URL before any manifest mapped it. */
  readonly origin: string;
  /** The manifests that mapped it. */
  readonly manifests: readonly string[];
  readonly vite?: Mapping['vite'];
}

export type FileSource = Exclude<Source, { type: 'reference' | 'bundle' }>;

const HASHED_NAME = /[.-](?=[a-f]*\d)(?=\d*[a-f])[\da-f]{8,}(?:\.[\w.]+)?$/;

/** Gives sources their final URLs: through the manifests, then with a version and the prefix. */
export class Locator {
  readonly #project: Project;
  readonly #catalog: Catalog;
  readonly #config: Config;
  readonly #onWarning: ((warning: AssetryError) => void) | undefined;
  #manifests: readonly Manifest[] | undefined;

  constructor(project: Project, catalog: Catalog, onWarning?: (warning: AssetryError) => void) {
    this.#config = project.config;
    this.#onWarning = onWarning;
    this.#project = project;
    this.#catalog = catalog;
  }

  source(source: FileSource, revision: string | null): Location {
    if (source.type === 'vendor')
      return this.resource(this.#catalog.packageFiles.resource(source.url), revision);
    if (source.type === 'built') return this.#built(source);
    if (source.type === 'url') return this.#mapped(source.url, revision) ?? located(source.url, revision);

    const { namespace, path, suffix } = source;
    const url = `${namespace.url}/${encodePath(path)}${suffix}`;
    const mapped = this.#mapped(url, revision);
    if (mapped || namespace.dir === null) return mapped ?? located(url, revision);
    return {
      ...located(withPrefix(url, this.#catalog.prefix), null),
      ...this.#hashed(namespace, path, suffix),
    };
  }

  resource(resource: FileResource, revision: string | null): Location {
    const { url, prefix } = resource.facts;
    const own = located(url, resource.descriptor ? null : revision);
    const key = withPrefix(url, prefix);
    const integrity = resource.getIntegrityAttribute();
    return (
      this.#mapped(url, revision) ?? { ...own, key, origin: key, url: withPrefix(own.url, prefix), integrity }
    );
  }

  /** A file that a manifest names, at its final URL. */
  target(file: MappedFile & Pick<Mapping, 'keepsName'>): MappedFile {
    return this.#fingerprinted(file) ?? { url: this.withPrefixIfServed(file.url), integrity: file.integrity };
  }

  /** The URL with the prefix, if it lies in a folder that assetry serves. */
  withPrefixIfServed(url: string): string {
    return servedIn(this.#config.namespaces, url) ? withPrefix(url, this.#catalog.prefix) : url;
  }

  /** @throws {AssetryError} `ERR_RESOURCE_NOT_FOUND` for a final URL in a folder that assetry serves, where no file is. */
  requireServed(url: string): void {
    const { prefix } = this.#catalog;
    const served = servedIn(
      this.#config.namespaces,
      url.startsWith(`${prefix}/`) ? url.slice(prefix.length) : url,
    );
    if (served) this.#project.requireNamespaceFile(served.namespace, served.path);
  }

  /** A file of `build.files` or the service worker, with the query and fragment that were written. */
  #built({ pattern, text }: Extract<Source, { type: 'built' }>): Location {
    const outputs = this.#project.buildManifest()?.outputs;
    // A file's own name may hold "#" or "?", so the longest name that was built counts.
    const ends = [...Array.from(pattern.matchAll(/[?#]/g), ({ index }) => index), pattern.length];
    const end = ends.findLast((at) => outputs?.has(fileKey(pattern.slice(0, at)))) ?? ends[0];
    const path = pattern.slice(0, end);
    const suffix = parseUrl(`/${text.slice(end)}`).slice(1);
    const worker = this.#config.build.serviceWorker;
    if (worker && posix.normalize(path) === worker.src) {
      this.#project.built(worker.key, `The service worker ${quote(text)}`);
      return located(worker.url + suffix, null);
    }
    if (outputs && !outputs.has(fileKey(path))) {
      const hint = didYouMean(
        path,
        [...outputs.keys()].flatMap((other) =>
          other.startsWith('file ') ? other.replace('file ', './') : [],
        ),
      );
      throw new AssetryError(
        'ERR_NOT_BUILT',
        `${quote(text)} is not in the last build.${hint} Name an image or a font in "build.files". Name code in a bundle, and ask for that with page.add(). Then run "assetry build".`,
      );
    }
    const [output] = this.#project.built(fileKey(path), quote(text));
    if (!output)
      throw new AssetryError(
        'ERR_NOT_BUILT',
        `The last build has no output for ${quote(text)}. Run "assetry build".`,
      );
    const location = this.resource(output.resource, null);
    return { ...location, url: location.url + suffix };
  }

  /** A file in a namespace's folder, with its content hash in the URL. */
  #hashed(namespace: Namespace, path: string, suffix: string): MappedFile {
    const checksum = this.#catalog.checksums.compute(this.#project.requireNamespaceFile(namespace, path));
    const hash = contentVersion(checksum);
    const name = encodePath(namespace.fingerprint ? withFingerprint(path, hash) : path);
    const url = withPrefix(`${namespace.url}/${name}${suffix}`, this.#catalog.prefix);
    return { url: namespace.fingerprint ? url : withVersion(url, hash), integrity: checksum.integrity };
  }

  /** A manifest's file under its hashed name, or null if it keeps its name. A declared integrity wins over the computed one. */
  #fingerprinted({ url, integrity, keepsName }: MappedFile & Pick<Mapping, 'keepsName'>): MappedFile | null {
    const served = keepsName ? null : servedIn(this.#config.namespaces, url);
    if (!served?.namespace.fingerprint) return null;
    const hashed = this.#hashed(served.namespace, served.path, /[?#].*/s.exec(url)?.[0] ?? '');
    return { url: hashed.url, integrity: integrity ?? hashed.integrity };
  }

  #readManifests(): Manifest[] {
    const manifests = this.#config.manifests.flatMap(
      (settings) => loadManifest(settings, this.#config, this.#catalog) ?? [],
    );
    const warnings = manifests.flatMap((manifest) => manifest.warnings);
    if (warnings.length > 0) this.#onWarning?.(configError(this.#config, warnings));
    return manifests;
  }

  /** Whether a URL lies in a folder that assetry serves, and no file is there. */
  #isMissing(url: string): boolean {
    const served = servedIn(this.#config.namespaces, url);
    if (!served) return false;
    this.#catalog.tracker?.trackFile(join(this.#catalog.pin(served.namespace.dir as string), served.path));
    return this.#project.namespaceFile(served.namespace, served.path) === null;
  }

  /** The mappings that a source goes through, in order. */
  #follow(source: string, manifests: readonly Manifest[]): { manifest: Manifest; mapping: Mapping }[] {
    const steps = [];
    let url = source;
    for (const manifest of manifests) {
      const mapping = manifest.mappings.get(manifestKey(url));
      if (mapping) steps.push({ manifest, mapping });
      url = mapping?.url ?? url;
    }
    // Only the last URL must have a file, since a later manifest may rename what an optional one names.
    const optional = steps.findLast(({ manifest }) => manifest.isOptionalMap)?.manifest;
    if (!optional || !this.#isMissing(url)) return steps;
    return this.#follow(
      source,
      manifests.filter((manifest) => manifest !== optional),
    );
  }

  #mapped(source: string, revision: string | null): Location | null {
    this.#manifests ??= this.#readManifests();
    const steps = this.#follow(source, this.#manifests);
    const last = steps.at(-1)?.mapping;
    if (!last) return null;
    const fragment = /#.*/s.exec(source)?.[0] ?? '';
    const { url } = located(last.url + fragment, last.takesRevision ? revision : null);
    return {
      ...last,
      url: this.withPrefixIfServed(url),
      ...this.#fingerprinted({ ...last, url: last.url + fragment }),
      key: this.withPrefixIfServed(last.url),
      origin: source,
      manifests: steps.map(({ manifest }) => manifest.name),
    };
  }
}

/**
 * The kind of tag for a source that was asked for as `asked`. A Vite stylesheet may be listed among scripts.
 * @throws {AssetryError} `ERR_INVALID_SOURCE` if Vite's output for it cannot be loaded by that kind of tag.
 */
export function tagKindOf({ vite, origin, key, manifests }: Location, asked: Kind): Kind {
  if (!vite || vite.kind === asked) return asked;
  if (vite.kind === 'css') return 'css';
  const [what, fix] = vite.kind
    ? ['a script', 'Add it as a script, which brings its stylesheets along']
    : ['neither a script nor a stylesheet', 'Use site.url() for its URL'];
  throw new AssetryError(
    'ERR_INVALID_SOURCE',
    `${quote(origin)} is ${what}: ${manifests.at(-1)} maps it to ${key}. ${fix}.`,
  );
}

function located(url: string, revision: string | null): Location {
  const local = isLocalUrl(url) || !/^(?:https?:)?\/\//.test(url);
  const versioned =
    revision && local && !HASHED_NAME.test(url.replace(/[?#].*/s, '')) ? withVersion(url, revision) : url;
  return { url: versioned, key: url, origin: url, integrity: null, manifests: [] };
}

function withVersion(url: string, version: string): string {
  const [, address = '', fragment = ''] = /^([^#]*)(.*)$/s.exec(url) ?? [];
  if (/\?(?:.*&)?v(?:[=&]|$)/s.test(address)) return url;
  return `${address}${address.includes('?') ? '&' : '?'}${new URLSearchParams({ v: version })}${fragment}`;
}

/**
 * An unencrypted URL needs an integrity, unless it is a development server on the loopback.
 * @throws {AssetryError} `ERR_UNSAFE_URL`
 */
export function requireSafe(url: string, integrity: unknown): void {
  if (needsIntegrity(url) && !integrity && !isLoopbackUrl(url))
    throw new AssetryError('ERR_UNSAFE_URL', unsafeUrlMessage(url));
}
