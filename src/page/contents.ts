import type { Entry } from '../catalog/entry.js';
import { parseAttributes } from '../config/attributes.js';
import { unknownBundle } from '../config/bundle-steps.js';
import type { BundleConfig } from '../config/site-config.js';
import { parseSource } from '../config/source.js';
import type { Kind } from '../descriptor/descriptor.js';
import { parseReference } from '../descriptor/reference.js';
import type { FileResource } from '../resource/file-resource.js';
import { AssetryError, quote } from '../support/errors.js';
import { postOrder } from '../support/graph.js';
import { Additions } from './additions.js';
import { checkBundle } from './bundles.js';
import { EMPTY_GROUP, type Group, type Member } from './group.js';
import { type Placement, splitOptions, type TagOptions } from './options.js';
import { ALONE } from './page-file.js';
import { makePlan, type Plan } from './plan.js';
import { Selection } from './selection.js';
import type { Stock } from './stock.js';

/** The scripts and stylesheets that one page was given. */
export class Contents {
  readonly #stock: Stock;
  readonly #added = new Additions();
  #plan: Plan | null = null;
  #inlineCount = 0;

  constructor(stock: Stock) {
    this.#stock = stock;
  }

  /** Whether that changed anything. */
  add(group: Group): boolean {
    if (!this.#added.add(group)) return false;
    this.#plan = null;
    return true;
  }

  bundle(given: string | BundleConfig): Group {
    const { bundles, members } = this.#stock;
    if (typeof given === 'string') return bundles.named(given);
    return this.#shared('bundle', given, () => {
      const bundle = checkBundle(null, given, members.project.config);
      return bundles.groupOf(bundle, this.#required(bundle.requires));
    });
  }

  file(kind: Kind, source: string | FileResource, options?: TagOptions): Group {
    const { members } = this.#stock;
    const { namespaces, revision } = members.project.config;
    const make = (): Group => {
      const placement = splitOptions(options);
      const { id, section } = placement;
      const list = {
        kind,
        asker: id === null ? 'the page' : `the page, as ${quote(id)},`,
        section,
        revision,
      };
      const attributes = parseAttributes(placement.attributes);
      const member =
        typeof source === 'string'
          ? members.ofSource({ source: parseSource(source, namespaces), attributes, section }, list)
          : members.ofResource(source, attributes, list);
      return this.#single(kind, member, placement, `${kind} file`);
    };
    return typeof source === 'string' ? this.#shared(`${kind} ${source}`, options, make) : make();
  }

  inline(kind: Kind, code: string, options?: TagOptions): Group {
    const placement = splitOptions(options);
    const { id, section } = placement;
    const attributes = parseAttributes(placement.attributes);
    if (attributes.src) {
      throw new AssetryError(
        'ERR_INVALID_ATTRIBUTE',
        'A browser ignores inline code beside "src". Use page.script() for the file.',
      );
    }
    const key = `inline ${kind} ${id === null ? this.#inlineCount++ : JSON.stringify(id)}`;
    const label = `the inline ${kind === 'js' ? 'script' : 'style'} ${quote(id ?? code.slice(0, 30))}`;
    const file = { kind, key, origin: key, label, attributes, code, ...ALONE };
    return { ...this.#single(kind, { id: key, section, file }, placement, `${kind} code`), label };
  }

  mapped(reference: string): Group {
    return this.#stock.group(`imports ${reference}`, () => {
      const request = this.#stock.members.request('js', parseReference(reference), 'the page');
      if (request.answer.descriptor.imports)
        return { ...EMPTY_GROUP, id: reference, label: reference, mapped: [request] };
      throw new AssetryError(
        'ERR_INVALID_SOURCE',
        `${quote(reference)} has no "imports", so there is nothing to map. Name the module's variant, or install it with "assetry add --module".`,
      );
    });
  }

  /** @param printed The descriptors whose tags are out, where something was added after that. */
  plan(printed: (() => ReadonlySet<Entry>) | null): Plan {
    const { groups } = this.#added;
    const out = this.#plan ? undefined : printed?.();
    this.#plan ??= out?.size
      ? makePlan(new Selection(groups.values()), this.#stock.members, out)
      : this.#stock.plan(groups);
    return this.#plan;
  }

  has(id: string): boolean {
    return this.#added.find(id).length > 0;
  }

  delete(id: string): void {
    this.#added.delete(id);
    this.#plan = null;
  }

  /** Takes out the items of a plan that have these keys, except those that another file needs. */
  remove(plan: Plan, keys: ReadonlySet<string>, alsoMapped: boolean): void {
    const staying = new Set(
      postOrder(
        plan.sorted.filter(({ file, key }) => file && !keys.has(key)),
        ({ needs }) => needs,
      ),
    );
    this.#added.remove(
      new Set(plan.sorted.flatMap((vertex) => (staying.has(vertex) ? [] : vertex.members))),
      alsoMapped,
    );
    this.#plan = null;
  }

  clear(): void {
    this.#added.restore([]);
    this.#plan = null;
  }

  /** A function that brings back the present state. */
  snapshot(): () => void {
    const entries = [...this.#added.groups];
    return () => {
      this.#added.restore(entries);
      this.#plan = null;
    };
  }

  /** What a name in `requires` means may depend on this page, and then other pages cannot have the group. */
  #shared(call: string, settings: { readonly requires?: unknown } | undefined, make: () => Group): Group {
    if (settings === undefined) return this.#stock.group(`null ${call}`, make);
    const isBundle = (name: unknown): boolean =>
      this.#stock.bundles.has(name as string) && this.#ownedBy(name as string).length === 0;
    const key = [settings?.requires ?? []].flat().every(isBundle) ? asJson(settings) : null;
    return key === null ? make() : this.#stock.group(`${key} ${call}`, make);
  }

  #single(kind: Kind, member: Member, { id, order, requires }: Placement, form: string): Group {
    const slot = id === null ? null : `${form} ${id}`;
    return {
      ...EMPTY_GROUP,
      id,
      slot,
      label: member.id,
      order,
      requires: this.#required(requires),
      [kind]: [member],
    };
  }

  #ownedBy(id: string): Group[] {
    return this.#added.find(id).filter((group) => group.id === id && !group.isNamedBundle);
  }

  #required(names: readonly string[]): Group[] {
    const { bundles } = this.#stock;
    return names.flatMap((name) => {
      const found = bundles.has(name)
        ? [bundles.named(name), ...this.#ownedBy(name)]
        : this.#added.find(name);
      if (found.length === 0) throw unknownBundle(name, [...bundles.names(), ...this.#added.ids()]);
      return found;
    });
  }
}

function asJson(value: unknown): string | null {
  try {
    return JSON.stringify(value);
  } catch {
    return null;
  }
}
