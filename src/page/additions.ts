import { postOrder } from '../support/graph.js';
import { remember } from '../support/maps.js';
import type { Group, Member } from './group.js';
import { Selection } from './selection.js';

type Key = string | Group;

function attributesOf(member: Member): Readonly<Record<string, unknown>> {
  return 'file' in member
    ? member.file.attributes
    : { async: member.request.answer.descriptor.async, ...member.attributes };
}

function idsOfMember(member: Member): string[] {
  const { id } = attributesOf(member);
  return typeof id === 'string' ? [member.id, id] : [member.id];
}

function idsOf({ id, js, css }: Group): string[] {
  return [...(id === null ? [] : [id]), ...[...js, ...css].flatMap(idsOfMember)];
}

/** The groups that were added to a page, in order, and the ids by which they are found again. */
export class Additions {
  /** A group that has lost files stays under the key of the whole one, so that adding that again brings them back. */
  readonly groups = new Map<Key, Group>();
  // Most pages never look anything up, so these two are made on first use.
  #keys: Map<string, Set<Key>> | undefined;
  #reached: { readonly groups: Set<Group>; readonly byId: Map<string, Group> } | undefined;

  /** Whether that changed anything. */
  add(group: Group): boolean {
    const key = group.slot ?? group;
    const before = this.groups.get(key);
    if (before === group) return false;
    this.groups.set(key, group);
    if (before) this.#reached = undefined;
    this.#index(key, group);
    this.#reach([group]);
    return true;
  }

  /** The groups that have an id, or a file of that source: those that were added, else one that they require. */
  find(id: string): Group[] {
    const own = this.#keysOf(id).map((key) => this.groups.get(key) as Group);
    if (own.length > 0) return own;
    if (!this.#reached) {
      this.#reached = { groups: new Set(), byId: new Map() };
      this.#reach(this.groups.values());
    }
    const required = this.#reached.byId.get(id);
    return required ? [required] : [];
  }

  /** Takes out what was added under an id, and a file of that source unless the next in its list requires it. */
  delete(id: string): void {
    const without = (list: readonly Member[]): Member[] =>
      list.filter((member, index) => {
        const next = list[index + 1];
        return (
          !idsOfMember(member).includes(id) ||
          (next && !attributesOf(member).async && !attributesOf(next).async)
        );
      });
    for (const key of this.#keysOf(id)) {
      const group = this.groups.get(key) as Group;
      const rest = { ...group, js: without(group.js), css: without(group.css), shared: false };
      if (group.id === id || (!group.isNamedBundle && rest.js.length + rest.css.length === 0))
        this.groups.delete(key);
      else this.groups.set(key, rest);
    }
    this.#reached = undefined;
  }

  /** Takes files out of every group that holds them, the required ones too. */
  remove(members: ReadonlySet<Member>, alsoMapped: boolean): void {
    const selection = new Selection(this.groups.values());
    const rests = new Map<Group, Group | null>();
    for (const group of selection.groups) {
      const [js, css] = [group.js, group.css].map((list) =>
        list.filter((member) => !members.has(member)),
      ) as [Member[], Member[]];
      const requires = selection.requiredBy(group).flatMap((required) => rests.get(required) ?? []);
      const mapped = alsoMapped ? [] : group.mapped;
      const isEmpty = js.length + css.length + requires.length + mapped.length === 0;
      rests.set(group, isEmpty ? null : { ...group, js, css, requires, mapped, shared: false });
    }
    this.restore(
      [...this.groups].flatMap(([key, group]) =>
        rests.get(group) ? [[key, rests.get(group) as Group]] : [],
      ),
    );
  }

  /** Starts again from these entries of `groups`. */
  restore(entries: readonly (readonly [Key, Group])[]): void {
    this.groups.clear();
    for (const [key, group] of entries) this.groups.set(key, group);
    this.#keys = undefined;
    this.#reached = undefined;
  }

  ids(): string[] {
    return [...this.groups.values()].flatMap(idsOf);
  }

  #keysOf(id: string): Key[] {
    if (!this.#keys) {
      this.#keys = new Map();
      for (const [key, group] of this.groups) this.#index(key, group);
    }
    // The index only grows, so what it names may be gone.
    return [...(this.#keys.get(id) ?? [])].filter((key) => {
      const group = this.groups.get(key);
      return group !== undefined && idsOf(group).includes(id);
    });
  }

  #index(key: Key, group: Group): void {
    if (this.#keys) for (const id of idsOf(group)) remember(this.#keys, id, () => new Set()).add(key);
  }

  #reach(added: Iterable<Group>): void {
    if (!this.#reached) return;
    const { groups, byId } = this.#reached;
    for (const group of postOrder(added, ({ requires }) =>
      requires.filter((required) => !groups.has(required)),
    )) {
      groups.add(group);
      for (const id of idsOf(group)) byId.set(id, group);
    }
  }
}
