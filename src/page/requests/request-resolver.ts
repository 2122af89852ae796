import type { Bundle } from '../../config/bundle.js';
import type { BundleConfig } from '../../config/site-config.js';
import { parseSource } from '../../config/source.js';
import type { Kind } from '../../descriptor/descriptor.js';
import { parseReference } from '../../descriptor/reference.js';
import type { FileResource } from '../../resource/file-resource.js';
import { BoundedCache } from '../../support/bounded-cache.js';
import { quote } from '../../support/errors.js';
import { parseOptions, type TagOptions } from '../options.js';
import type { Typos } from '../typos/typos.js';
import { BundleResolver } from './bundle-resolver.js';
import { inlineFile } from './page-file.js';
import { makeRequest, type PageRequest } from './request.js';
import type { SourceResolver } from './source-resolver.js';

const FORMS = ['js file', 'css file', 'js code', 'css code'] as const;

function slotOf(form: (typeof FORMS)[number], id: string): string {
  return `${form} with the id ${id}`;
}

/** Every slot that a tag with this id can have. A script and a stylesheet may share an id, for example. */
export function slotsOf(id: string): string[] {
  return FORMS.map((form) => slotOf(form, id));
}

/** Turns the arguments of a page's methods into requests. */
export class RequestResolver {
  readonly bundles: BundleResolver;
  readonly #sources: SourceResolver;
  readonly #cache = new BoundedCache<PageRequest>(4000, ({ js, css }) => 1 + js.length + css.length);

  constructor(sources: SourceResolver, bundles: ReadonlyMap<string, Bundle>, typos: Typos) {
    this.bundles = new BundleResolver(sources, bundles, typos);
    this.#sources = sources;
  }

  bundle(given: string | BundleConfig): PageRequest {
    if (typeof given === 'string') return this.bundles.named(given);
    const key = keyOfBundle(given);
    return this.#cache.get(key, () => this.bundles.inPlace(key, given));
  }

  file(kind: Kind, source: string | FileResource, given?: TagOptions): PageRequest {
    const options = parseOptions(given);
    const sources = this.#sources;
    // Of resources, only a descriptor's has a name that says all about it.
    const name = typeof source === 'string' ? source : sources.catalog.entryOf(source)?.source.path;
    const key =
      name === undefined ? null : `${kind} ${typeof source} ${given ? JSON.stringify(options) : ''} ${name}`;
    return this.#cache.get(key, () => {
      const { id, section, order, requires, attributes } = options;
      const { namespaces, revision } = sources.config;
      const list = {
        kind,
        section,
        revision,
        asker: id === null ? 'the page' : `the page, as ${quote(id)},`,
      };
      const file =
        typeof source === 'string'
          ? sources.source({ source: parseSource(source, namespaces), attributes, section }, list)
          : sources.resource(source, attributes, list);
      return makeRequest(key, {
        ...(id !== null && { id, slot: slotOf(`${kind} file`, id) }),
        label: file.source,
        order,
        requiredNames: requires,
        [file.file.kind]: [file],
      });
    });
  }

  /** @param serial Tells apart the blocks of one page that have no id. */
  inline(kind: Kind, code: string, serial: number, given?: TagOptions): PageRequest {
    const options = parseOptions(given);
    const { id, section, order, requires, attributes } = options;
    const slot = id === null ? `${kind} code ${serial}` : slotOf(`${kind} code`, id);
    const label = `the inline ${kind === 'js' ? 'script' : 'style'} ${quote(id ?? code.slice(0, 30))}`;
    const files = [{ source: slot, section, file: inlineFile(kind, slot, label, attributes) }];
    return makeRequest(`inline ${given ? JSON.stringify(options) : ''} ${slot}`, {
      slot,
      id,
      label,
      code,
      order,
      requiredNames: requires,
      [kind]: files,
    });
  }

  imports(reference: string): PageRequest {
    const key = `imports ${reference}`;
    return this.#cache.get(key, () => {
      const library = this.#sources.mapped(parseReference(reference), 'the page');
      return makeRequest(key, { id: reference, label: reference, imports: [library] });
    });
  }
}

function keyOfBundle(bundle: BundleConfig): string | null {
  try {
    return `in place ${JSON.stringify(bundle)}`;
  } catch (error) {
    // A cycle or a BigInt, for which the schema has a better message.
    if (error instanceof TypeError) return null;
    throw error;
  }
}
