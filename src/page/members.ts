import type { Catalog } from '../catalog/catalog.js';
import type { Entry } from '../catalog/entry.js';
import type { Attributes } from '../config/attributes.js';
import type { BundleEntry } from '../config/bundle.js';
import type { BuiltRun } from '../config/bundle-steps.js';
import { Locator } from '../config/locator.js';
import type { Project } from '../config/project.js';
import type { Source } from '../config/source.js';
import type { Kind } from '../descriptor/descriptor.js';
import { formatReference, type Reference } from '../descriptor/reference.js';
import { CssResource } from '../resource/css-resource.js';
import type { FileResource } from '../resource/file-resource.js';
import { JavaScriptResource } from '../resource/javascript-resource.js';
import { AssetryError, quote } from '../support/errors.js';
import type { LibraryRequest, Member } from './group.js';
import { fileAt, type PageFile, withAttributes } from './page-file.js';

/** What a list's items have in common. */
export interface ListSettings {
  readonly kind: Kind;
  readonly asker: string;
  readonly section: string | null;
  readonly revision: string | null;
}

/** Turns sources and resources into a list's members. All that can be wrong with one shows here. */
export class Members {
  readonly locator: Locator;

  constructor(
    readonly project: Project,
    readonly catalog: Catalog,
  ) {
    this.locator = new Locator(project, catalog);
  }

  ofSource({ source, attributes, section }: Omit<BundleEntry, 'at'>, list: ListSettings): Member {
    if (source.type === 'bundle') {
      throw new AssetryError(
        'ERR_INVALID_SOURCE',
        `${quote(source.text)} names a bundle. Add it with page.add(${quote(source.name)}).`,
      );
    }
    const place = { id: source.text, section: section ?? list.section };
    if (source.type === 'reference') {
      return {
        ...place,
        ...this.#library(this.request(list.kind, source.reference, list.asker), attributes, list),
      };
    }
    const location = this.locator.source(source, list.revision);
    return { ...place, file: withAttributes(fileAt(list.kind, location, this.locator), attributes) };
  }

  ofResource(resource: FileResource, attributes: Attributes, list: ListSettings): Member {
    const { kind, asker, section, revision } = list;
    if (!(resource instanceof (kind === 'js' ? JavaScriptResource : CssResource))) {
      const message = `Expected a source or a ${kind === 'js' ? 'script' : 'stylesheet'}, but got ${quote(resource)}. A lookup that finds nothing gives null; its "require" twin says why.`;
      throw new AssetryError('ERR_INVALID_SOURCE', message);
    }
    const answer = this.catalog.entryOf(resource);
    if (answer) {
      const reference = { ...answer, version: answer.descriptor.version };
      return {
        id: formatReference(reference),
        section,
        ...this.#library({ kind, reference, asker, answer, anyVariant: false }, attributes, list),
      };
    }
    const id = resource.descriptor ? resource.facts.url : resource.facts.origin;
    return { id, section, file: this.#fileOf(kind, resource, attributes, revision) };
  }

  ofBuild({ key, sources, attributes, section }: BuiltRun, list: ListSettings): Member[] {
    return this.project.built(key, list.asker.replace(/^t/, 'T')).map(({ resource, module }) => ({
      id: sources[0]?.pattern ?? key,
      section: section ?? list.section,
      file: this.#fileOf(list.kind, resource, module ? { ...attributes, type: 'module' } : attributes, null),
    }));
  }

  request(kind: Kind, reference: Reference, asker: string): LibraryRequest {
    return { kind, reference, asker, answer: this.catalog.find(kind, reference), anyVariant: false };
  }

  fileOfEntry(entry: Entry, attributes: Attributes, revision: string | null): PageFile {
    return this.#fileOf(entry.kind, this.catalog.resourceOf(entry), attributes, revision);
  }

  /** The final URL of any source, with the integrity that its tag would have. */
  locate(source: Source): { url: string; integrity: string | null } {
    const { revision } = this.project.config;
    if (source.type === 'bundle') {
      throw new AssetryError(
        'ERR_INVALID_SOURCE',
        `${quote(source.text)} is a bundle, which has no URL of its own. Use page.urls().`,
      );
    }
    if (source.type !== 'reference') return this.locator.source(source, revision);
    const { reference } = source;
    const entry =
      this.catalog.tryFind('js', reference) ??
      this.catalog.tryFind('css', reference) ??
      this.catalog.find('js', reference);
    const { src, href, integrity } = this.fileOfEntry(entry, {}, revision).attributes;
    return { url: String(src ?? href), integrity: integrity ? String(integrity) : null };
  }

  #library(
    request: LibraryRequest,
    attributes: Attributes,
    { revision }: ListSettings,
  ): Pick<Extract<Member, { request: unknown }>, 'request' | 'attributes' | 'revision'> {
    // An unsafe URL is refused now, where the caller can tell which call it was.
    this.fileOfEntry(request.answer, attributes, revision);
    return { request, attributes, revision };
  }

  #fileOf(kind: Kind, resource: FileResource, attributes: Attributes, revision: string | null): PageFile {
    const location = this.locator.resource(resource, revision);
    // The exception for loopback hosts is for plain URLs, so a resource keeps the core's refusal.
    if (resource.getSrcAttribute() === null) resource.toString();
    return withAttributes(fileAt(kind, location, this.locator, resource), attributes);
  }
}
