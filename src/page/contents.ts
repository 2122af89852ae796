import type { Entry } from '../catalog/entry.js';
import { parseAttributes } from '../config/attributes.js';
import { unknownBundle } from '../config/bundle-steps.js';
import type { AttributeValue, BundleConfig } from '../config/site-config.js';
import { parseSource } from '../config/source.js';
import type { Kind } from '../descriptor/descriptor.js';
import { parseReference } from '../descriptor/reference.js';
import type { FileResource } from '../resource/file-resource.js';
import { AssetryError, quote } from '../support/errors.js';
import { checkBundle } from './bundles.js';
import { EMPTY_GROUP, type Group, type Member } from './group.js';
import { splitOptions, type TagOptions } from './options.js';
import { ALONE } from './page-file.js';
import { makePlan, type Plan } from './plan.js';
import { type Dropped, Selection } from './selection.js';
import type { Stock } from './stock.js';

/** The scripts and stylesheets that one page was given. */
export class Contents {
  readonly #stock: Stock;
  /** By the id, where there is one: the last group for an id wins. */
  readonly #added = new Map<string | Group, Group>();
  #dropped: Dropped | null = null;
  #plan: Plan | null = null;
  #inlineCount = 0;
  #sources: Map<string, Group> | undefined;

  constructor(stock: Stock) {
    this.#stock = stock;
  }

