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

/** The directives that a browser goes by for what a directive governs, in the order in which it tries them. */
export function chainOf(name: string): string[] {
  const isFetch = /-src(?:-elem|-attr)?$/.test(name) && name !== 'default-src';
  return [name, ...(FALLBACKS.get(name) ?? []), ...(isFetch ? ['default-src'] : [])];
}

/** One Content-Security-Policy, as it is being put together. */
export class Policy {
  readonly #directives = new Map<string, readonly string[]>();

  /** Of two directives with one name, browsers take the first. */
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

  /** The sources that hold for a directive: its own, or those that it falls back on. Undefined where all is allowed. */
  inEffect(name: string): readonly string[] | undefined {
    return chainOf(name)
      .map((other) => this.#directives.get(other))
      .find(Boolean);
  }

  set(name: string, sources: readonly string[]): void {
    const all = [...new Set(sources)];
    const others = all.filter((source) => source.toLowerCase() !== NONE);
    this.#directives.set(name, others.length > 0 ? others : all);
  }

  /** Adds sources. A new directive hides the one that it fell back on, so it starts with that one's sources. */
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
