import type { ResourceManager } from '../catalog/resource-manager.js';
import type { BundleConfig } from '../config/site-config.js';
import type { Descriptor, Kind } from '../descriptor/descriptor.js';
import { type Dom, type ElementOf, writeNode } from '../markup/write-node.js';
import type { CssResource } from '../resource/css-resource.js';
import type { JavaScriptResource } from '../resource/javascript-resource.js';
import { AssetryError, asOptions, asText, quote } from '../support/errors.js';
import type { CheckedBundles, CheckedImports, CheckedSource } from './checked-names.js';
import type { CspOptions, PolicyCaller, PolicyOptions } from './headers/csp.js';
import { linkHeaderFor } from './headers/link-header.js';
import type { Policies } from './headers/policies.js';
import {
  type JsonOptions,
  type LinkHeaderOptions,
  type RenderOptions,
  splitOptions,
  type TagAttributes,
  type TagOptions,
} from './options.js';
import {
  dataTag,
  elementTag,
  type HeadTag,
  linkTag,
  metaTag,
  runsAsCode,
  titleTag,
} from './render/head-tags.js';
import { injectInto } from './render/inject.js';
import { scriptText, styleText } from './render/inline-code.js';
import { alreadyRendered } from './render/late-tags.js';
import { Layout } from './render/layout.js';
import { locateLink, preloadsCode, relationsOf } from './render/link-tags.js';
import { isImportMap } from './render/own-import-map.js';
import { attributeOf, elementsOf, type PageTag, RANK, withPageNonce, writeTags } from './render/page-tag.js';
import { dataOf, type TagData } from './render/tag-data.js';
import { PageRequests } from './requests/page-requests.js';
import type { PageRequest } from './requests/request.js';
import type { RequestResolver } from './requests/request-resolver.js';
import type { SourceResolver } from './requests/source-resolver.js';
import type { SiteCache } from './site-cache.js';
import type { OptionTypos } from './typos/option-typos.js';

/** The options of `site.page()`. */
export interface PageOptions {
  /** The response's nonce for a Content Security Policy. It goes on every script, style, stylesheet and preload. */
  readonly nonce?: string | null | undefined;
  /** Writes the tags as XHTML, for a page that is served as XML. */
  readonly xml?: boolean | undefined;
}

/**
 * The scripts, stylesheets and head tags of one response. Views add to it in any order, and the layout prints each tag once.
 * @example
 * const page = site.page({ nonce }).add('datepicker').title('Orders');
 * const html = `<head>${page.render('head')}</head><body>…${page.render('footer')}</body>`;
 */
export class Page {
  /** The nonce on the page's tags, or null. */
  readonly nonce: string | null;
  readonly #xml: boolean;
  readonly #resources: ResourceManager;
  readonly #sources: SourceResolver;
  readonly #resolver: RequestResolver;
  readonly #requests: PageRequests;
  readonly #layout: Layout;
  readonly #policies: Policies;
  readonly #typos: OptionTypos;
  #inlineCount = 0;

  /** @internal */
  constructor(cache: SiteCache, resources: ResourceManager, options?: PageOptions) {
    const { nonce, xml } = asOptions(options);
    this.nonce = nonce ? asText(nonce) : null;
    this.#xml = Boolean(xml);
    this.#resources = resources;
    this.#sources = cache.sources;
    this.#resolver = cache.requests;
    this.#requests = new PageRequests(this.#resolver.bundles);
    this.#layout = new Layout(this.#requests, cache, this.nonce !== null);
    this.#policies = cache.policies;
    this.#typos = cache.typos.options;
    this.#typos.checkOptions('site.page()', options);
  }

  /**
   * Adds bundles, by name or as objects, with all that they require. A file that the page already has is not repeated.
   * @example page.add('ui', 'datepicker');
   * @example page.add({ js: 'npm/chart.js@4:min', requires: 'ui' });
   * @throws {AssetryError} `ERR_UNKNOWN_BUNDLE`, or what is wrong with one of its files
   */
  add<const Bundles extends readonly (string | BundleConfig)[]>(...bundles: CheckedBundles<Bundles>): this;
  add(...bundles: readonly (string | BundleConfig)[]): this {
    for (const bundle of bundles) this.#add(this.#resolver.bundle(bundle));
    return this;
  }

