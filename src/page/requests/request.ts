import type { Entry } from '../../catalog/entry.js';
import type { Attributes } from '../../config/attributes.js';
import type { Directives } from '../../config/directives.js';
import type { Kind } from '../../descriptor/descriptor.js';
import type { Reference } from '../../descriptor/reference.js';
import { AssetryError } from '../../support/errors.js';
import { postOrder, showCycle } from '../../support/graph.js';
import type { PageFile } from './page-file.js';

/** What one call asks of a page: a bundle, or a single file in the shape of one. */
export interface PageRequest extends Readonly<Record<Kind, readonly RequestedFile[]>> {
  /** Requests with the same key are ordered alike. Inline code is no part of it. Null where no key can say that. */
  readonly key: string | null;
  /** A page keeps one request for each slot, the last. Two scripts with one id share a slot, for example. */
  readonly slot: string | symbol;
  /** The bundle's name, or the id that was given. */
  readonly id: string | null;
  readonly isNamedBundle: boolean;
  /** For messages. */
  readonly label: string;
  /** The text of an inline script or style. */
  readonly code: string | null;
  /** Modules that only enter the import map. */
  readonly imports: readonly LibraryRequest[];
  readonly requires: readonly PageRequest[];
  /** Names that the page turns into `requires` when it takes the request, since only it knows its ids. */
  readonly requiredNames: readonly string[];
  readonly before: readonly string[];
  readonly order: number;
  /** Its own, and those of the bundles that it includes by `@name`. */
  readonly policies: readonly BundlePolicy[];
}

/** A bundle's `csp` field. */
export interface BundlePolicy {
  /** The bundle, for messages. */
  readonly label: string;
  readonly directives: Directives;
}

/** One item of a request's list of scripts or stylesheets. */
export interface RequestedFile {
  /** The source as it was written. */
  readonly source: string;
  readonly section: string | null;
  readonly file: PageFile;
  /** For a library, what it takes to make `file` again from the release that the page settles on. */
  readonly library?: {
    readonly request: LibraryRequest;
    readonly attributes: Attributes;
    readonly revision: string | null;
  };
}

/** A request for a library. Which release answers depends on the page's other requests. */
export interface LibraryRequest {
  readonly kind: Kind;
  readonly reference: Reference;
  /** For messages. */
  readonly asker: string;
  /** What the request would get by itself. */
  readonly answer: Entry;
  /** True for an item of a descriptor's `requires` that names no variant, and so takes the page's. */
  readonly anyVariant: boolean;
}

export function makeRequest(key: string | null, fields: Partial<PageRequest>): PageRequest {
  return {
    key,
    slot: fields.slot ?? key ?? Symbol(),
    id: fields.id ?? null,
    isNamedBundle: fields.isNamedBundle ?? false,
    label: fields.label ?? 'the page',
    code: fields.code ?? null,
    js: fields.js ?? [],
    css: fields.css ?? [],
    imports: fields.imports ?? [],
    requires: fields.requires ?? [],
    requiredNames: fields.requiredNames ?? [],
    before: fields.before ?? [],
    order: fields.order ?? 0,
    policies: fields.policies ?? [],
  };
}

/** One key for a list of requests, or null if one of them has none. */
export function keyOfAll(requests: readonly PageRequest[]): string | null {
  let all = '';
  for (const { key } of requests) {
    if (key === null) return null;
    // The length keeps a key's text from passing for the start of the next.
    all += `${key.length} ${key}`;
  }
  return all;
}

/**
 * A page's requests and all that they require, each after its requirements and mapped to them.
 * @throws {AssetryError} `ERR_DEPENDENCY_CYCLE`
 */
export function withRequirements(added: readonly PageRequest[]): Map<PageRequest, readonly PageRequest[]> {
  // A requirement on an id means the last tag that was given that id.
  const latest = new Map(added.filter(hasOwnId).map((request) => [request.slot, request]));
  const requirementsOf = ({ requires }: PageRequest): PageRequest[] =>
    requires.map((required) => latest.get(required.slot) ?? required);
  const sorted = postOrder(added, requirementsOf, throwCycle);
  return new Map(sorted.map((request) => [request, requirementsOf(request)]));
}

function hasOwnId({ id, isNamedBundle }: PageRequest): boolean {
  return id !== null && !isNamedBundle;
}

export function throwCycle(cycle: readonly { readonly label: string }[]): never {
  const labels = cycle
    .map(({ label }) => label)
    .filter((label, index, all) => label !== all[index - 1] || all.length === 2);
  throw new AssetryError(
    'ERR_DEPENDENCY_CYCLE',
    `Each of these must come after the next: ${showCycle(labels)}. Remove one requirement, or change the order of a list.`,
  );
}
