import type { Catalog } from '../catalog/catalog.js';
import type { Bundle } from '../config/bundle.js';
import type { Project } from '../config/project.js';
import { Bundles } from './bundles.js';
import type { Group } from './group.js';
import { Members } from './members.js';
import { makePlan, type Plan } from './plan.js';
import { Selection } from './selection.js';

/** A way through the groups that a page added, in their order. */
interface Trail {
  next?: Map<Group, Trail>;
  plan?: Plan;
}

// In files, steps and groups, each of about a kilobyte. Request data may reach a page, so there has to be an end.
const MOST_KEPT = 6000;
const LONGEST_KEY = 512;

/** What a site has worked out for its pages. It lasts as long as the manager's catalog. */
export class Stock {
  readonly members: Members;
  readonly bundles: Bundles;
  #groups = new Map<string, Group>();
  #trails: Trail = {};
  #kept = 0;

  constructor(project: Project, catalog: Catalog, bundles: ReadonlyMap<string, Bundle>) {
    this.members = new Members(project, catalog);
    this.bundles = new Bundles(this.members, bundles);
  }

  /** The group of a call that any page may make again. */
  group(key: string, make: () => Group): Group {
    const known = this.#groups.get(key);
    if (known) return known;
    const group = make();
    if (key.length > LONGEST_KEY || !group.requires.every(({ isNamedBundle }) => isNamedBundle)) return group;
    const shared = { ...group, shared: true };
    this.#keep(1 + group.js.length + group.css.length);
    this.#groups.set(key, shared);
    return shared;
  }

  /** The plan for a page that added just these groups. It is worked out once if all are shared. */
  plan(added: ReadonlyMap<unknown, Group>): Plan {
    let trail: Trail | undefined = this.#trails;
    for (const group of added.values()) trail = trail?.next?.get(group);
    if (trail?.plan) return trail.plan;

    const groups = [...added.values()];
    const plan = makePlan(new Selection(groups), this.members, new Set());
    const size = groups.length + plan.sorted.length;
    if (size > MOST_KEPT || !groups.every(({ shared }) => shared)) return plan;
    this.#keep(size);
    let end = this.#trails;
    for (const group of groups) {
      end.next ??= new Map();
      if (!end.next.has(group)) end.next.set(group, {});
      end = end.next.get(group) as Trail;
    }
    end.plan = plan;
    return plan;
  }

  #keep(size: number): void {
    this.#kept += size;
    if (this.#kept <= MOST_KEPT) return;
    this.#groups = new Map();
    this.#trails = {};
    this.#kept = size;
  }
}
