import { AssetryError, listOf, quote } from '../../support/errors.js';
import { didYouMean } from '../../support/nearest.js';
import { isRecord } from '../../support/schema.js';
import { keyOfOptions } from '../cache/filter-key.js';
import type { Filter } from '../filter.js';

const isTexts = (value: unknown): boolean =>
  Array.isArray(value) && value.every((item) => typeof item === 'string');

const FORMS = {
  'a string': (value) => typeof value === 'string',
  'a number': (value) => typeof value === 'number' && value >= 0,
  'true or false': (value) => typeof value === 'boolean',
  'a list of strings': isTexts,
  'a string or a list of strings': (value) => typeof value === 'string' || isTexts(value),
  'a list or an object': (value) => Array.isArray(value) || isRecord(value),
  'an object': isRecord,
} satisfies Record<string, (value: unknown) => boolean>;

/** Options that a filter passes unchanged to the tool behind it, such as esbuild. */
export interface EngineOptions {
  readonly [option: string]: unknown;
}

export function invalidFilter(name: string, cause: string): AssetryError {
  return new AssetryError('ERR_INVALID_FILTER', `The filter ${quote(name)} ${cause}`);
}

/**
 * Checks a built-in filter's options, which may come from JSON, and returns its name and cache key.
 * @param others Whether options that are not in `forms` go to the engine or are refused.
 */
export function filterBase(
  name: string,
  options: object,
  forms: Readonly<Record<string, keyof typeof FORMS>>,
  others: 'to the engine' | 'refused',
): Pick<Filter, 'name' | 'cacheKey'> {
  if (!isRecord(options)) throw invalidFilter(name, `takes an object of options, but got ${quote(options)}.`);
  for (const [option, value] of Object.entries(options)) {
    const form = Object.hasOwn(forms, option) ? forms[option] : undefined;
    if (form && value !== undefined && !FORMS[form](value))
      throw invalidFilter(name, `needs ${form} for ${quote(option)}. Correct the option.`);
    if (form || others === 'to the engine') continue;
    const known = Object.keys(forms);
    const hint = known.length > 0 ? ` Its options are ${listOf(known)}.` : ' Remove it.';
    throw invalidFilter(name, `has no option ${quote(option)}.${didYouMean(option, known) || hint}`);
  }
  return { name, cacheKey: keyOfOptions(options) };
}
