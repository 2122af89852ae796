import { randomUUID } from 'node:crypto';
import type { Kind } from '../descriptor/descriptor.js';
import { Page } from '../page/page.js';
import { HEAD } from '../page/sections.js';
import { plainArguments } from './arguments.js';

type Method = (...args: unknown[]) => unknown;

const METHODS = Object.getOwnPropertyNames(Page.prototype).filter((name) => name !== 'constructor');

/** A page as templates get it. While a view renders, `render()` only marks the place, so that a later partial still reaches it. */
export class View {
  /** Its calls that add print nothing, and its markers hold nothing that an engine would escape. */
  readonly page: Page;
  readonly #real: Page;
  readonly #calls: { section: string | undefined; kind: Kind | undefined }[] = [];
  // Text from users passes through the same templates, and must not be able to summon tags.
  #token: string | undefined;
  #isOpen = true;

  constructor(real: Page) {
    this.#real = real;
    // Handlebars only calls an object's own properties.
    const page: Record<string, unknown> = Object.assign(Object.create(Page.prototype), {
      nonce: real.nonce,
      toString: () => '',
    });
    for (const name of METHODS) {
      page[name] = (...given: unknown[]): unknown => {
        const args = plainArguments(name, given);
        if (name === 'render' && this.#isOpen) return this.#mark(...(args as Parameters<Page['render']>));
        const result = (real[name as keyof Page] as Method).apply(real, args);
        return result === real ? page : result;
      };
    }
    this.page = page as unknown as Page;
  }

  get hasMarkers(): boolean {
    return this.#token !== undefined;
  }

  isMarked(output: string | Buffer): boolean {
    return this.#token !== undefined && output.includes(this.#token);
  }

  /** From now on nothing will be filled, so `render()` gives the tags themselves. */
  close(): void {
    this.#isOpen = false;
  }

  /** Runs a step that prints the page. If it fails the page starts afresh, so that an error page can use it. */
  printing<Result>(step: () => Result): Result {
    try {
      return step();
    } catch (error) {
      this.#real.reset();
      throw error;
    }
  }

  /**
   * Puts the tags in the place of the markers.
   * @param encode For output that is not HTML itself.
   */
  fill(output: string, encode: (tags: string) => string = String): string {
    if (this.#token === undefined) return output;
    const markers = new RegExp(`${this.#token}(\\d+)x`, 'g');
    const used = Array.from(output.matchAll(markers), ([, index]) => Number(index));
    const texts = new Map<number, string>();
    for (const index of [...used.filter((other) => this.#calls[other]?.section === HEAD), ...used]) {
      const call = this.#calls[index];
      if (call && !texts.has(index))
        texts.set(
          index,
          this.printing(() => this.#real.render(call.section, call)),
        );
    }
    return output.replace(markers, (_, index) => encode(texts.get(Number(index)) ?? ''));
  }

  /** Fills HTML, and puts into a whole document also the tags that no marker asked for. */
  complete(html: string): string {
    const filled = this.fill(html);
    return isDocument(filled) ? this.printing(() => this.#real.inject(filled)) : filled;
  }

  #mark(section?: string | null, options?: { readonly kind?: Kind | undefined }): string {
    this.#token ??= `assetry${randomUUID().replaceAll('-', '')}x`;
    return `${this.#token}${this.#calls.push({ section: section ?? undefined, kind: options?.kind }) - 1}x`;
  }
}

/** Whether a text is a whole document: past any comments, it starts with a doctype or `<html>`. */
export function isDocument(text: string): boolean {
  const preamble = /\s*(?:<!--.*?-->|<\?.*?>)/sy;
  let start = 0;
  while (preamble.test(text)) start = preamble.lastIndex;
  return /^<(?:!doctype\s+html|html[\s>])/i.test(text.slice(start).trimStart());
}

/**
 * Renders a template without a framework: `render` gets the page to hand to the engine, and the tags are filled in afterwards.
 * @example
 * const html = renderView(site.page({ nonce }), (page) => env.render('home.njk', { page }));
 */
export function renderView(page: Page, render: (page: Page) => string): string;
export function renderView(page: Page, render: (page: Page) => PromiseLike<string>): Promise<string>;
export function renderView(
  page: Page,
  render: (page: Page) => string | PromiseLike<string>,
): string | Promise<string> {
  const view = new View(page);
  const output = render(view.page);
  const finish = (html: string): string => {
    view.close();
    return view.complete(String(html));
  };
  return typeof output === 'string' ? finish(output) : Promise.resolve(output).then(finish);
}
