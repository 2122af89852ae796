import { AssetryError, listOf, quote } from '../../support/errors.js';
import { remember } from '../../support/maps.js';
import { didYouMean } from '../../support/nearest.js';
import { identityOf, keyOfOptions } from '../cache/filter-key.js';
import type { Filter } from '../filter.js';
import { BUILT_IN } from '../filters/built-in.js';

/**
 * Holds filters by name. It starts with the built-in filters, with their default options.
 * @example
 * const filters = new FilterManager();
 * filters.set('terser', command('terser', ['--compress']));
 * await build('assetry.config.json', { filters });
 */
export class FilterManager {
  readonly #own = new Map<string, Filter>();
  readonly #made = new Map<unknown, Filter>();

  /** Stores a filter under a name. It replaces any filter with that name, even a built-in one. */
  set(name: string, filter: Filter): void {
    this.#own.set(name, filter);
  }

  /**
   * Returns the filter with this name.
   * @throws {AssetryError} `ERR_UNKNOWN_FILTER`
   */
  get(name: string): Filter {
    return this.configured(name, {});
  }

  /** Whether there is a filter with this name, built in or your own. */
  has(name: string): boolean {
    return this.#own.has(name) || BUILT_IN.has(name);
  }

  /** Returns the names of all filters, including the built-in ones. */
  getNames(): string[] {
    return [...new Set([...this.#own.keys(), ...BUILT_IN.keys()])];
  }

  /** @internal The name and cache identity of each filter that was added with `set`. */
  identities(): string[][] {
    return [...this.#own].map(([name, filter]) => [name, identityOf(filter)]);
  }

  /** @internal The same name and options return the same object, so that a filter listed twice runs once. */
  configured(name: string, options: Readonly<Record<string, unknown>>): Filter {
    const own = this.#own.get(name);
    if (own && Object.keys(options).length > 0) {
      throw new AssetryError(
        'ERR_INVALID_FILTER',
        `The filter ${quote(name)} was added with FilterManager.set(), so it takes no options here. Pass them where you create it.`,
      );
    }
    if (own) return own;
    const make = BUILT_IN.get(name);
    const key = keyOfOptions(options);
    if (make) return remember(this.#made, key === undefined ? options : name + key, () => make(options));
    const names = this.getNames();
    throw new AssetryError(
      'ERR_UNKNOWN_FILTER',
      `There is no filter ${quote(name)}.${didYouMean(name, names) || ` Use one of ${listOf(names)}.`}`,
    );
  }
}
