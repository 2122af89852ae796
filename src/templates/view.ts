import type { Kind } from '../descriptor/descriptor.js';
import type { Page } from '../page/page.js';
import { HEAD } from '../page/sections.js';
import { plainArguments } from './arguments.js';
import { isDocument } from './document.js';
import { facadeOf } from './facade.js';
import { Markers, newBindingId } from './markers.js';

type Method = (...args: unknown[]) => unknown;

/** The arguments of the `render()` that a marker stands for. */
export interface RenderCall {
  readonly section: string | undefined;
  readonly kind: Kind | undefined;
  /** As they were given, so that the page can report a misspelt one. */
  readonly options: Parameters<Page['render']>[1];
  /** Whether its marker has been found in some output, and replaced. */
  isFilled: boolean;
}

/**
 * Wraps a page for templates. Here `render()` prints a marker, which is replaced once the whole template has rendered.
 * So a partial can still add to the head after the layout has printed it.
 */
export class View {
  /** The object that templates call `page`. */
  readonly page: Page;
  /** One for each marker that was made. */
  readonly calls: RenderCall[] = [];
  readonly markers: Markers;
  readonly #start: () => Page;
  #real: Page | undefined;
  #isOpen = true;

  /** @param start Makes the page. It is called on first use, so that later middleware can still choose the nonce. */
  constructor(start: () => Page, bindingId: string) {
    this.#start = start;
    this.markers = new Markers(bindingId);
    this.page = facadeOf(this);
  }

  /** The page behind the facade. */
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
  get hasUnprintedTags(): boolean {
    return this.#real !== undefined && this.printing(() => this.real.parts().layout.peekRest().length > 0);
  }

  /** Call this once no more markers will be replaced. `render()` then returns the tags themselves. */
  close(): void {
    this.#isOpen = false;
  }

  /** Runs a step that prints the page. If it throws, the page is emptied, so that an error page can use it. */
  printing<Result>(step: () => Result): Result {
    try {
      return step();
    } catch (error) {
      this.#real?.reset();
      throw error;
    }
  }

  /**
   * Replaces the markers with their tags.
   * @param print Returns the text for a marker. The default is its tags as HTML.
   * @throws {AssetryError} `ERR_UNFILLED_MARKER`
   */
  fill(output: string, print: (call: RenderCall) => string = (call) => this.print(call)): string {
    const found = this.markers.find(output);
    if (found.length === 0) return output;
    const used = found.map(({ index }) => this.calls[index]);
    const texts = new Map<RenderCall | undefined, string>();
    // The head is printed first, wherever its marker is.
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

  /** Replaces the markers in HTML. A whole document also gets the tags that no marker asked for. */
  complete(html: string): string {
    const filled = this.fill(html);
    return isDocument(filled) ? this.printing(() => this.real.inject(filled)) : filled;
  }

  /** Runs a template's call of a method of the page. */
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
 * Renders a template without a framework. `render` gets a page to pass to the template engine, and returns the HTML.
 * The page's tags are put in afterwards, so any part of the template can add to the head.
 * @example
 * const html = renderView(site.page({ nonce }), (page) => env.render('home.njk', { page }));
 */
export function renderView(page: Page, render: (page: Page) => string): string;
/**
 * Renders a template without a framework, with an engine that returns a promise of the HTML.
 * @example
 * const html = await renderView(site.page(), (page) => ejs.renderFile('home.ejs', { page }));
 */
export function renderView(page: Page, render: (page: Page) => PromiseLike<string>): Promise<string>;
export function renderView(
  page: Page,
  render: (page: Page) => string | PromiseLike<string>,
): string | Promise<string> {
  const view = new View(() => page, newBindingId());
  const output = render(view.page);
  const finish = (html: string): string => {
    view.close();
    return view.complete(String(html));
  };
  return typeof output === 'string' ? finish(output) : Promise.resolve(output).then(finish);
}
