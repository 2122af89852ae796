import { unknownBundle } from '../../config/bundle-steps.js';
import { postOrder } from '../../support/graph.js';
import { remember } from '../../support/maps.js';
import type { BundleResolver } from './bundle-resolver.js';
import { keyOfAll, makeRequest, type PageRequest, type RequestedFile, withRequirements } from './request.js';
import { slotsOf } from './request-resolver.js';

// A request's key contains the keys of its requirements, so a long chain of them would make huge keys.
const LONGEST_KEY = 2048;

/** The requests that one page has made, in their order. */
export class PageRequests {
  readonly #bundles: BundleResolver;
  #bySlot = new Map<PageRequest['slot'], PageRequest>();
  /** The text of inline code, by slot. It is kept when its request is deleted, since another may still require it. */
  readonly #inlineCode = new Map<PageRequest['slot'], string>();
  /**
   * Finds every request that was ever added or required by its ids. Few pages need it, so it is made on first use.
   */
  #index: { readonly seen: Set<PageRequest>; readonly byId: Map<string, PageRequest[]> } | undefined;
  /** Whether the index may hold requests that the page no longer has. */
  #indexHasRemoved = false;

  constructor(bundles: BundleResolver) {
    this.#bundles = bundles;
  }

  all(): PageRequest[] {
    return [...this.#bySlot.values()];
  }

  inlineCode(slot: PageRequest['slot']): string | undefined {
    return this.#inlineCode.get(slot);
  }

  /**
   * @returns False where the page has the same request already.
   * @throws {AssetryError} `ERR_UNKNOWN_BUNDLE`
   */
  add(given: PageRequest): boolean {
    const request = given.requiredNames.length > 0 ? this.#resolveRequires(given) : given;
    const before = this.#bySlot.get(request.slot);
    if (request.key !== null && before?.key === request.key && before.code === request.code) return false;
    if (request.code !== null) this.#inlineCode.set(request.slot, request.code);
    this.#put(request);
    this.#indexHasRemoved ||= before !== undefined;
    return true;
  }

  /**
   * Returns the requests with this id, or with a file of this source. If the page added none itself, it returns one
   * that is only required.
   */
  find(id: string): PageRequest[] {
    const known = this.#indexed(id);
    const added = known.filter((request) => this.#isAdded(request));
    if (added.length > 0 || known.length === 0) return added;
    if (!this.#indexHasRemoved) return known.slice(-1);
    this.#dropIndex();
    return this.find(id);
  }

  /**
   * Removes the requests with this id, and the files with this source. A file stays if the next file in its list
   * depends on it.
   */
  delete(id: string): void {
    const without = (list: readonly RequestedFile[]): RequestedFile[] =>
      list.filter((item, index) => {
        const next = list[index + 1];
        const isRequired = next && !item.file.attributes.async && !next.file.attributes.async;
        return isRequired || !idsOfFile(item).includes(id);
      });
    for (const request of this.#indexed(id).filter((other) => this.#isAdded(other))) {
      const rest = makeRequest(null, { ...request, js: without(request.js), css: without(request.css) });
      if (
        request.id === id ||
        (!request.isNamedBundle && rest.js.length + rest.css.length + rest.imports.length === 0)
      )
        this.#bySlot.delete(request.slot);
      else this.#put(rest);
      this.#indexHasRemoved = true;
    }
  }

  /** Takes files out of every request that has them, the required ones too. */
  removeFiles(isRemoved: (file: RequestedFile) => boolean, alsoImports: boolean): void {
    const added = this.all();
    const rests = new Map<PageRequest, PageRequest>();
    for (const [request, requirements] of withRequirements(added)) {
      const rest = {
        js: request.js.filter((file) => !isRemoved(file)),
        css: request.css.filter((file) => !isRemoved(file)),
        requires: requirements.flatMap((required) => rests.get(required) ?? []),
        imports: alsoImports ? [] : request.imports,
      };
      const isOnlyPolicy = request.policies.length > 0 && request.js.length + request.css.length === 0;
      if (isOnlyPolicy || Object.values(rest).some((list) => list.length > 0))
        rests.set(request, makeRequest(null, { ...request, ...rest }));
    }
    this.replaceAll(added.flatMap((request) => rests.get(request) ?? []));
  }

  replaceAll(requests: readonly PageRequest[]): void {
    this.#bySlot = new Map(requests.map((request) => [request.slot, request]));
    this.#dropIndex();
  }

  #dropIndex(): void {
    this.#index = undefined;
    this.#indexHasRemoved = false;
  }

  /** Turns the names in a request's `requires` option into requests. */
  #resolveRequires(request: PageRequest): PageRequest {
    const requires = request.requiredNames.flatMap((name) => this.#required(name));
    const joined = keyOfAll([request, ...requires]);
    const key = joined !== null && joined.length <= LONGEST_KEY ? joined : null;
    const slot = request.slot === request.key ? (key ?? Symbol()) : request.slot;
    return makeRequest(key, { ...request, slot, requires, requiredNames: [] });
  }

  #required(name: string): PageRequest[] {
    if (this.#bundles.has(name))
      return [this.#bundles.named(name), ...slotsOf(name).flatMap((slot) => this.#bySlot.get(slot) ?? [])];
    const found = this.find(name);
    if (found.length > 0) return found;
    throw unknownBundle(name, [...this.#bundles.names(), ...this.all().flatMap(idsOf)]);
  }

  #isAdded(request: PageRequest): boolean {
    return this.#bySlot.get(request.slot) === request;
  }

  #put(request: PageRequest): void {
    this.#bySlot.set(request.slot, request);
    this.#addToIndex(request);
  }

  #indexed(id: string): PageRequest[] {
    if (!this.#index) {
      this.#index = { seen: new Set(), byId: new Map() };
      for (const request of this.#bySlot.values()) this.#addToIndex(request);
    }
    return this.#index.byId.get(id) ?? [];
  }

  #addToIndex(added: PageRequest): void {
    if (!this.#index || this.#index.seen.has(added)) return;
    const { seen, byId } = this.#index;
    for (const request of postOrder([added], ({ requires }) =>
      requires.filter((other) => !seen.has(other)),
    )) {
      seen.add(request);
      for (const id of new Set(idsOf(request))) remember(byId, id, () => []).push(request);
    }
  }
}

function idsOf({ id, js, css }: PageRequest): string[] {
  return [...(id === null ? [] : [id]), ...[...js, ...css].flatMap(idsOfFile)];
}

function idsOfFile({ source, file }: RequestedFile): string[] {
  const { id } = file.attributes;
  return typeof id === 'string' ? [source, id] : [source];
}
