import type { Entry } from '../../catalog/entry.js';
import type { Kind } from '../../descriptor/descriptor.js';
import { groupBy, remember } from '../../support/maps.js';
import { mergeFiles, type PageFile, withKnownUrlOf } from '../requests/page-file.js';
import type { PageRequest, RequestedFile } from '../requests/request.js';
import type { SourceResolver } from '../requests/source-resolver.js';
import { commonSection, DEFAULT_SECTION, HEAD } from '../sections.js';
import { type LibraryChoices, tagKeyOf } from './libraries.js';

/**
 * A file of a page, or a marker for the start or the end of a bundle. Markers keep the graph small: "A requires B"
 * is one edge from A's start to B's end, however many files the two bundles have.
 */
export interface GraphNode {
  readonly kind: Kind;
  /** Identifies the file's tag, even if a later request changes a library's release. Empty for a marker. */
  readonly key: string;
  /** The first id that the page gave the file, or else its source. Null for a file that is only a dependency. */
  id: string | null;
  /** For messages. */
  readonly label: string;
  /** Null for a marker. */
  file: PageFile | null;
  readonly entry: Entry | null;
  /** The nodes that must come before this one. Scripts need only scripts, and stylesheets only stylesheets. */
  readonly needs: GraphNode[];
  /** The `keyOfRequested` of each request for this file. Empty if it is only a dependency. */
  readonly requestedAs: string[];
  order: number;
  /** The node's position in the order of adding, which decides between nodes with the same `order`. */
  readonly serial: number;
  /** The section that the file asks for. `orderFiles` replaces it with the section that it goes to. */
  section: string;
  /** The section that the page added the file to. Undefined if it is only a dependency. */
  addedFor: string | undefined;
}

/** The nodes of one request's scripts, or of its stylesheets. */
interface NodeList {
  readonly start: GraphNode;
  readonly end: GraphNode;
  /** Maps each file's node to the file's `origin`. A manifest can turn two origins into one node. */
  readonly files: Map<GraphNode, string>;
}

const KINDS = ['css', 'js'] as const;

/** The key of the tag that a requested file will get, whichever release of a library the page chooses. */
export function keyOfRequested({ file, library }: RequestedFile): string {
  return library ? tagKeyOf(library.request.answer) : file.key;
}

/** Turns a page's requests into files and the edges between them. */
export class DependencyGraph {
  readonly nodes: GraphNode[] = [];
  /** The libraries that are only imported. They get entries in the import map, and no tag. */
  readonly modules = new Set<Entry>();
  readonly #requirements: ReadonlyMap<PageRequest, readonly PageRequest[]>;
  readonly #libraries: LibraryChoices;
  readonly #sources: SourceResolver;
  readonly #byFileKey = new Map<string, GraphNode>();
  readonly #lists = { js: new Map<PageRequest, NodeList>(), css: new Map<PageRequest, NodeList>() };
  readonly #withRequiresAdded = new Set<Entry>();
  /** The descriptors whose `requires` have not been added yet. `node` is null for one that is only imported. */
  readonly #pending: { entry: Entry; node: GraphNode | null }[] = [];

  /**
   * @param added The requests that the page made itself.
   * @param requirements Those and all that they require, as `withRequirements(added)` returns them.
   */
  constructor(
    added: ReadonlySet<PageRequest>,
    requirements: ReadonlyMap<PageRequest, readonly PageRequest[]>,
    libraries: LibraryChoices,
    sources: SourceResolver,
  ) {
    this.#requirements = requirements;
    this.#libraries = libraries;
    this.#sources = sources;
    for (const request of requirements.keys()) {
      for (const kind of KINDS) this.#addList(request, kind, added.has(request));
      for (const module of request.imports)
        this.#pending.push({ entry: libraries.chosen(module), node: null });
      this.#addRequiredLibraries(request);
    }
    const bundles = groupBy(requirements.keys(), ({ isNamedBundle, id }) => isNamedBundle && id);
    for (const request of requirements.keys()) {
      for (const name of request.before) {
        for (const later of bundles.get(name) ?? [])
          for (const kind of KINDS) putBefore(this.#listOf(request, kind), this.#listOf(later, kind));
      }
    }
  }

  #listOf(request: PageRequest, kind: Kind): NodeList {
    return this.#lists[kind].get(request) as NodeList;
  }

