import type { Swap } from '../protocol.js';

/** Replaces the page's stylesheets. Each old one stays until its successor has loaded, so the page does not flash. */
export class Stylesheets {
  /** The newest stylesheet for each outdated path. */
  readonly #successors = new Map<string, Swap>();
  readonly #leaving = new WeakSet<Element>();
  readonly #reload: () => void;

  constructor(reload: () => void) {
    this.#reload = reload;
    // A lazy chunk that loads later still adds the old stylesheet that it was built with.
    new MutationObserver(() => this.#update()).observe(document.head, { childList: true });
  }

  swap(swaps: readonly Swap[]): void {
    for (const swap of swaps) {
      for (const [path, known] of this.#successors)
        if (pathOf(known.href) === swap.path) this.#successors.set(path, swap);
      this.#successors.set(swap.path, swap);
    }
    const linked = new Set(links().map(({ href }) => pathOf(href)));
    const loaded = new Set(
      performance
        .getEntriesByType('resource')
        .filter(isImported)
        .map(({ name }) => pathOf(name)),
    );
    // A stylesheet that is loaded by `@import` has no tag to replace.
    if (swaps.some(({ path }) => loaded.has(path) && !linked.has(path))) this.#reload();
    else this.#update();
  }

  #update(): void {
    for (const link of this.#successors.size > 0 ? links() : []) {
      const swap = this.#successors.get(pathOf(link.href));
      if (!swap || this.#leaving.has(link) || new URL(swap.href, location.href).href === link.href) continue;
      this.#leaving.add(link);
      const next = link.cloneNode() as HTMLLinkElement;
      Object.assign(next, {
        crossOrigin: link.crossOrigin ?? 'anonymous',
        integrity: swap.integrity,
        href: swap.href,
      });
      next.onload = () => {
        link.remove();
        // Turbo puts the same element back when it restores a page.
        this.#leaving.delete(link);
      };
      next.onerror = this.#reload;
      link.after(next);
    }
  }
}

function links(): HTMLLinkElement[] {
  return [...document.querySelectorAll<HTMLLinkElement>('link[rel~="stylesheet" i][href]')];
}

function isImported(entry: PerformanceEntry): boolean {
  return (entry as PerformanceResourceTiming).initiatorType === 'css';
}

function pathOf(url: string): string {
  return new URL(url, location.href).pathname;
}
