import { AssetryError } from '../support/errors.js';
import { postOrder, showCycle } from '../support/graph.js';
import type { Group } from './group.js';

/** The groups that a page has, with all that they require. */
export class Selection {
  /** Each after those that it requires. */
  readonly groups: readonly Group[];
  readonly #added: ReadonlySet<Group>;
  readonly #bySlot = new Map<string | null, Group>();

  constructor(added: Iterable<Group>) {
    this.#added = new Set(added);
    for (const group of this.#added) if (group.slot !== null) this.#bySlot.set(group.slot, group);
    this.groups = postOrder(
      this.#added,
      (group) => this.requiredBy(group),
      (cycle) => {
        throw dependencyCycle(cycle.map(({ label }) => label));
      },
    );
  }

  /** Where another group has since taken the place of a required one, that is meant. */
  requiredBy(group: Group): readonly Group[] {
    return group.requires.map((required) => this.#bySlot.get(required.slot) ?? required);
  }

  isAdded(group: Group): boolean {
    return this.#added.has(group);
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
