import { AssetryError } from '../support/errors.js';
import { postOrder, showCycle } from '../support/graph.js';
import type { Group } from './group.js';

/** What `delete` and `reset` have taken out of bundles. Adding a group again brings its files back. */
export interface Dropped {
  readonly keys: ReadonlySet<string>;
  readonly addedSince: Set<Group>;
}

/** The groups that a page has, with all that they require. */
export class Selection {
  /** Each after those that it requires. */
  readonly groups: readonly Group[];
  readonly #added: ReadonlySet<Group>;
  readonly #byId = new Map<string | null, Group>();
  readonly #dropped: ReadonlySet<string> | undefined;
  readonly #restored: ReadonlySet<Group>;

  constructor(added: Iterable<Group>, dropped: Dropped | null) {
    this.#added = new Set(added);
    for (const group of this.#added)
      if (group.id !== null && !group.isNamedBundle) this.#byId.set(group.id, group);
    const next = (group: Group): readonly Group[] => this.requiredBy(group);
    this.groups = postOrder(this.#added, next, (cycle) => {
      throw dependencyCycle(cycle.map(({ id, label }) => id ?? label));
    });
    this.#dropped = dropped?.keys;
    this.#restored = new Set(postOrder(dropped?.addedSince ?? [], next));
  }

  /** Where something else has since been added under a required id, that is meant. */
  requiredBy(group: Group): readonly Group[] {
    return group.requires.map((required) =>
      required.isNamedBundle ? required : (this.#byId.get(required.id) ?? required),
    );
  }

  isAdded(group: Group): boolean {
    return this.#added.has(group);
  }

  isDropped(group: Group, key: string): boolean {
    return this.#dropped?.has(key) === true && !this.#restored.has(group);
  }
}

export function dependencyCycle(labels: readonly string[]): AssetryError {
  const path = showCycle(
    labels.filter((label, index) => index === 0 || label !== labels[index - 1] || labels.length === 2),
  );
  return new AssetryError(
    'ERR_DEPENDENCY_CYCLE',
    `Each of these must come after the next: ${path}. Remove one requirement, or change the order of a list.`,
  );
}