  /**
   * Adds one script, with the libraries that it depends on. It goes into the footer by default.
   * @param source A reference, a URL, a path that starts with a namespace or `./`, or a resource.
   * @example page.script('npm/jquery@3:min');
   * @example page.script('{APP}/orders.js', { defer: true, requires: 'ui' });
   */
  script<Source extends string>(
    source: CheckedSource<'js', Source> | JavaScriptResource<Descriptor | null>,
    options?: TagOptions,
  ): this;
  script(source: string | JavaScriptResource<Descriptor | null>, options?: TagOptions): this {
    this.#typos.checkTagOptions('script', options);
    return this.#add(this.#resolver.file('js', source, options));
  }

  /**
   * Adds one stylesheet. It goes into the head by default.
   * @param source A reference, a URL, a path that starts with a namespace or `./`, or a resource.
   * @example page.style('{APP}/print.css', { media: 'print' });
   */
  style<Source extends string>(
    source: CheckedSource<'css', Source> | CssResource<Descriptor | null>,
    options?: TagOptions,
  ): this;
  style(source: string | CssResource<Descriptor | null>, options?: TagOptions): this {
    this.#typos.checkTagOptions('link', options);
    return this.#add(this.#resolver.file('css', source, options));
  }

  /**
   * Adds a script element with this code, which the page's policy then allows. Never put a user's text into the code:
   * pass that with `json()`.
   * @example page.inlineScript('new bootstrap.Tooltip("#help");', { requires: 'ui' });
   */
  inlineScript(code: string, options?: TagOptions): this {
    this.#typos.checkTagOptions('script', options);
    this.#typos.checkCode('script', code);
    if (options && isImportMap(splitOptions({}, options).all.type))
      return this.tag('script', {}, code, options);
    return this.#add(this.#resolver.inline('js', scriptText(asText(code)), this.#inlineCount++, options));
  }

  /** Adds a style element with this CSS, which the page's policy then allows. */
  inlineStyle(css: string, options?: TagOptions): this {
    this.#typos.checkTagOptions('style', options);
    this.#typos.checkCode('style', css);
    return this.#add(this.#resolver.inline('css', styleText(asText(css)), this.#inlineCount++, options));
  }

