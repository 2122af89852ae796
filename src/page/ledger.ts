import type { Entry } from '../catalog/entry.js';
import type { Kind } from '../descriptor/descriptor.js';
import { writeTag } from '../markup/write-text.js';
import { AssetryError, quote } from '../support/errors.js';
import { postOrder } from '../support/graph.js';
import { canComeLate } from './head-tags.js';
import { attributeOf, type Block, type Item, RANK } from './item.js';
import type { Plan } from './plan.js';
import { FOOTER, HEAD, type Vertex } from './vertex.js';

/** One call of `render` for one section. */
export interface Printing {
  readonly section: string;
  readonly kind: Kind | undefined;
  readonly blocks: readonly Block[];
}

export function alreadyRendered(what: string): AssetryError {
  return new AssetryError(
    'ERR_ALREADY_RENDERED',
    `${what} Add it before that is rendered, or have the tags placed last: by page.inject(html), or by the bindings of assetry/templates.`,
  );
}

export function describeItem({ tag, rank }: Pick<Item, 'tag' | 'rank'>): string {
  if (rank === RANK.importMap) return 'import map';
  const name = ['src', 'href', 'name', 'property']
    .map((attribute) => attributeOf(tag, attribute))
    .find(Boolean);
  return `${tag.name} tag${name ? ` ${quote(name)}` : ''}`;
}

/** What a page has printed, and from that, where its other items can still go. */
export class Ledger {
  readonly #printings: readonly Printing[];
  /** The items as they were printed, each with the section that it came out in. */
  readonly #printed = new Map<string, Item>();

  constructor(printings: readonly Printing[]) {
    this.#printings = printings;
    for (const { section, blocks } of printings) {
      for (const item of blocks.flatMap(({ items }) => items))
        this.#printed.set(item.key, { ...item, section });
    }
  }

  entries(): Set<Entry> {
    return new Set([...this.#printed.values()].flatMap(({ entry }) => entry ?? []));
  }

  printed(key: string): Item | undefined {
    return this.#printed.get(key);
  }

  /** Whether the place for an item has been printed. */
  isClosed(item: Pick<Item, 'section' | 'kind'>): boolean {
    return this.#printings.some(
      ({ section, kind }) => section === item.section && (kind === undefined || kind === item.kind),
    );
  }

  /** @throws {AssetryError} `ERR_ALREADY_RENDERED` where what is printed would have to be different now. */
  check(plan: Plan, items: readonly Item[]): void {
    const current = new Map(items.map((item) => [item.key, item]));
    for (const [key, before] of this.#printed) {
      const now = current.get(key);
      const same =
        before.rank === RANK.importMap
          ? covers(before, plan)
          : now && (now.tag === before.tag || writeTag(now.tag, false) === writeTag(before.tag, false));
      if (!same)
        throw alreadyRendered(
          `The ${describeItem(before)} would have to change, but ${quote(before.section)} is rendered.`,
        );
    }
    const stuck = items.find(
      (item) => !this.#printed.has(item.key) && this.isClosed(item) && !canComeLate(item),
    );
    if (stuck)
      throw alreadyRendered(
        `The ${describeItem(stuck)} cannot come late, and ${quote(stuck.section)} is rendered.`,
      );

    // Of what each vertex needs: a file that can only come late, and one that is out after the head.
    const late = new Map<Vertex, Item>();
    const past = new Map<Vertex, Item>();
    for (const vertex of plan.sorted) {
      const [lateNeed, pastNeed] = [late, past].map((found) =>
        vertex.needs.map((need) => found.get(need)).find(Boolean),
      );
      const item = current.get(vertex.key);
      const out = this.#printed.get(vertex.key);
      const inOpenHead = item && !out && item.section === HEAD && !this.isClosed(item);
      if (out && lateNeed)
        throw alreadyRendered(
          `The ${describeItem(lateNeed)} must precede the ${describeItem(out)}, which is rendered.`,
        );
      if (inOpenHead && pastNeed)
        throw alreadyRendered(
          `The ${describeItem(item)} in the head needs the ${describeItem(pastNeed)}, which is rendered after it.`,
        );
      const asLate = item ? !out && !inOpenHead && item : lateNeed;
      const asPast = item ? out?.section !== HEAD && out : pastNeed;
      if (asLate) late.set(vertex, asLate);
      if (asPast) past.set(vertex, asPast);
    }
  }

  unprinted(items: readonly Item[]): Item[] {
    return items.filter(({ key }) => !this.#printed.has(key));
  }

  /** All of a section: what it had before, then what came too late for another, then the rest of its own. */
  compose(section: string, plan: Plan, items: readonly Item[]): Item[] {
    const before = [...this.#printed.values()].filter((item) => item.section === section);
    const waiting = this.unprinted(items);
    const own = waiting.filter(
      (item) => item.section === section && !(section === HEAD && this.isClosed(item)),
    );
    if (section === HEAD) return [...before, ...own].sort((a, b) => a.rank - b.rank);

    const ownKeys = new Set(own.map(({ key }) => key));
    const needed = new Set(
      postOrder(
        plan.sorted.filter(({ key }) => ownKeys.has(key)),
        ({ needs }) => needs,
      ).map(({ key }) => key),
    );
    const late = waiting.filter(
      (item) =>
        item.section !== section && this.isClosed(item) && (section === FOOTER || needed.has(item.key)),
    );
    return [...before, ...late, ...own];
  }
}

/** Whether a printed import map serves a plan. A module that comes late has its integrity in its own tag. */
function covers(printed: Item, { importMap, items }: Plan): boolean {
  const { imports, integrity } = JSON.parse(printed.tag.text as string) as Record<
    'imports' | 'integrity',
    Record<string, string>
  >;
  const tagged = new Set(items.map(({ tag }) => attributeOf(tag, 'src')));
  return (
    [...importMap.imports].every(([specifier, url]) => imports[specifier] === url) &&
    [...importMap.integrity].every(([url, hash]) => integrity[url] === hash || tagged.has(url))
  );
}
