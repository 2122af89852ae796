import type { Kind } from '../descriptor/descriptor.js';
import type { Page } from '../page/page.js';
import { HEAD } from '../page/sections.js';
import { plainArguments } from './arguments.js';
import { isDocument } from './document.js';
import { facadeOf } from './facade.js';
import { Markers, newFamily } from './markers.js';

type Method = (...args: unknown[]) => unknown;

/** The arguments of the `render()` that a marker stands for. */
export interface RenderCall {
  readonly section: string | undefined;
  readonly kind: Kind | undefined;
  /** As they were given, so that the page can report a misspelt one. */
  readonly options: Parameters<Page['render']>[1];
  /** Whether its marker has turned up in some output. */
  isFilled: boolean;
}

/** A page as templates get it. While a view renders, `render()` only marks the place, so that a later partial still reaches it. */
export class View {
  /** Its calls that add print nothing, and its markers hold nothing that an engine would escape. */
  readonly page: Page;
  /** One for each marker that was made. */
  readonly calls: RenderCall[] = [];
  readonly markers: Markers;
  readonly #start: () => Page;
  #real: Page | undefined;
  #isOpen = true;

  /** @param start Makes the page on first use, by when later middleware has chosen the app's nonce. */
  constructor(start: () => Page, family: string) {
    this.#start = start;
    this.markers = new Markers(family);
    this.page = facadeOf(this);
  }

  get real(): Page {
    this.#real ??= this.#start();
    return this.#real;
  }

  /** Whether anything has made the page. A response that never touches it has none. */
  get isUsed(): boolean {
    return this.#real !== undefined;
  }

  get hasMarkers(): boolean {
    return this.calls.length > 0;
  }

  /** Whether the page has tags that are not printed yet. */
  get hasRest(): boolean {
    return this.#real !== undefined && this.printing(() => this.real.parts().layout.peekRest().length > 0);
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
      this.#real?.reset();
      throw error;
    }
  }

  /**
   * Puts the tags in the place of the markers.
   * @param print Gives the text for a marker. The default is its tags as HTML.
   * @throws {AssetryError} `ERR_UNFILLED_MARKER`
   */
  fill(output: string, print: (call: RenderCall) => string = (call) => this.print(call)): string {
    const found = this.markers.find(output);
    if (found.length === 0) return output;
    const used = found.map(({ index }) => this.calls[index]);
    const texts = new Map<RenderCall | undefined, string>();
    for (const call of [...used.filter((other) => other?.section === HEAD), ...used]) {
      if (!call || texts.has(call)) continue;
      texts.set(call, print(call));
      call.isFilled = true;
    }

    let [filled, offset] = ['', 0];
    for (const { start, end, index } of found) {
      filled += output.slice(offset, start) + (texts.get(this.calls[index]) ?? '');
      offset = end;
    }
    return filled + output.slice(offset);
  }

  print(call: RenderCall): string {
    return this.printing(() => this.real.render(call.section, call.options));
  }

  /** Fills HTML, and puts into a whole document also the tags that no marker asked for. */
  complete(html: string): string {
    const filled = this.fill(html);
    return isDocument(filled) ? this.printing(() => this.real.inject(filled)) : filled;
  }

  /** Does what a template asks of its page. */
  call(name: string, given: readonly unknown[]): unknown {
    const args = plainArguments(name, given);
    if (name === 'render' && this.#isOpen) return this.#mark(...(args as Parameters<Page['render']>));
    const { real } = this;
    const result = (real[name as keyof Page] as Method).apply(real, args);
    return result === real ? this.page : result;
  }

  #mark(section?: string | null, options?: { readonly kind?: Kind | undefined }): string {
    const call = {
      section: !section || section === '*' ? undefined : section,
      kind: options?.kind,
      options: options && { ...options },
      isFilled: false,
    };
    return this.markers.make(this.calls.push(call) - 1);
  }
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
  const view = new View(() => page, newFamily());
  const output = render(view.page);
  const finish = (html: string): string => {
    view.close();
    return view.complete(String(html));
  };
  return typeof output === 'string' ? finish(output) : Promise.resolve(output).then(finish);
}