  /**
   * Puts modules into the import map without running them, so that the page's code can import them by name.
   * @example page.imports('npm/lit@3').inlineScript('import { html } from "lit";', { type: 'module' });
   */
  imports<const References extends readonly string[]>(...references: CheckedImports<References>): this;
  imports(...references: readonly string[]): this {
    const requests = references.map((reference) => this.#resolver.imports(asText(reference)));
    this.#layout.tryChange(() => requests.map((request) => this.#requests.add(request)));
    return this;
  }

  /** Sets the page's title. The text is escaped, and the last call wins. */
  title(text: string): this {
    return this.#addTag(titleTag(asText(text)));
  }

  /** Sets the URL of `<link rel="canonical">`. The last call wins. */
  canonical(url: string): this {
    return this.#addTag(linkTag('canonical', asText(url), 'canonical', {}));
  }

  /** Adds `<meta name="…" content="…">`. The last call for a name wins. */
  meta(name: string, content: string | number): this {
    return this.#addTag(metaTag('name', asText(name), asText(content)));
  }

  /** Adds an Open Graph property, such as `og:title`. The last call for a name wins, unless Open Graph lets it repeat. */
  property(name: string, content: string | number): this {
    return this.#addTag(metaTag('property', asText(name), asText(content)));
  }

  /** Adds `<link rel="icon">`. Give `rel` among the attributes for another kind, such as `apple-touch-icon`. */
  icon(href: string, attributes?: TagAttributes): this {
    return this.link(asText(attributes?.rel ?? 'icon'), href, attributes);
  }

  /**
   * Adds a link element. One to a stylesheet is added as by `style()`.
   * @param target A URL, or a source that starts with a namespace, `./` or `vendor://`.
   * @example page.link('preload', '{APP}/inter.woff2', { as: 'font', crossorigin: true });
   */
  link(relation: string, target: string, given?: TagAttributes): this {
    const [rel, written, attributes] = [asText(relation), asText(target), asOptions(given)];
    this.#typos.checkAttributes('link', attributes);
    if (relationsOf(rel).includes('stylesheet'))
      return this.style(written, {
        attributes: { ...attributes, rel: attributes.rel ?? relationsOf(rel).join(' ') },
      });
    const { href, ...located } = locateLink(rel, written, attributes, this.#sources);
    return this.#addTag(linkTag(rel, href, written, located));
  }

  /**
   * Adds data for scripts to read, as JSON in a script element that does not run. The data may come from users.
   * @example page.json({ name: 'Ada' }, { id: 'user' }); // JSON.parse(document.getElementById('user').text)
   */
  json(data: unknown, options?: JsonOptions): this {
    this.#typos.checkTagOptions('script', options);
    return this.#addTag(dataTag(data, asOptions(options)));
  }

  /**
   * Adds any other element, to the head by default. The text and the attributes' values are escaped.
   * @example page.tag('meta', { charset: 'utf-8' });
   */
  tag(name: string, attributes: TagAttributes = {}, text?: string | null, options?: TagOptions): this {
    const element = asText(name).toLowerCase();
    this.#typos.checkAttributes(element, attributes);
    this.#typos.checkTagOptions(element, options);
    const { all, place } = splitOptions(attributes, options);
    const { src, ...others } = all;
    const content = text === undefined || text === null ? undefined : asText(text);
    if (element === 'title') return this.title(content ?? '');
    if (element === 'style') return this.inlineStyle(content ?? '', { ...place, attributes: all });
    const relations = element === 'link' ? relationsOf(all.rel) : [];
    if (relations.includes('stylesheet'))
      return this.style(asText(all.href), { ...place, attributes: { ...all, rel: relations.join(' ') } });
    if (preloadsCode(relations, all.as) && all.href)
      Object.assign(all, locateLink(asText(all.rel), asText(all.href), all, this.#sources));
    if (element !== 'script' || !runsAsCode(all.type))
      return this.#addTag(elementTag(element, all, content, place));
    return src && !content
      ? this.script(asText(src), { ...place, attributes: others })
      : this.inlineScript(content ?? '', { ...place, attributes: all });
  }

  /** Returns the URL of any file, such as an image. It is the same as `site.url()`. */
  url(source: string): string {
    return this.#sources.locate(asText(source)).url;
  }

  /**
   * Says whether the page has a bundle, file or head tag.
   * @param id Its `id` option. Without one: the bundle's name, the source, `title`, `canonical`, `meta:NAME` or `property:NAME`.
   */
  has(id: string): boolean {
    return this.#layout.hasHeadTag(id) || this.#requests.find(id).length > 0;
  }

  /** Removes a bundle, file or head tag by its id. A file stays if another one requires it. */
  delete(id: string): this {
    this.#layout.deleteHeadTags(id);
    this.#layout.tryChange(() => this.#requests.delete(id));
    return this;
  }

  /** Removes a section's tags, or all tags. Files that another section depends on stay. */
  reset(section?: string): this {
    this.#layout.reset(asSection(section));
    return this;
  }

  /**
   * Returns the tags of a section as HTML, one a line. Without a section, or with `*`, it returns those of all sections.
   * @example `<head>${page.render('head')}</head><body>…${page.render('footer')}</body>`
   * @throws {AssetryError} If the page's files conflict, as two majors of one library do.
   */
  render(section?: string | null, options?: RenderOptions): string {
    this.#typos.checkOptions('page.render()', options);
    const kind = options?.kind ? checkKind(options.kind) : undefined;
    return this.#write(this.#layout.take(asSection(section), kind));
  }

  /** Returns the tags of `render()` as elements of a W3C or parse5 document. They are not inserted yet. */
  nodes<Tree extends Dom>(dom: Tree, section?: string): ElementOf<Tree>[] {
    const elements = elementsOf(this.#layout.take(asSection(section)), this.#xml);
    this.#reportUncheckedChunks();
    return elements.map((tag) => writeNode(withPageNonce(tag, this.nonce), dom) as ElementOf<Tree>);
  }

  /**
   * Returns the document with the tags that are not rendered yet: those of the head before `</head>`, the rest before `</body>`.
   * @example page.add('ui').inject('<!doctype html><h1>Orders</h1>');
   */
  inject(html: string): string {
    const { head, body } = this.#layout.takeRest();
    if (head.length + body.length === 0) return html;
    return injectInto(asText(html), this.#write(head), this.#write(body));
  }

  /** Returns the URLs of the page's scripts (`js`) or stylesheets (`css`), in order. It does not count as rendering. */
  urls(kind: Kind, section?: string): string[] {
    const rank = checkKind(kind) === 'js' ? RANK.script : RANK.style;
    this.#layout.checkSectionNames(asSection(section));
    return this.#layout
      .peek(asSection(section))
      .filter((tag) => tag.rank === rank)
      .flatMap(({ tag }) => attributeOf(tag, kind === 'js' ? 'src' : 'href') ?? []);
  }

  /** Returns the tags of each section as plain data. It does not count as rendering. */
  toJSON(): Record<string, TagData[]> {
    const sections = this.#layout.sections();
    return Object.fromEntries(
      sections.map((section) => [section, dataOf(this.#layout.peek(section), this.#xml, this.nonce)]),
    );
  }

  /**
   * Returns the value of a `Link` header that preloads the page's files. It also suits 103 Early Hints.
   * @example res.setHeader('Link', page.linkHeader());
   */
  linkHeader(options?: LinkHeaderOptions): string {
    this.#typos.checkOptions('page.linkHeader()', options);
    const { maxBytes = 2048 } = asOptions(options);
    return linkHeaderFor(
      this.#layout.peek().map(({ tag }) => withPageNonce(tag, this.nonce)),
      maxBytes,
    );
  }

  /**
   * Returns a Content Security Policy that allows this page's tags and blocks any injected script. Call it after the last addition.
   * @example res.setHeader('Content-Security-Policy', page.csp({ origin: 'https://example.com' }));
   */
  csp(options?: CspOptions): string {
    return this.#policy(asOptions(options), 'page.csp()', [])[0] as string;
  }

  /** @internal The values of the policy's header for the bindings, given those that the response has so far. */
  policy(options: PolicyOptions, existing: readonly string[]): string[] {
    return this.#policy(options, 'csp', existing);
  }

  /** @internal For the bindings, which print a streamed page in parts. */
  parts(): { readonly layout: Layout; write(tags: readonly PageTag[]): string } {
    return { layout: this.#layout, write: (tags) => this.#write(tags) };
  }

  #add(request: PageRequest): this {
    if (!this.#requests.add(request)) return this;
    this.#layout.invalidate();
    if (this.#layout.isFinished) {
      this.#resources.report(
        alreadyRendered(`The footer is rendered, so ${request.label} is lost unless it is rendered again.`),
      );
    }
    return this;
  }

  #policy(options: PolicyOptions, caller: PolicyCaller, existing: readonly string[]): string[] {
    return this.#policies.ofPage(
      { layout: this.#layout, nonce: this.nonce, xml: this.#xml },
      options,
      caller,
      existing,
    );
  }

  #addTag(tag: HeadTag): this {
    this.#layout.addHeadTag(tag);
    return this;
  }

  #write(tags: readonly PageTag[]): string {
    this.#reportUncheckedChunks();
    return writeTags(tags, this.#xml, this.nonce);
  }

  #reportUncheckedChunks(): void {
    const urls = this.#layout.takeUncheckedChunks();
    if (urls.length === 0) return;
    this.#resources.report(
      alreadyRendered(
        `A script came too late for the import map, so browsers may run its chunks unchecked: ${urls.join(', ')}.`,
      ),
    );
  }
}

function checkKind(kind: Kind): Kind {
  if (kind === 'js' || kind === 'css') return kind;
  throw new AssetryError('ERR_INVALID_ARGUMENT', `The kind ${quote(kind)} is unknown. Use "js" or "css".`);
}

/** Undefined stands for all sections. */
function asSection(section: unknown): string | undefined {
  const name = asText(section);
  return name === '' || name === '*' ? undefined : name;
}
