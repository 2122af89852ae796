import { posix } from 'node:path';
import { Checksum } from '../descriptor/checksum.js';
import type { Kind } from '../descriptor/descriptor.js';
import { encodePath } from '../descriptor/url.js';
import { AssetryError, quote } from '../support/errors.js';
import { postOrder } from '../support/graph.js';
import { remember } from '../support/maps.js';
import { isRecord } from '../support/schema.js';
import type { ManifestJson, ManifestReader, MappedFile, Mapping, UrlOf, ViteOutput } from './mapping.js';
import { hashedFiles, stemOf } from './vite-hashes.js';

/** The key of the one stylesheet that `cssCodeSplit: false` gives. No chunk refers to it. */
const JOINED_STYLES = 'style.css';
const LEGACY_POLYFILLS = 'vite/legacy-polyfills-legacy';

function listOf(chunk: ManifestJson, ...fields: string[]): string[] {
  return fields.flatMap((field) => chunk[field] ?? []).map(String);
}

function kindOf(file: unknown): Kind | null {
  const [, extension] = /\.(css|[cm]?js)(?:\?.*)?$/is.exec(String(file)) ?? [];
  return extension === undefined ? null : extension.toLowerCase() === 'css' ? 'css' : 'js';
}

/** Reads `.vite/manifest.json`, as https://vite.dev/guide/backend-integration describes it. */
export class ViteManifest implements ManifestReader {
  readonly #all: ManifestJson;
  readonly #urlOf: UrlOf;
  readonly #hashed: ReadonlySet<string>;
  readonly #imported: ReadonlySet<string>;
  readonly #byFile: ReadonlyMap<unknown, ManifestJson>;
  readonly #joinedStyles: string[];
  readonly #hasModules: boolean;

