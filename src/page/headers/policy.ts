import { isByUrl, NONE } from './sources.js';

const FALLBACKS = new Map([
  ['script-src-elem', ['script-src']],
  ['script-src-attr', ['script-src']],
  ['style-src-elem', ['style-src']],
  ['style-src-attr', ['style-src']],
  ['worker-src', ['child-src', 'script-src']],
  ['frame-src', ['child-src']],
  ['fenced-frame-src', ['frame-src', 'child-src']],
]);

/**
 * Returns a directive and those that browsers fall back on if it is missing, in order. For `script-src-elem`, they
 * are `script-src` and then `default-src`.
 */
export function withFallbacks(name: string): string[] {
  const isFetch = /-src(?:-elem|-attr)?$/.test(name) && name !== 'default-src';
  return [name, ...(FALLBACKS.get(name) ?? []), ...(isFetch ? ['default-src'] : [])];
}

/** One Content-Security-Policy, as it is being put together. */
export class Policy {
  readonly #directives = new Map<string, readonly string[]>();

  /** Parses a policy. If a directive appears twice, the first counts, as in browsers. */
  constructor(text: string) {
    for (const directive of text.split(';')) {
      const [name = '', ...sources] = directive.trim().split(/[\t\n\f\r ]+/);
      if (name && !this.#directives.has(name.toLowerCase()))
        this.#directives.set(name.toLowerCase(), sources);
    }
  }

  get(name: string): readonly string[] | undefined {
    return this.#directives.get(name);
  }

  /**
   * The sources that apply for a directive: its own, or those of its fallback. Undefined if everything is allowed.
   */
  inEffect(name: string): readonly string[] | undefined {
    return withFallbacks(name)
      .map((other) => this.#directives.get(other))
      .find(Boolean);
  }

  set(name: string, sources: readonly string[]): void {
    const all = [...new Set(sources)];
    const others = all.filter((source) => source.toLowerCase() !== NONE);
    this.#directives.set(name, others.length > 0 ? others : all);
  }

  /** Adds sources. A new directive replaces its fallback in the browser, so it starts with the fallback's sources. */
  add(name: string, sources: readonly string[]): void {
    if (sources.length === 0) return;
    const inherited = this.inEffect(name) ?? [];
    const isCode = /^(?:script|style)-/.test(name);
    this.set(name, [...(this.get(name) ?? (isCode ? inherited : inherited.filter(isByUrl))), ...sources]);
  }

  toString(): string {
    return [...this.#directives].map(([name, sources]) => [name, ...sources].join(' ')).join('; ');
  }
}