  #requiredBy(request: PageRequest): readonly PageRequest[] {
    return this.#requirements.get(request) ?? [];
  }

  #addList(request: PageRequest, kind: Kind, isAdded: boolean): void {
    const marker = (): GraphNode => this.#newNode(kind, null, null, request);
    const { start, end, files }: NodeList = { start: marker(), end: marker(), files: new Map() };
    this.#lists[kind].set(request, { start, end, files });
    for (const required of this.#requiredBy(request)) start.needs.push(this.#listOf(required, kind).end);
    end.needs.push(start);

    // Each file needs the one before it, unless either is async.
    let previous: GraphNode | undefined;
    for (const requested of request[kind]) {
      const firstNewSerial = this.nodes.length;
      const { node, file } = this.#addRequested(requested, request, isAdded);
      if (files.get(node) === file.origin) continue;
      if (previous && previous !== node && !file.attributes.async) node.needs.push(previous);
      previous = file.attributes.async ? undefined : node;
      if (files.has(node)) continue;
      const needs =
        node.serial >= firstNewSerial ? [start] : this.#needsOfSharedFile(node, file, request, start);
      for (const need of needs) node.needs.push(need);
      files.set(node, file.origin);
      end.needs.push(node);
    }
  }

  /**
   * Returns what a file must follow if another list has it too. Normally a file follows `start`, which follows the
   * required bundles. But if one of those bundles has the same file, that would be a cycle.
   */
  #needsOfSharedFile(node: GraphNode, file: PageFile, request: PageRequest, start: GraphNode): GraphNode[] {
    const others: GraphNode[] = [];
    const required = new Set(this.#requiredBy(request));
    let repeated = false;
    for (const other of required) {
      const { files } = this.#listOf(other, file.kind);
      if (files.get(node) === file.origin) return [];
      // A manifest may have joined two sources into this file. It must then follow the other files of that bundle.
      for (const sibling of files.keys()) if (sibling !== node) others.push(sibling);
      if (files.has(node)) repeated = true;
      else for (const next of this.#requiredBy(other)) required.add(next);
    }
    return repeated ? others : [start];
  }

  #addRequested(
    requested: RequestedFile,
    request: PageRequest,
    isAdded: boolean,
  ): { node: GraphNode; file: PageFile } {
    const { library } = requested;
    const entry = library ? this.#libraries.chosen(library.request) : null;
    const file =
      library && entry && entry !== library.request.answer
        ? this.#sources.fileOfEntry(entry, library.attributes, library.revision)
        : requested.file;
    const section = requested.section ?? DEFAULT_SECTION[file.kind];
    const node = this.#addFile(file, entry, request);
    const isFirst = node.requestedAs.push(keyOfRequested(requested)) === 1;
    // Only a request sets a file's attributes. If the file was just a dependency so far, the old ones are dropped.
    node.file = isFirst
      ? withKnownUrlOf(file, node.file as PageFile)
      : mergeFiles(node.file as PageFile, file);
    node.order = isFirst ? request.order : Math.min(node.order, request.order);
    node.id ??= (request.isNamedBundle ? null : request.id) ?? (file.isInline ? null : requested.source);
    if (isFirst || section === HEAD) node.section = section;
    if (isAdded) node.addedFor = commonSection(node.addedFor, section);

    let previous: GraphNode | undefined;
    for (const style of file.styles) {
      const isNew = !this.#byFileKey.has(style.key);
      const styleNode = this.#addFile(style, null, request);
      if (previous && isNew) styleNode.needs.push(previous);
      previous = styleNode;
    }
    return { node, file };
  }

  #addFile(file: PageFile, entry: Entry | null, request: PageRequest): GraphNode {
    const node = remember(this.#byFileKey, file.key, () => this.#newNode(file.kind, file, entry, request));
    node.file = withKnownUrlOf(node.file as PageFile, file);
    if (entry) this.#pending.push({ entry, node });
    return node;
  }

  #addRequiredLibraries(request: PageRequest): void {
    const { chosen, requiredBy } = this.#libraries;
    for (let next = this.#pending.pop(); next; next = this.#pending.pop()) {
      const { entry, node } = next;
      const done = node ? this.#withRequiresAdded : this.modules;
      if (done.has(entry)) continue;
      done.add(entry);

      const { js, css, modules } = requiredBy(entry);
      for (const required of [...css, ...js].map(chosen)) {
        const need = this.#addFile(this.#sources.fileOfEntry(required), required, request);
        if (node?.kind === need.kind && (need !== node || required === entry)) node.needs.push(need);
      }
      for (const module of modules) this.#pending.push({ entry: chosen(module), node: null });
    }
  }

  #newNode(kind: Kind, file: PageFile | null, entry: Entry | null, request: PageRequest): GraphNode {
    const node: GraphNode = {
      kind,
      key: entry ? tagKeyOf(entry) : (file?.key ?? ''),
      id: null,
      label: file?.label ?? request.label,
      file,
      entry,
      needs: [],
      requestedAs: [],
      order: request.order,
      serial: this.nodes.length,
      section: DEFAULT_SECTION[kind],
      addedFor: undefined,
    };
    this.nodes.push(node);
    return node;
  }
}

/** Applies a bundle's `before`. A file that is in both lists is left out, since it cannot come before itself. */
function putBefore(earlier: NodeList, later: NodeList): void {
  const own = [...later.files.keys()].filter((node) => !earlier.files.has(node));
  const waiting = own.length === later.files.size ? [later.start] : own;
  for (const node of waiting) node.needs.push(earlier.end);
}
