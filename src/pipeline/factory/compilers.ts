import { typeNamed } from '../content.js';
import type { Filter } from '../filter.js';
import type { FilterManager } from './filter-manager.js';

/** The default filter for each extension. */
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

/** The filter that compiles a type to JavaScript or CSS: one from `asked` if it can, else the type's default. */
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