  constructor(all: ManifestJson, urlOf: UrlOf) {
    this.#all = all;
    this.#urlOf = urlOf;
    const keys = Object.keys(all).filter((key) => isRecord(all[key]));
    const chunks = keys.map((key) => this.#chunk(key));
    this.#hashed = hashedFiles(namesByFile(chunks, keys));
    this.#imported = new Set(chunks.flatMap((chunk) => listOf(chunk, 'imports', 'dynamicImports')));
    this.#byFile = new Map(chunks.map((chunk) => [chunk.file, chunk]));
    this.#joinedStyles = keys.includes(JOINED_STYLES) ? joinedStyles(this.#chunk(JOINED_STYLES), chunks) : [];
    this.#hasModules = keys.some((key) => {
      const { isEntry, file } = this.#chunk(key);
      return isEntry && kindOf(file) === 'js' && !this.#isLegacy(key);
    });
  }

  read(key: string): [string[], Mapping] {
    const chunk = this.#chunk(key);
    for (const name of listOf(chunk, 'imports', 'dynamicImports')) this.#chunk(name);
    const vite: ViteOutput = {
      // A script may have been given any name, but only a chunk of code is an entry with imports.
      kind: kindOf(chunk.file) ?? (chunk.isEntry && chunk.imports ? 'js' : null),
      attributes: this.#isLegacy(key) ? { nomodule: this.#hasModules } : { type: 'module' },
      graph: () => this.#graph(key, vite.kind),
    };
    const keepsName = this.#hashed.has(String(chunk.file)) || this.#imported.has(key);
    // A query would make a second module of an entry that a chunk imports.
    const mapping = { ...this.#fileOf(chunk), takesRevision: false, keepsName, vite };
    // `a.js?worker` must not take the place of `a.js`.
    const isVariant = key.includes('?') && Object.hasOwn(this.#all, key.replace(/\?.*/s, ''));
    // Vite's development server serves sources from the root, so a page may use that URL too.
    return [[...(isVariant ? [] : [this.#urlOf(key)]), `/${encodePath(key)}`], mapping];
  }

  hashedUrls(): string[] {
    return [...this.#hashed].map(this.#urlOf);
  }

  #chunk(key: string): ManifestJson {
    const found = Object.hasOwn(this.#all, key) ? this.#all[key] : null;
    if (isRecord(found)) return found;
    throw new AssetryError(
      'ERR_INVALID_MANIFEST',
      `${quote(key)} is not a chunk of a Vite manifest. Check the manifest's "type", or build again.`,
    );
  }

  #fileOf({ file, integrity }: ManifestJson): MappedFile {
    return {
      url: this.#urlOf(file),
      integrity: typeof integrity === 'string' ? Checksum.parse(integrity).integrity : null,
    };
  }

  /** Whether @vitejs/plugin-legacy made it, for SystemJS. The plugin marks the key and the file, but not the name. */
  #isLegacy(key: string): boolean {
    const { file, name } = this.#chunk(key);
    if (key === LEGACY_POLYFILLS) return true;
    if (!stemOf(key).includes('-legacy') || !String(file).includes('-legacy')) return false;
    return typeof name === 'string' ? !name.includes('-legacy') : Object.hasOwn(this.#all, LEGACY_POLYFILLS);
  }

  /** The chunks with these keys, and those that they reach through these fields. */
  #reached(keys: readonly string[], ...fields: string[]): ManifestJson[] {
    return postOrder(keys, (name) => listOf(this.#chunk(name), ...fields)).map((name) => this.#chunk(name));
  }

  #graph(key: string, kind: Kind | null): ReturnType<ViteOutput['graph']> {
    const own = this.#chunk(key);
    const isStylesheet = (chunk: ManifestJson): boolean => chunk !== own && kindOf(chunk.file) === 'css';
    const modules = (chunks: ManifestJson[]): MappedFile[] =>
      chunks.filter((chunk) => chunk !== own && !isStylesheet(chunk)).map((chunk) => this.#fileOf(chunk));
    const cssOf = (chunks: ManifestJson[]): string[] =>
      chunks.flatMap((chunk) => listOf(chunk, 'css', ...(isStylesheet(chunk) ? ['file'] : [])));

    const loaded = this.#reached([key], 'imports');
    const all = this.#reached([key], 'imports', 'dynamicImports');
    const lazyKeys = all.flatMap((chunk) => listOf(chunk, 'dynamicImports'));
    const lazy = this.#reached(lazyKeys, 'imports');
    // Vite writes no link for a lazy chunk that needs no other file.
    const hasLinks = !this.#isLegacy(key) && lazy.some((chunk) => listOf(chunk, 'css', 'imports').length > 0);
    return {
      css: [...cssOf(loaded), ...(kind === 'js' ? this.#joinedStyles : [])]
        .filter((file) => file !== own.file)
        .map((file) => ({
          ...this.#fileOf(this.#byFile.get(file) ?? { file }),
          keepsName: this.#hashed.has(file),
        })),
      preloads: this.#isLegacy(key) ? [] : modules(loaded),
      chunks: modules(all),
      lazyPreloads: lazy.flatMap((chunk) =>
        hasLinks && !isStylesheet(chunk) ? this.#urlOf(chunk.file) : [],
      ),
      lazyCss: cssOf(lazy).map(this.#urlOf),
      workers: this.#workersOf(all).map(this.#urlOf),
    };
  }

  /** A script among a chunk's assets is a worker, or a file that a worker loads. */
  #workersOf(chunks: readonly ManifestJson[]): string[] {
    const files = chunks.flatMap((chunk) => listOf(chunk, 'assets')).filter((file) => kindOf(file) === 'js');
    const keys = files.flatMap((file) => listOf(this.#byFile.get(file) ?? {}, 'imports'));
    return [...files, ...this.#reached(keys, 'imports').map(({ file }) => String(file))];
  }
}

/** The one stylesheet of `cssCodeSplit: false`. Empty if `style.css` is a real source: an entry, or a script's asset. */
function joinedStyles({ file, isEntry }: ManifestJson, chunks: readonly ManifestJson[]): string[] {
  const isSplit = chunks.some(
    (chunk) => listOf(chunk, 'css').length > 0 || listOf(chunk, 'assets').includes(String(file)),
  );
  return isEntry || isSplit || kindOf(file) !== 'css' ? [] : [String(file)];
}

/** Every built file, with the names that it may have been made from. A chunk's stylesheets are named after it. */
function namesByFile(chunks: readonly ManifestJson[], keys: readonly string[]): Map<string, string[]> {
  const files = new Map<string, string[]>();
  for (const [index, chunk] of chunks.entries()) {
    // The key of a chunk without a source is made from the built file's name, hash and all.
    const sources = [keys[index] as string, ...listOf(chunk, 'src', 'names')].filter(
      (source) => source !== `_${posix.basename(String(chunk.file))}`,
    );
    const names = [...sources.map(stemOf), ...listOf(chunk, 'name').map((name) => posix.basename(name))];
    for (const file of listOf(chunk, 'file', 'css', 'assets')) remember(files, file, () => []).push(...names);
  }
  return files;
}
