import type { Catalog } from '../../catalog/catalog.js';
import { type Entry, requireImports } from '../../catalog/entry.js';
import type { Attributes } from '../../config/attributes.js';
import type { BundleEntry } from '../../config/bundle.js';
import type { BuiltRun } from '../../config/bundle-steps.js';
import type { Config } from '../../config/config.js';
import { Locator, tagKindOf } from '../../config/locator.js';
import { splitNamespace } from '../../config/namespaces.js';
import type { Development, Project } from '../../config/project.js';
import { parseSource, type Source } from '../../config/source.js';
import type { Kind } from '../../descriptor/descriptor.js';
import { formatReference, type Reference } from '../../descriptor/reference.js';
import { withPrefix } from '../../descriptor/url.js';
import { CssResource } from '../../resource/css-resource.js';
import type { FileResource } from '../../resource/file-resource.js';
import { JavaScriptResource } from '../../resource/javascript-resource.js';
import { AssetryError, quote } from '../../support/errors.js';
import { loadsOfBuiltFile } from './built-file.js';
import { FileLoads } from './file-loads.js';
import { fileAt, type PageFile, type PolicyNeed, urlOfFile, withAttributes } from './page-file.js';
import type { LibraryRequest, RequestedFile } from './request.js';

const SCRIPT_ATTRIBUTES = ['type', 'async', 'defer', 'nomodule'];

/** What the files of one list have in common. */
export interface ListSettings {
  readonly kind: Kind;
  /** For messages. */
  readonly asker: string;
  readonly section: string | null;
  readonly revision: string | null;
}

/**
 * Finds the file for a source or a resource. Every error about a source is thrown here, when it is added to a page.
 */
export class SourceResolver {
  readonly config: Config;
  readonly loads: FileLoads;
  /** What every page may load, whatever its tags: the service worker, and the development server's connection. */
  readonly siteLoads: readonly PolicyNeed[];
  /** The attributes of the development server's script. Null without one. */
  readonly client: Development['client'] | null;
  readonly #project: Project;
  readonly #locator: Locator;

  constructor(
    project: Project,
    readonly catalog: Catalog,
  ) {
    this.config = project.config;
    this.loads = new FileLoads(project, catalog);
    const worker = project.serviceWorkerUrl();
    this.client = project.development?.client ?? null;
    this.siteLoads = [
      ...(worker === null ? [] : [{ directive: 'worker-src', url: worker } as const]),
      ...(this.client ? [{ directive: 'connect-src', url: String(this.client.src) } as const] : []),
    ];
    this.#project = project;
    this.#locator = new Locator(project, catalog, (warning) => project.resources.report(warning));
  }