  /** Whether that changed anything. */
  add(group: Group): boolean {
    const key = group.isNamedBundle ? group : (group.id ?? group);
    if (this.#added.get(key) === group && !this.#dropped) return false;
    this.#added.set(key, group);
    this.#dropped?.addedSince.add(group);
    if (this.#sources && !group.isNamedBundle) this.#index(group, this.#sources);
    this.#plan = null;
    return true;
  }

  bundle(given: string | BundleConfig): Group {
    const { bundles, members } = this.#stock;
    if (typeof given === 'string') return bundles.named(given);
    return this.#shared(`bundle ${JSON.stringify(given)}`, given?.requires, () => {
      const bundle = checkBundle(null, given, members.project.config);
      return bundles.groupOf(bundle, this.#required(bundle.requires));
    });
  }

  file(kind: Kind, source: string | FileResource, options?: TagOptions): Group {
    const { members } = this.#stock;
    const { namespaces, revision } = members.project.config;
    const make = (): Group =>
      this.#single(kind, options, (given, section, asker) => {
        const list = { kind, asker, section, revision };
        const attributes = parseAttributes(given);
        return typeof source === 'string'
          ? members.ofSource({ source: parseSource(source, namespaces), attributes, section }, list)
          : members.ofResource(source, attributes, list);
      });
    return typeof source === 'string'
      ? this.#shared(`${kind} ${options ? JSON.stringify(options) : ''} ${source}`, options?.requires, make)
      : make();
  }

  inline(kind: Kind, code: string, options?: TagOptions): Group {
    return this.#single(kind, options, (given, section) => {
      const attributes = parseAttributes(given);
      if (attributes.src)
        throw new AssetryError(
          'ERR_INVALID_ATTRIBUTE',
          'A browser ignores inline code beside "src". Use page.script() for the file.',
        );
      const key = `inline ${options?.id === undefined ? this.#inlineCount++ : quote(options.id)}`;
      const label = `the inline ${kind === 'js' ? 'script' : 'style'} ${quote(options?.id ?? code.slice(0, 30))}`;
      return { id: key, section, file: { kind, key, origin: key, label, attributes, code, ...ALONE } };
    });
  }

  mapped(reference: string): Group {
    return this.#stock.group(`imports ${reference}`, () => {
      const request = this.#stock.members.request('js', parseReference(reference), 'the page');
      if (request.answer.descriptor.imports)
        return { ...EMPTY_GROUP, id: null, label: reference, mapped: [request] };
      throw new AssetryError(
        'ERR_INVALID_SOURCE',
        `${quote(reference)} has no "imports", so there is nothing to map. Name the module's variant, or install it with "assetry add --module".`,
      );
    });
  }

  /** @param printed The descriptors whose tags are out, where something was added after that. */
  plan(printed: (() => ReadonlySet<Entry>) | null): Plan {
    const out = this.#plan ? undefined : printed?.();
    this.#plan ??=
      this.#dropped || out?.size
        ? makePlan(new Selection(this.#added.values(), this.#dropped), this.#stock.members, out ?? new Set())
        : this.#stock.plan(this.#added);
    return this.#plan;
  }

  has(id: string): boolean {
    if (!this.#dropped && this.#added.has(id)) return true;
    const { groups } = new Selection(this.#added.values(), null);
    const isEmpty = ({ js, css }: Group): boolean => js.length + css.length === 0;
    if (
      groups.some(
        (group) => (!this.#dropped || isEmpty(group)) && (isKnownAs(group, id) || hasMember(group, id)),
      )
    )
      return true;
    return this.#dropped !== null && this.plan(null).sorted.some(({ ids }) => ids.has(id));
  }

  /** Takes out what was added under an id, and a bundle's file of that source. Gives the way to undo it. */
  delete(id: string): () => void {
    const [added, dropped] = [[...this.#added], this.#dropped];
    for (const [key, group] of added) if (isKnownAs(group, id)) this.#added.delete(key);
    this.#changed();
    if (new Selection(this.#added.values(), null).groups.some((group) => hasMember(group, id))) {
      this.drop(this.plan(null).sorted.flatMap(({ key, ids }) => (ids.has(id) ? key : [])));
    }
    return () => {
      this.clear();
      for (const [key, group] of added) this.#added.set(key, group);
      this.#dropped = dropped;
    };
  }

  /** Takes files out of whatever holds them, except where another file needs them. */
  drop(keys: readonly string[]): void {
    const back = new Set(this.plan(null).sorted.flatMap(({ key, wanted }) => (wanted ? key : [])));
    const still = [...(this.#dropped?.keys ?? [])].filter((key) => !back.has(key));
    this.#dropped = { keys: new Set([...still, ...keys]), addedSince: new Set() };
    this.#changed();
  }

  clear(): void {
    this.#added.clear();
    this.#dropped = null;
    this.#changed();
  }

  #changed(): void {
    this.#plan = null;
    this.#sources = undefined;
  }

  /** What a name in `requires` means may depend on this page, and then other pages cannot have the group. */
  #shared(key: string, requires: TagOptions['requires'], make: () => Group): Group {
    const general = [requires ?? []]
      .flat()
      .every((name) => this.#stock.bundles.has(name) && !this.#added.has(name));
    return general ? this.#stock.group(key, make) : make();
  }

  #single(
    kind: Kind,
    options: TagOptions | undefined,
    makeMember: (attributes: Record<string, AttributeValue>, section: string | null, asker: string) => Member,
  ): Group {
    const { id, section, order, requires, attributes } = splitOptions(options);
    const member = makeMember(attributes, section, id === null ? 'the page' : `the page, as ${quote(id)},`);
    return {
      ...EMPTY_GROUP,
      id,
      label: id ?? member.id,
      order,
      requires: this.#required(requires),
      [kind]: [member],
    };
  }

  #required(names: readonly string[]): Group[] {
    const { bundles } = this.#stock;
    return names.map((name) => {
      const own = this.#added.get(name);
      if (own || bundles.has(name)) return own ?? bundles.named(name);
      if (!this.#sources) {
        this.#sources = new Map();
        for (const group of this.#added.values()) this.#index(group, this.#sources);
      }
      const bySource =
        this.#sources.get(name) ??
        new Selection(this.#added.values(), null).groups.find((group) => hasMember(group, name));
      if (bySource) return bySource;
      throw unknownBundle(name, [
        ...bundles.names(),
        ...this.#sources.keys(),
        ...[...this.#added.keys()].filter((key) => typeof key === 'string'),
      ]);
    });
  }

  #index(group: Group, sources: Map<string, Group>): void {
    if (!group.isNamedBundle) for (const { id } of [...group.js, ...group.css]) sources.set(id, group);
  }
}

function isKnownAs({ id, label, isNamedBundle }: Group, wanted: string): boolean {
  return id === wanted || (!isNamedBundle && label === wanted);
}

function hasMember({ js, css }: Group, id: string): boolean {
  return [...js, ...css].some(
    (member) => member.id === id || ('file' in member ? member.file : member).attributes.id === id,
  );
}
