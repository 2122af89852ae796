import { AssetryError } from '../../support/errors.js';
import { type Content, type Family, familyOf } from '../content.js';
import { compilerFor, namesType } from '../factory/compilers.js';
import type { FilterManager } from '../factory/filter-manager.js';
import type { Filter } from '../filter.js';
import type { PendingSource } from '../join/prepare-source.js';
import { displayName } from '../text/location.js';

const NOUNS: Readonly<Record<Family, string>> = { js: 'a script', css: 'a stylesheet', image: 'an image' };
/** These run before `cssrewrite`, since they need the URLs as the source wrote them. */
const BEFORE_REWRITING = ['postcss', 'cssembed'];

/**
 * A source with all the filters that `build` gives it: its compiler, those that every stylesheet gets,
 * and the ones that the config lists.
 * @throws {AssetryError} `ERR_INVALID_SOURCE` for a source of another kind than its list.
 */
export function withDefaultFilters(
  { content, filters }: PendingSource,
  family: Family,
  manager: FilterManager,
): PendingSource {
  const { type, name } = content.facts;
  const found = familyOf(type);
  if (found && found !== family) {
    throw new AssetryError(
      'ERR_INVALID_SOURCE',
      `${displayName(name)} is ${NOUNS[found]}, not ${NOUNS[family]}. Move it to the list of its kind, or narrow the glob.`,
    );
  }
  if (family === 'image') return { content, filters: found ? filters : filtersForLinked(filters, content) };

  const compiler = compilerFor(type, filters, manager);
  // Without a compiler, a file with an unknown extension counts as JavaScript in "js" and as CSS in "css".
  const source = compiler || found ? content : content.as({ type: family });
  const rest = filters.filter((filter) => filter !== compiler);
  const ordered = family === 'css' ? stylesheetFilters(rest, manager) : rest;
  return { content: source, filters: compiler ? [compiler, ...ordered] : ordered };
}

function stylesheetFilters(filters: readonly Filter[], manager: FilterManager): Filter[] {
  const named = (name: string): Filter[] => filters.filter((filter) => filter.name === name);
  const rest = filters.filter(({ name }) => !['tailwind', 'cssimport', 'cssrewrite'].includes(name));
  const early = rest.findLastIndex(({ name }) => BEFORE_REWRITING.includes(name)) + 1;
  return [
    // Tailwind follows imports itself, and gives some of them a meaning of its own.
    ...named('tailwind'),
    named('cssimport')[0] ?? manager.get('cssimport'),
    ...rest.slice(0, early),
    named('cssrewrite')[0] ?? manager.get('cssrewrite'),
    ...rest.slice(early),
  ];
}

/** A font or image goes only through filters whose `accepts` names its type. One without `accepts` could corrupt it. */
export function filtersForLinked(filters: readonly Filter[], { facts: { type } }: Content): Filter[] {
  const family = familyOf(type);
  return family === 'js' || family === 'css' ? [] : filters.filter((filter) => namesType(filter, type));
}
