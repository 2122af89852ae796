import type { Entry } from '../../catalog/entry.js';
import type { Attributes } from '../../config/attributes.js';
import type { Directives } from '../../config/directives.js';
import type { Kind } from '../../descriptor/descriptor.js';
import type { Reference } from '../../descriptor/reference.js';
import { AssetryError } from '../../support/errors.js';
import { postOrder, showCycle } from '../../support/graph.js';
import type { PageFile } from './page-file.js';

/** What one call such as `page.add` or `page.script` asks for. A single file is treated as a bundle of one. */
export interface PageRequest extends Readonly<Record<Kind, readonly RequestedFile[]>> {
  /**
   * The cache key: requests with the same key give the same plan. It leaves out the text of inline code. Null for a
   * request that cannot be cached.
   */
  readonly key: string | null;
  /**
   * A later request replaces an earlier one with the same slot. For example, two scripts with one id share a slot.
   */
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
  /** The names in a `requires` option. They may be ids, so the page resolves them when the request is added. */
  readonly requiredNames: readonly string[];
  readonly before: readonly string[];
  readonly order: number;
  /** The `csp` of the bundle, and of the bundles that it includes by `@name`. */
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
  /** Set for a library. If the page chooses another release, `file` is made again from this. */
  readonly library?: {
    readonly request: LibraryRequest;
    readonly attributes: Attributes;
    readonly revision: string | null;
  };
}

/** A request for a library. Which release it gets also depends on the page's other requests. */
export interface LibraryRequest {
  readonly kind: Kind;
  readonly reference: Reference;
  /** For messages. */
  readonly asker: string;
  /** The descriptor that the request would get if it were the only one. */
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
    // With the lengths, two different lists cannot give the same text.
    all += `${key.length} ${key}`;
  }
  return all;
}

/**
 * Maps a page's requests, and all that they require, to their direct requirements. Each comes after those.
 * @throws {AssetryError} `ERR_DEPENDENCY_CYCLE`
 */
export function withRequirements(added: readonly PageRequest[]): Map<PageRequest, readonly PageRequest[]> {
  // If a required tag was replaced by a later one with the same id, the later one is required.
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
