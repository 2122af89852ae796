import { familyOf, typeNamed } from './content.js';
import type { Filter } from './filter.js';

/** Every filter takes content of an unknown type, since whoever listed the filter for it must have meant that. */
export function accepts(filter: Filter, type: string): boolean {
  return !filter.accepts || !familyOf(type) || filter.accepts.some((known) => typeNamed(known) === type);
}

export const isCompiler = (filter: Filter): boolean => filter.esbuild?.role === 'compile';

/**
 * Moves the built-in `cssrewrite` after `cssimport` and `cssembed`, which need the URLs as the source wrote them. Only
 * one is kept, since a second would rewrite the URLs again.
 */
export function withRewriteLast(filters: readonly Filter[]): readonly Filter[] {
  const isRewrite = ({ name, quick }: Filter): boolean => name === 'cssrewrite' && quick === true;
  const rewrite = filters.find(isRewrite);
  if (!rewrite) return filters;
  const last = filters.findLastIndex(
    (filter) => isRewrite(filter) || ['cssimport', 'cssembed'].includes(filter.name),
  );
  return [
    ...filters.slice(0, last + 1).filter((filter) => !isRewrite(filter)),
    rewrite,
    ...filters.slice(last + 1),
  ];
}

/** The filters that will run on content of a type, and the type of their result. */
export function actingFilters(
  filters: readonly Filter[],
  start: string,
): { filters: Filter[]; type: string } {
  let type = start;
  let compiled = false;
  const acting = withRewriteLast(filters).filter((filter) => {
    // `jsx` also takes .js, but need not compile the output of `typescript` again.
    if (!accepts(filter, type) || (compiled && isCompiler(filter))) return false;
    compiled ||= isCompiler(filter);
    type = typeNamed(filter.produces ?? type);
    return true;
  });
  return { filters: acting, type };
}
