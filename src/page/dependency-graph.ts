import type { Entry } from '../catalog/entry.js';
import type { Kind } from '../descriptor/descriptor.js';
import { groupBy, remember } from '../support/maps.js';
import type { Group, LibraryRequest, Member } from './group.js';
import { copyOf, type Libraries } from './libraries.js';
import type { Members } from './members.js';
import { mergeFiles, type PageFile, withAddressOf } from './page-file.js';
import type { Selection } from './selection.js';
import { commonSection, FOOTER, HEAD, type Vertex } from './vertex.js';

interface Gates {
  readonly start: Vertex;
  readonly end: Vertex;
  /** The group's files, each with its URL before any manifest. */
  readonly origins: Map<Vertex, string>;
}

const KINDS = ['css', 'js'] as const;

/** Turns a page's groups into files and the edges between them. */
export class DependencyGraph {
  readonly vertices: Vertex[] = [];
  /** The descriptors whose `imports` enter the import map. */
  readonly modules = new Set<Entry>();
  readonly #files = new Map<string, Vertex>();
  readonly #gates = { js: new Map<Group, Gates>(), css: new Map<Group, Gates>() };
  readonly #followed = new Set<Entry>();
  readonly #pending: { entry: Entry; vertex: Vertex | null; group: Group }[] = [];
  readonly #selection: Selection;
  readonly #libraries: Libraries;
  readonly #members: Members;

  constructor(selection: Selection, libraries: Libraries, members: Members) {
    this.#selection = selection;
    this.#libraries = libraries;
    this.#members = members;
    for (const group of selection.groups) {
      for (const kind of KINDS) this.#addList(group, kind);
      for (const request of group.mapped)
        this.#pending.push({ entry: libraries.chosen(request), vertex: null, group });
      this.#followDescriptors();
    }
    const named = groupBy(selection.groups, ({ isNamedBundle, id }) => isNamedBundle && id);
    for (const group of selection.groups) {
      for (const later of group.before.flatMap((name) => named.get(name) ?? [])) {
        for (const kind of KINDS) this.#precede(this.#gatesOf(group, kind), this.#gatesOf(later, kind));
      }
    }
  }

  #gatesOf(group: Group, kind: Kind): Gates {
    return this.#gates[kind].get(group) as Gates;
  }

  #addList(group: Group, kind: Kind): void {
    const gate = (): Vertex => this.#vertex(kind, '', group.label, null, null, group);
    const gates: Gates = { start: gate(), end: gate(), origins: new Map() };
    this.#gates[kind].set(group, gates);
    for (const required of this.#selection.requiredBy(group))
      gates.start.needs.push(this.#gatesOf(required, kind).end);
    gates.end.needs.push(gates.start);

    let previous: { vertex: Vertex; async: boolean } | undefined;
    for (const member of group[kind]) {
      const count = this.vertices.length;
      const { vertex, file } = this.#addMember(member, group);
      if (gates.origins.get(vertex) === file.origin) continue;
      const async = Boolean(file.attributes.async);
      if (previous && previous.vertex !== vertex && !previous.async && !async)
        vertex.needs.push(previous.vertex);
      previous = { vertex, async };
      if (gates.origins.has(vertex)) continue;
      const isNew = vertex.serial >= count;
      for (const need of isNew ? [gates.start] : this.#needsOfRepeat(vertex, file, group, gates.start))
        vertex.needs.push(need);
      gates.origins.set(vertex, file.origin);
      gates.end.needs.push(vertex);
    }
  }

  /** A file that is also in a bundle which this one requires cannot wait for that bundle, since that is waiting for itself. */
  #needsOfRepeat(vertex: Vertex, file: PageFile, group: Group, start: Vertex): Vertex[] {
    const others: Vertex[] = [];
    const required = new Set(this.#selection.requiredBy(group));
    let repeated = false;
    for (const other of required) {
      const { origins } = this.#gatesOf(other, file.kind);
      if (origins.get(vertex) === file.origin) return [];
      // A manifest has joined two sources, and the joined file needs all that either does.
      for (const member of origins.keys()) if (member !== vertex) others.push(member);
      if (origins.has(vertex)) repeated = true;
      else for (const next of this.#selection.requiredBy(other)) required.add(next);
    }
    return repeated ? others : [start];
  }

  /** A file that both bundles have cannot precede itself. */
  #precede(earlier: Gates, later: Gates): void {
    if (![...earlier.origins.keys()].some((vertex) => later.origins.has(vertex)))
      later.start.needs.push(earlier.end);
    else
      for (const vertex of later.origins.keys())
        if (!earlier.origins.has(vertex)) vertex.needs.push(earlier.end);
  }

  #addMember(member: Member, group: Group): { vertex: Vertex; file: PageFile } {
    const entry = 'request' in member ? this.#libraries.chosen(member.request) : null;
    const file =
      'file' in member
        ? member.file
        : this.#members.fileOfEntry(entry as Entry, member.attributes, member.revision);
    const home = member.section ?? (file.kind === 'js' ? FOOTER : HEAD);
    const vertex = this.#addFile(file, entry, group);
    const isFirst = vertex.members.push(member) === 1;
    // A file that so far only came along with another has had no say in its attributes.
    vertex.file = isFirst
      ? withAddressOf(file, vertex.file as PageFile)
      : mergeFiles(vertex.file as PageFile, file);
    vertex.order = isFirst ? group.order : Math.min(vertex.order, group.order);
    if (isFirst || home === HEAD) vertex.home = home;
    if (this.#selection.isAdded(group)) vertex.wantedIn = commonSection(vertex.wantedIn, home);

    let previous: Vertex | undefined;
    for (const style of file.styles) {
      const isNew = !this.#files.has(style.key);
      const added = this.#addFile(style, null, group);
      if (previous && isNew) added.needs.push(previous);
      previous = added;
    }
    return { vertex, file };
  }

  #addFile(file: PageFile, entry: Entry | null, group: Group): Vertex {
    const vertex = remember(this.#files, file.key, () =>
      this.#vertex(file.kind, entry ? copyOf(entry) : file.key, file.label, file, entry, group),
    );
    vertex.file = withAddressOf(vertex.file as PageFile, file);
    if (entry) this.#pending.push({ entry, vertex, group });
    return vertex;
  }

  #followDescriptors(): void {
    for (let next = this.#pending.pop(); next; next = this.#pending.pop()) {
      const { entry, vertex, group } = next;
      if (!vertex && this.modules.has(entry)) continue;
      if (!vertex) this.modules.add(entry);
      else if (this.#followed.has(entry)) continue;
      else this.#followed.add(entry);

      const chosen = (requests: readonly LibraryRequest[]): Entry[] => requests.map(this.#libraries.chosen);
      const { js, css, modules } = this.#libraries.requiredBy(entry);
      for (const required of chosen([...css, ...js])) {
        const need = this.#addFile(this.#members.fileOfEntry(required, {}, null), required, group);
        if (vertex?.kind === need.kind && (need !== vertex || required === entry)) vertex.needs.push(need);
      }
      for (const module of chosen(modules)) this.#pending.push({ entry: module, vertex: null, group });
    }
  }

  #vertex(
    kind: Kind,
    key: string,
    label: string,
    file: PageFile | null,
    entry: Entry | null,
    { order }: Group,
  ): Vertex {
    const home = kind === 'js' ? FOOTER : HEAD;
    const serial = this.vertices.length;
    const vertex: Vertex = {
      kind,
      key,
      label,
      file,
      entry,
      needs: [],
      members: [],
      order,
      serial,
      home,
      wantedIn: null,
    };
    this.vertices.push(vertex);
    return vertex;
  }
}
