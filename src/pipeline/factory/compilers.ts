import { typeNamed } from '../content.js';
import type { Filter } from '../filter.js';
import type { FilterManager } from './filter-manager.js';

/** The filter that an extension calls for. */
const COMPILERS = new Map(
  Object.entries({
    ts: 'typescript',
    tsx: 'typescript',
    jsx: 'jsx',
    coffee: 'coffee',
    litcoffee: 'coffee',
    hbs: 'handlebars',
    handlebars: 'handlebars',
    scss: 'sass',
    sass: 'sass',
    less: 'less',
    styl: 'stylus',
  }),
);

export function namesType(filter: Filter, type: string): boolean {
  return filter.accepts?.some((known) => typeNamed(known) === type) ?? false;
}

/** What turns a type into JavaScript or CSS: one of the filters that were asked for, else the usual one. */
export function compilerFor(
  type: string,
  asked: readonly Filter[],
  manager: FilterManager,
): Filter | undefined {
  if (type === 'js' || type === 'css') return undefined;
  const usual = COMPILERS.get(type);
  const chosen = asked.find((filter) => filter.produces !== undefined && namesType(filter, type));
  return chosen ?? (usual === undefined ? undefined : manager.get(usual));
}
