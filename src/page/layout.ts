import type { Kind } from '../descriptor/descriptor.js';
import { writeTag } from '../markup/write-text.js';
import { quote } from '../support/errors.js';
import type { Contents } from './contents.js';
import { canComeLate, type HeadTag } from './head-tags.js';
import { Block, type Item, RANK } from './item.js';
import { alreadyRendered, describeItem, Ledger, type Printing } from './ledger.js';
import type { Plan } from './plan.js';
import { FOOTER, HEAD } from './vertex.js';

type KeyedTag = HeadTag & Item;

/** Puts a page's files and head tags into sections, and keeps track of what has been rendered. */
export class Layout {
  readonly #contents: Contents;
  #tags: Map<string, KeyedTag> | undefined;
  #repeats = 0;
  #printings: Printing[] = [];
  /** Whether the page has changed since something was rendered. Until then, each section is simply the plan's. */
  #late = false;

  constructor(contents: Contents) {
    this.#contents = contents;
  }

  noteChange(): void {
    this.#late ||= this.#printings.length > 0;
  }

  /** Makes a change, and takes it back if it contradicts what is rendered. */
  tryChange(change: () => void): void {
    const undo = this.#printings.length > 0 ? this.#contents.snapshot() : null;
    change();
    this.noteChange();
    try {
      if (undo) this.items();
    } catch (error) {
      undo?.();
      throw error;
    }
  }

  isRendered(section: string): boolean {
    return this.#printings.some((printing) => printing.section === section && !printing.kind);
  }

  /** @throws {AssetryError} `ERR_ALREADY_RENDERED` */
  addTag(tag: HeadTag): void {
    const key = `tag ${tag.key ?? this.#repeats++}`;
    if (this.#printings.length > 0) {
      const ledger = new Ledger(this.#printings);
      const before = ledger.printed(key);
      if (before && writeTag(before.tag, false) === writeTag(tag.tag, false)) return;
      if (before || (ledger.isClosed(tag) && !canComeLate(tag))) {
        throw alreadyRendered(
          `The ${describeItem(tag)} cannot come late, and ${quote(before?.section ?? tag.section)} is rendered.`,
        );
      }
      this.#late = true;
    }
    this.#tags ??= new Map();
    this.#tags.set(key, { ...tag, key });
  }

  hasTag(id: string): boolean {
    return [...(this.#tags?.values() ?? [])].some((tag) => tag.id === id);
  }

  /** @throws {AssetryError} `ERR_ALREADY_RENDERED` */
  deleteTags(id: string): void {
    for (const tag of this.#headTags().filter((other) => other.id === id)) {
      if (new Ledger(this.#printings).printed(tag.key))
        throw alreadyRendered(`The ${describeItem(tag)} cannot be deleted, since it is rendered.`);
      this.#tags?.delete(tag.key);
    }
  }

  /** Empties a section, or all, and forgets that it was rendered. */
  reset(section?: string): void {
    if (section === undefined) {
      this.#tags = undefined;
      this.#contents.clear();
    } else {
      const keys = new Set(this.items(section).map(({ key }) => key));
      for (const key of keys) this.#tags?.delete(key);
      this.#contents.remove(this.plan(), keys, section === HEAD);
    }
    this.#printings = this.#printings.filter(
      (printing) => section !== undefined && printing.section !== section,
    );
    this.#late = this.#printings.length > 0;
  }

  plan(): Plan {
    return this.#contents.plan(this.#late ? () => new Ledger(this.#printings).entries() : null);
  }

  /** The blocks of a section, or of all. With `print`, they count as rendered from now on. */
  blocks(section: string | undefined, kind: Kind | undefined, print: boolean): readonly Block[] {
    const printings = print ? this.#printings : [...this.#printings];
    if (section !== undefined) return this.#take(section, kind, printings);
    return this.sections().flatMap((name) => this.#take(name, kind, printings));
  }

  /** The items of a section, or of all, which does not count as rendering. */
  items(section?: string): Item[] {
    return this.blocks(section, undefined, false).flatMap(({ items }) => items);
  }

  /** The head, the others as they first occur, and the footer. */
  sections(): string[] {
    const used = [...this.#printings, ...this.#headTags()].map(({ section }) => section);
    return [
      HEAD,
      ...new Set(
        [...used, ...this.plan().sections.keys()].filter((name) => name !== HEAD && name !== FOOTER),
      ),
      FOOTER,
    ];
  }

  /** What is not rendered yet, for the end of the head and of the body. It counts as rendered from now on. */
  takeRest(): { head: Block; body: Block } {
    const ledger = new Ledger(this.#printings);
    // The end of the head is still open, unless a tag there would have to follow one that is out in the body.
    const headIsOpen = this.#printings.every(({ section }) => section === HEAD);
    const waiting = this.sections().flatMap((name) =>
      this.#take(name, undefined, [...this.#printings]).flatMap(({ items }) => ledger.unprinted(items)),
    );
    const rest = [...new Map(waiting.map((item) => [item.key, item])).values()];
    const inHead = (item: Item): boolean => item.section === HEAD && (headIsOpen || !ledger.isClosed(item));
    const head = new Block(rest.filter(inHead).sort((a, b) => a.rank - b.rank));
    const body = new Block(rest.filter((item) => !inHead(item)));
    this.#printings.push(
      { section: HEAD, kind: undefined, blocks: [head] },
      { section: FOOTER, kind: undefined, blocks: [body] },
    );
    this.#late = true;
    return { head, body };
  }

  #take(section: string, kind: Kind | undefined, printings: Printing[]): readonly Block[] {
    const blocks = this.#late
      ? this.#lateBlocks(section, kind, printings)
      : this.#plannedBlocks(section, kind);
    printings.push({ section, kind, blocks });
    return blocks;
  }

  #plannedBlocks(section: string, kind: Kind | undefined): Block[] {
    const files = this.#contents.plan(null).sections.get(section);
    if (kind) return files ? [files[kind]] : [];
    if (!this.#tags) return files ? [files.css, files.js] : [];
    const tags = this.#headTags().filter((tag) => tag.section === section);
    const leading = new Block(tags.filter(({ rank }) => rank < RANK.style));
    const data = new Block(tags.filter(({ rank }) => rank > RANK.style));
    return files ? [leading, files.css, data, files.js] : [leading, data];
  }

  #lateBlocks(section: string, kind: Kind | undefined, printings: readonly Printing[]): Block[] {
    const plan = this.plan();
    const items = [...this.#headTags(), ...plan.items].sort((a, b) => a.rank - b.rank);
    const ledger = new Ledger(printings);
    ledger.check(plan, items);
    return [new Block(ledger.compose(section, plan, items).filter((item) => !kind || item.kind === kind))];
  }

  #headTags(): KeyedTag[] {
    return [...(this.#tags?.values() ?? [])].sort((a, b) => a.rank - b.rank || a.order - b.order);
  }
}
