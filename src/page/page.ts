import type { BundleConfig } from '../config/site-config.js';
import { parseSource } from '../config/source.js';
import type { Descriptor, Kind } from '../descriptor/descriptor.js';
import type { Tag } from '../markup/tag.js';
import { type Dom, type ElementOf, writeNode } from '../markup/write-node.js';
import { nonceText } from '../markup/write-text.js';
import type { CssResource } from '../resource/css-resource.js';
import type { JavaScriptResource } from '../resource/javascript-resource.js';
import { AssetryError, asOptions, asText, quote } from '../support/errors.js';
import { Contents } from './contents.js';
import type { Group } from './group.js';
import { dataTag, elementTag, type HeadTag, linkTag, metaTag, runsAsCode, titleTag } from './head-tags.js';
import { injectInto } from './inject.js';
import { scriptText, styleText } from './inline-code.js';
import { attributeOf, type Block, finishTag, RANK, tagsOf } from './item.js';
import { Layout } from './layout.js';
import { alreadyRendered } from './ledger.js';
import { linkHeaderFor } from './link-header.js';
import type { TagAttributes, TagOptions } from './options.js';
import { type CspOptions, policyFor } from './policy.js';
import type { Stock } from './stock.js';
import { FOOTER } from './vertex.js';

export interface PageOptions {
  /** Goes on every script, style, stylesheet and preload. */
  readonly nonce?: string | null | undefined;
  /** Write XHTML, for a page that is served as XML. */
  readonly xml?: boolean | undefined;
}

/** A tag as plain data. A flag's value is `true`. */
export interface TagData {
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string | true>>;
  readonly text?: string;
}

/**
 * What one response needs. Views add to it in any order, and the layout prints each tag once.
 * @example
 * const page = site.page({ nonce }).add('datepicker').title('Orders');
 * const html = `<head>${page.render('head')}</head><body>…${page.render('footer')}</body>`;
 */
export class Page {
  readonly nonce: string | null;
  readonly #xml: boolean;
  readonly #nonceText: string;
  readonly #stock: Stock;
  readonly #contents: Contents;
  readonly #layout: Layout;

  /** @internal */
  constructor(stock: Stock, options?: PageOptions) {
    const { nonce, xml } = asOptions(options);
    this.nonce = nonce ? asText(nonce) : null;
    this.#xml = Boolean(xml);
    this.#nonceText = nonceText(this.nonce, this.#xml);
    this.#stock = stock;
    this.#contents = new Contents(stock);
    this.#layout = new Layout(this.#contents);
  }

  /** Adds bundles, by name or given in place, with all that they require. */
  add(...bundles: readonly (string | BundleConfig)[]): this {
    for (const bundle of bundles) this.#add(this.#contents.bundle(bundle));
    return this;
  }

  script(source: string | JavaScriptResource<Descriptor | null>, options?: TagOptions): this {
    return this.#add(this.#contents.file('js', source, options));
  }

  style(source: string | CssResource<Descriptor | null>, options?: TagOptions): this {
    return this.#add(this.#contents.file('css', source, options));
  }

  /** The code cannot end its element, and keeps its meaning. */
  inlineScript(code: string, options?: TagOptions): this {
    return this.#add(this.#contents.inline('js', scriptText(asText(code)), options));
  }

  inlineStyle(css: string, options?: TagOptions): this {
    return this.#add(this.#contents.inline('css', styleText(asText(css)), options));
  }

  /** Puts modules into the import map without running them. */
  imports(...references: readonly string[]): this {
    const groups = references.map((reference) => this.#contents.mapped(asText(reference)));
    this.#layout.tryChange(() => groups.map((group) => this.#contents.add(group)));
    return this;
  }

  title(text: string): this {
    return this.#addTag(titleTag(asText(text)));
  }

  canonical(url: string): this {
    return this.#addTag(linkTag('canonical', asText(url), 'canonical', {}));
  }

  meta(name: string, content: string | number): this {
    return this.#addTag(metaTag('name', asText(name), asText(content)));
  }

  /** An Open Graph property. The last call for a name wins, unless Open Graph lets it repeat. */
  property(name: string, content: string | number): this {
    return this.#addTag(metaTag('property', asText(name), asText(content)));
  }

  icon(href: string, attributes?: TagAttributes): this {
    return this.link(asText(attributes?.rel ?? 'icon'), href, attributes);
  }

  /** `target` is a URL, or a source that starts with `{`, `./` or `vendor://`. */
  link(relation: string, target: string, given?: TagAttributes): this {
    const [rel, href, attributes] = [asText(relation), asText(target), asOptions(given)];
    if (rel === 'stylesheet') return this.style(href, { attributes });
    if (rel === 'canonical' || !/^(?:\{|\.\/|vendor:\/\/)/.test(href))
      return this.#addTag(linkTag(rel, href, href, attributes));
    const { url, integrity } = this.#locate(href);
    // A preload is only used for a tag that has the same integrity.
    const checked =
      integrity && (rel === 'modulepreload' || attributes.as === 'script' || attributes.as === 'style');
    return this.#addTag(
      linkTag(rel, url, href, checked ? { crossorigin: 'anonymous', integrity, ...attributes } : attributes),
    );
  }

  /** A data block, of type `application/json` unless another is given. Its `id` is printed. */
  json(data: unknown, options?: TagOptions & { readonly type?: string | undefined }): this {
    return this.#addTag(dataTag(data, asOptions(options)));
  }

  /** Any other element. */
  tag(name: string, attributes: TagAttributes = {}, text?: string | null, options?: TagOptions): this {
    const element = asText(name).toLowerCase();
    const all = Object.fromEntries(
      Object.entries(asOptions(attributes)).map(([key, value]) => [key.toLowerCase(), value]),
    );
    const { src, ...others } = all;
    const content = text === undefined || text === null ? undefined : asText(text);
    if (element === 'title') return this.title(content ?? '');
    if (element === 'style') return this.inlineStyle(content ?? '', { ...options, attributes: all });
    if (element === 'link' && all.rel === 'stylesheet')
      return this.style(asText(all.href), { ...options, attributes: all });
    if (element !== 'script' || !runsAsCode(all.type))
      return this.#addTag(elementTag(element, all, content, options));
    return src && !content
      ? this.script(asText(src), { ...options, attributes: others })
      : this.inlineScript(content ?? '', { ...options, attributes: all });
  }

  /** The final URL of any file, as `site.url` gives it. */
  url(source: string): string {
    return this.#locate(source).url;
  }

  /** The id is the one given, else the bundle's name, the source, `title`, `canonical`, `meta:NAME` or `property:NAME`. */
  has(id: string): boolean {
    return this.#layout.hasTag(id) || this.#contents.has(id);
  }

  /** Leaves what something else requires. */
  delete(id: string): this {
    this.#layout.deleteTags(id);
    this.#layout.tryChange(() => this.#contents.delete(id));
    return this;
  }

  /** Empties a section, or the whole page. */
  reset(section?: string): this {
    this.#layout.reset(asSection(section));
    return this;
  }

  /** The tags of a section, or of all, one a line. */
  render(section?: string | null, options?: { readonly kind?: Kind | undefined }): string {
    return this.#text(
      this.#layout.blocks(asSection(section), options?.kind && checkKind(options.kind), true),
    );
  }

