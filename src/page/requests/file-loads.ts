import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Catalog } from '../../catalog/catalog.js';
import type { Entry } from '../../catalog/entry.js';
import { servedIn } from '../../config/namespaces.js';
import type { Project } from '../../config/project.js';
import { decode } from '../../support/decode-text.js';
import { isFileError } from '../../support/errors.js';
import { postOrder } from '../../support/graph.js';
import { remember } from '../../support/maps.js';
import { entryType } from '../../support/paths.js';
import { scanStylesheet } from '../../syntax/css/stylesheet.js';
import { scanModule } from '../../syntax/js/module.js';
import { relativeTarget } from '../../syntax/urls.js';
import { mainUrlOf, urlsOfPackage } from './package-urls.js';
import { isReplaced, type PageFile, type PolicyNeed, urlOfFile } from './page-file.js';

type Directive = PolicyNeed['directive'];

/** A URL as it is written in a file. If `directive` is missing, the directive of that file applies. */
interface Link {
  readonly url: string;
  readonly directive?: Directive;
  /** True for an `import()`. Inside a worker, the worker's own policy decides about those, and not the page's. */
  readonly isLazy?: boolean;
}

interface Load extends PolicyNeed {
  readonly path: string | null;
}

/** A stylesheet that has an image or a font in a `data:` URL. */
export interface DataUrl {
  readonly directive: 'img-src' | 'font-src';
  readonly stylesheet: string;
}

const SCRIPT = /\.[cm]?js$/i;
const PLACEHOLDER_ORIGIN = 'https://site.invalid';

/**
 * Finds out what a script or stylesheet loads by reading it, for files that the build has no record of. Only a
 * policy needs to know, and each file is read once.
 */
export class FileLoads {
  readonly #project: Project;
  readonly #catalog: Catalog;
  readonly #links = new Map<string, readonly Link[]>();
  readonly #dataUrls = new Map<string, readonly DataUrl['directive'][]>();
  readonly #ofEntries = new Map<Entry, readonly PolicyNeed[]>();

  constructor(project: Project, catalog: Catalog) {
    this.#project = project;
    this.#catalog = catalog;
  }

  ofFile(file: PageFile, entry: Entry | null): readonly PolicyNeed[] {
    if (file.isInline || file.isRecorded) return file.needs;
    if (entry && !isReplaced(file)) return [...file.needs, ...this.ofEntry(entry)];
    const url = urlOfFile(file);
    const path = this.#pathOf(file);
    return [...file.needs, ...this.#reachedFrom([{ directive: directiveOf(file), url, path }], true)];
  }

  ofEntry(entry: Entry): readonly PolicyNeed[] {
    return remember(this.#ofEntries, entry, () => {
      const catalog = this.#catalog;
      const url = mainUrlOf(catalog, entry);
      // An override on a CDN has the same bytes as the local copy.
      const local = entry.file === null ? (catalog.distBehind(entry) ?? entry) : entry;
      const main = { directive: directiveOf(entry), url, path: local.file };
      if (entry.kind === 'css') return this.#reachedFrom([main]);

      const folders = catalog.product(entry.vendor, entry.product)?.folders;
      const urlOf = urlsOfPackage(catalog, entry);
      const loadOf = (filepath: string): Load => ({
        directive: 'script-src',
        url: urlOf(filepath),
        path: folders?.locate(filepath, local.source.home) ?? null,
      });
      const roots = [main, ...Object.values(entry.descriptor.imports ?? {}).map(loadOf)];
      const reached = this.#reachedFrom(roots);
      // Some libraries, such as PDF.js, get their worker's URL from the page. Then only its name shows that a file
      // is a worker.
      const urls = new Set([...roots, ...reached].map((load) => load.url));
      const workers = (local.file === null ? [] : [...local.companions.keys()])
        .filter((filepath) => SCRIPT.test(filepath) && /worker/i.test(basename(filepath)))
        .map((filepath): Load => ({ ...loadOf(filepath), directive: 'worker-src' }))
        .filter((load) => !urls.has(load.url));
      return [...reached, ...workers, ...this.#reachedFrom(workers)];
    });
  }

  dataUrlsOf(file: PageFile, entry: Entry | null): DataUrl[] {
    if (file.kind !== 'css' || file.isInline) return [];
    const path = entry ? (entry.file ?? this.#catalog.distBehind(entry)?.file) : this.#pathOf(file);
    if (!path) return [];
    const directives = remember(this.#dataUrls, path, () => dataDirectives(this.#read(path, !entry)));
    return directives.map((directive) => ({ directive, stylesheet: String(file.attributes.href) }));
  }

  #pathOf(file: PageFile): string | null {
    // The key has the file's real name. The URL may have a hash in it.
    return file.path ?? this.#servedAt(file.key.slice(file.kind.length + 1));
  }

  /**
   * Returns all that these files load, at any depth, without the files themselves.
   * @param mayChange Whether `watch` must notice an edit. A descriptor's files change only together with it.
   */
  #reachedFrom(roots: readonly Load[], mayChange = false): Load[] {
    const known = new Map(roots.map((load) => [`${load.directive} ${load.url}`, load]));
    const next = (from: Load): Load[] =>
      this.#linksOf(from, mayChange).flatMap((link) => {
        const url = link.isLazy && from.directive === 'worker-src' ? null : resolve(link.url, from.url);
        if (url === null) return [];
        const directive = link.directive ?? from.directive;
        return remember(known, `${directive} ${url}`, () => {
          const beside = relativeTarget(link.url)?.path;
          const path = beside && from.path ? join(dirname(from.path), beside) : this.#servedAt(url);
          return { directive, url, path };
        });
      });
    const own = new Set(roots);
    return postOrder(roots, next).filter((load) => !own.has(load));
  }

  #linksOf({ directive, path }: Load, mayChange: boolean): readonly Link[] {
    const isStyle = directive === 'style-src';
    if (path === null || (!isStyle && !SCRIPT.test(path))) return [];
    return remember(this.#links, `${isStyle} ${path}`, () =>
      (isStyle ? stylesheetLinks : scriptLinks)(this.#read(path, mayChange)),
    );
  }

  /** Returns '' for a file that cannot be read. The server reports that when a browser requests the file. */
  #read(path: string, mayChange: boolean): string {
    try {
      if (mayChange) this.#catalog.tracker?.trackFile(path);
      return entryType(path) === 'file' ? decode(readFileSync(path)).text : '';
    } catch (error) {
      if (isFileError(error)) return '';
      throw error;
    }
  }

  #servedAt(url: string): string | null {
    const { prefix } = this.#catalog;
    const own = url.startsWith(`${prefix}/`) ? url.slice(prefix.length) : url;
    const served = servedIn(this.#project.config.namespaces, own);
    return served && this.#project.namespaceFile(served.namespace, served.path);
  }
}