  source({ source, attributes, section }: Omit<BundleEntry, 'at'>, list: ListSettings): RequestedFile {
    if (source.type === 'bundle') {
      throw new AssetryError(
        'ERR_INVALID_SOURCE',
        `${quote(source.text)} names a bundle. Add it with page.add(${quote(source.name)}).`,
      );
    }
    const { kind, asker, revision } = list;
    const named = { source: source.text, section: section ?? list.section };
    if (source.type === 'reference') {
      const request = this.library(kind, source.reference, asker);
      const file = this.fileOfEntry(request.answer, attributes, revision);
      return { ...named, file, library: { request, attributes, revision } };
    }
    const location = this.#locator.source(source, revision);
    const isPackageFile = source.type === 'vendor' && location.manifests.length === 0;
    const file = {
      ...fileAt(tagKindOf(location, kind), location, this.#locator),
      path: isPackageFile ? this.catalog.packageFiles.resource(source.url).facts.file : null,
    };
    if (file.kind === kind) return { ...named, file: withAttributes(file, attributes) };
    // A stylesheet in a list of scripts goes to its own section, and takes no attribute that is meant for scripts.
    const others = Object.entries(attributes).filter(([name]) => !SCRIPT_ATTRIBUTES.includes(name));
    return { ...named, section, file: withAttributes(file, Object.fromEntries(others)) };
  }

  resource(resource: FileResource, attributes: Attributes, list: ListSettings): RequestedFile {
    const { kind, asker, section, revision } = list;
    if (!(resource instanceof (kind === 'js' ? JavaScriptResource : CssResource))) {
      const message = `Expected a source or a ${kind === 'js' ? 'script' : 'stylesheet'}, but got ${quote(resource)}. getJavaScript and getCSS return null if they find nothing; requireJavaScript and requireCSS say why.`;
      throw new AssetryError('ERR_INVALID_SOURCE', message);
    }
    const file = this.#fileOf(kind, resource, attributes, revision);
    const answer = this.catalog.entryOf(resource);
    if (!answer)
      return { source: resource.descriptor ? resource.facts.url : resource.facts.origin, section, file };
    const reference = { ...answer, version: answer.descriptor.version };
    const request = { kind, reference, asker, answer, anyVariant: false };
    return { source: formatReference(reference), section, file, library: { request, attributes, revision } };
  }

  built({ key, sources, attributes, section }: BuiltRun, list: ListSettings): RequestedFile[] {
    return this.#project.built(key, list.asker.replace(/^t/, 'T')).map(({ file, resource, module }) => ({
      source: sources[0]?.pattern ?? key,
      section: section ?? list.section,
      file: {
        ...this.#fileOf(list.kind, resource, module ? { ...attributes, type: 'module' } : attributes, null),
        ...loadsOfBuiltFile(file, this.#project, this.#locator),
        // Stylesheets are always read, since that is quick and a manifest of format 1 does not record their imports.
        isRecorded: list.kind === 'js',
      },
    }));
  }

  library(kind: Kind, reference: Reference, asker: string): LibraryRequest {
    return { kind, reference, asker, answer: this.catalog.find(kind, reference), anyVariant: false };
  }

  /** The request for a library that gets entries in the import map, and no tag. */
  mapped(reference: Reference, asker: string): LibraryRequest {
    const library = this.library('js', reference, asker);
    requireImports(library.answer, reference);
    return library;
  }

  fileOfEntry(entry: Entry, attributes: Attributes = {}, revision: string | null = null): PageFile {
    return this.#fileOf(entry.kind, this.catalog.resourceOf(entry), attributes, revision);
  }

  /** Whether a link's target is meant as a source, and not as a URL. */
  isSource(target: string): boolean {
    return /^(?:\{|\.\/|vendor:\/\/)/.test(target) || splitNamespace(this.config.namespaces, target) !== null;
  }

  /** The final URL of any source, with the integrity that its tag would have. */
  locate(written: string): { url: string; integrity: string | null } {
    const { namespaces, revision } = this.config;
    const source = parseSource(written, namespaces);
    if (source.type === 'bundle') {
      throw new AssetryError(
        'ERR_INVALID_SOURCE',
        `${quote(source.text)} is a bundle, which has no URL of its own. Use page.urls().`,
      );
    }
    if (source.type === 'namespace' && isWholeNamespace(source))
      return {
        url: withPrefix(`${source.namespace.url}/`, this.catalog.prefix).slice(0, -1),
        integrity: null,
      };
    if (source.type !== 'reference') return this.#locator.source(source, revision);
    const { reference } = source;
    const entry =
      this.catalog.tryFind('js', reference) ??
      this.catalog.tryFind('css', reference) ??
      this.catalog.find('js', reference);
    const file = this.fileOfEntry(entry, {}, revision);
    const { integrity } = file.attributes;
    return { url: urlOfFile(file), integrity: integrity ? String(integrity) : null };
  }

  #fileOf(kind: Kind, resource: FileResource, attributes: Attributes, revision: string | null): PageFile {
    const location = this.#locator.resource(resource, revision);
    // `toString` throws if the URL is unsafe. A resource is refused even on `http://localhost`, unlike a plain URL.
    if (resource.getSrcAttribute() === null) resource.toString();
    return withAttributes(fileAt(kind, location, this.#locator, resource), attributes);
  }
}

/**
 * Whether a source is a bare `{APP}`. That gives the folder's URL, for a library that appends file names itself.
 * `{APP}/` does not count, since it is what a template prints when a file name is missing.
 */
function isWholeNamespace({
  namespace,
  path,
  suffix,
  text,
}: Extract<Source, { type: 'namespace' }>): boolean {
  return namespace.dir !== null && path === '' && suffix === '' && !text.endsWith('/');
}