  /** The same tags as elements of a W3C or parse5 document. */
  nodes<Tree extends Dom>(dom: Tree, section?: string): ElementOf<Tree>[] {
    const items = this.#layout.blocks(asSection(section), undefined, true).flatMap((block) => block.items);
    return this.#finish(tagsOf(items, this.#xml)).map((tag) => writeNode(tag, dom) as ElementOf<Tree>);
  }

  /** Puts what is not rendered yet into a document: the head before `</head>`, the rest before `</body>`. */
  inject(html: string): string {
    const { head, body } = this.#layout.takeRest();
    if (head.items.length + body.items.length === 0) return html;
    return injectInto(asText(html), this.#text([head]), this.#text([body]));
  }

  urls(kind: Kind, section?: string): string[] {
    const rank = checkKind(kind) === 'js' ? RANK.script : RANK.style;
    return this.#layout
      .items(asSection(section))
      .flatMap((item) =>
        item.rank === rank ? (attributeOf(item.tag, kind === 'js' ? 'src' : 'href') ?? []) : [],
      );
  }

  /** The tags by section. */
  toJSON(): Record<string, TagData[]> {
    const dataOf = ({ name, attributes, text }: Tag): TagData => ({
      tag: name,
      attributes: Object.fromEntries(attributes),
      ...(text !== undefined && { text }),
    });
    return Object.fromEntries(
      this.#layout
        .sections()
        .map((section) => [
          section,
          this.#finish(tagsOf(this.#layout.items(section), this.#xml)).map(dataOf),
        ]),
    );
  }

  /** A `Link` header's value, for preloading and 103 Early Hints: whole entries up to `maxBytes`. */
  linkHeader(options?: { readonly maxBytes?: number | undefined }): string {
    const { maxBytes = 2048 } = asOptions(options);
    return linkHeaderFor(this.#finish(this.#layout.items().map(({ tag }) => tag)), maxBytes);
  }

  /** A `Content-Security-Policy` header's value that admits this page's tags and no injected script. */
  csp(options?: CspOptions): string {
    const items = this.#layout.items();
    const standIns = this.#xml ? [] : items.flatMap(({ fallback }) => fallback?.local ?? []);
    return policyFor(
      [...tagsOf(items, this.#xml), ...standIns],
      this.#layout.plan().importMap,
      this.nonce,
      asOptions(options),
    );
  }

  #add(group: Group): this {
    if (!this.#contents.add(group)) return this;
    this.#layout.noteChange();
    if (this.#layout.isRendered(FOOTER)) {
      this.#stock.members.project.resources.report(
        alreadyRendered(`The footer is rendered, so ${group.label} is lost unless it is rendered again.`),
      );
    }
    return this;
  }

  #addTag(tag: HeadTag): this {
    this.#layout.addTag(tag);
    return this;
  }

  #locate(source: string): { url: string; integrity: string | null } {
    const { members } = this.#stock;
    return members.locate(parseSource(asText(source), members.project.config.namespaces));
  }

  #finish(tags: readonly Tag[]): Tag[] {
    return tags.map((tag) => finishTag(tag, this.nonce));
  }

  #text(blocks: readonly Block[]): string {
    let text = '';
    for (const block of blocks) {
      if (block.items.length > 0) text += (text && '\n') + block.text(this.#xml, this.#nonceText);
    }
    return text;
  }
}

function checkKind(kind: Kind): Kind {
  if (kind === 'js' || kind === 'css') return kind;
  throw new AssetryError('ERR_INVALID_ARGUMENT', `The kind ${quote(kind)} is unknown. Use "js" or "css".`);
}

function asSection(section: unknown): string | undefined {
  return asText(section) || undefined;
}