function directiveOf({ kind }: Pick<PageFile, 'kind'>): Directive {
  return kind === 'css' ? 'style-src' : 'script-src';
}

/**
 * Resolves a URL as a browser does in the file at `base`. A local URL becomes a path from the root. Returns null for
 * `data:` and other schemes.
 */
function resolve(url: string, base: string): string | null {
  const from = new URL(base, PLACEHOLDER_ORIGIN);
  if (!URL.canParse(url, from.href)) return null;
  const { origin, protocol, host, pathname } = new URL(url, from);
  if (origin === PLACEHOLDER_ORIGIN) return pathname;
  if (protocol !== 'https:' && protocol !== 'http:') return null;
  const isSchemeRelative = !/^https?:/i.test(url) && !/^https?:/i.test(base);
  return `${isSchemeRelative ? '' : protocol}//${host}${pathname}`;
}

function stylesheetLinks(css: string): Link[] {
  // Most stylesheets have no `@import`, and need not be tokenized.
  if (!/@(?:import|[a-z]*\\)/i.test(css)) return [];
  return scanStylesheet(css).links.flatMap(({ url, isImport }) => (isImport ? { url } : []));
}

function dataDirectives(css: string): DataUrl['directive'][] {
  if (!/data:/i.test(css)) return [];
  const directives = scanStylesheet(css).links.flatMap(({ url }): DataUrl['directive'][] => {
    if (/^data:image\//i.test(url)) return ['img-src'];
    return /^data:[^;,]*font/i.test(url) ? ['font-src'] : [];
  });
  return [...new Set(directives)];
}

function scriptLinks(code: string): Link[] {
  // Most classic scripts have neither word, and then the lexer is not loaded.
  if (!/import|\bfrom\s*["'/]/.test(code)) return [];
  return (scanModule(code)?.imports ?? []).flatMap(({ specifier: url, how }): Link[] => {
    const path = url.replace(/[?#].*/s, '');
    if (how === 'url')
      return SCRIPT.test(path) && code.includes('Worker') ? [{ url, directive: 'worker-src' }] : [];
    // Bare specifiers are covered by the import map, and JSON modules by connect-src.
    if (!/^(?:\.{0,2}\/|https?:)/i.test(url) || /\.json$/i.test(path)) return [];
    return [{ url, isLazy: how === 'dynamic', ...(/\.css$/i.test(path) && { directive: 'style-src' }) }];
  });
}
