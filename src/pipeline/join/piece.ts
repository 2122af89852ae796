import { type Content, familyOf } from '../content.js';
import type { Filter } from '../filter.js';
import { applyFilters, isCompiler, planFilters } from '../run/apply-filter.js';
import type { Session } from '../run/session.js';
import { placeAt } from '../text/place.js';
import { requireValidScript, requireValidStylesheet } from '../text/syntax.js';
import { isModule, isStrict, withoutLeftovers } from './scripts.js';
import { namespacesOf } from './stylesheets.js';

/** A source with the filters that it has yet to go through. */
export interface Pending {
  readonly content: Content;
  readonly filters: readonly Filter[];
}

/** A source that has gone as far as it must go alone. */
export interface Piece extends Pending {
  readonly kind: 'script' | 'module' | 'stylesheet' | 'other';
  /** Pieces share a file only where this is the same. Null goes with any. */
  readonly mode: string | null;
}

/** Runs the first filters of a source. */
export async function advance(pending: Pending, count: number, session: Session): Promise<Pending> {
  if (count <= 0) return pending;
  const content = await applyFilters(pending.content, pending.filters.slice(0, count), session);
  return { content, filters: pending.filters.slice(count) };
}

/** The last filters, as far as all the lists have the same. */
export function commonEnd(lists: readonly (readonly Filter[])[]): Filter[] {
  const [first = []] = lists;
  const own = first.findLastIndex(
    (filter, index) => isCompiler(filter) || lists.some((list) => list.at(index - first.length) !== filter),
  );
  return first.slice(own + 1);
}

/**
 * Runs the filters that need the source alone. Those that mean the same for a joined file are left for
 * later, since one call of esbuild for many sources is several times quicker than a call for each.
 */
export async function prepare(source: Pending, session: Session): Promise<Piece> {
  const plan = planFilters(source.filters, source.content.facts.type);
  let pending: Pending = { content: source.content, filters: plan.filters };
  const checked = session.settings.outDir !== undefined;
  const alone = ({ filters }: Pending): number => filters.findLastIndex((filter) => !filter.esbuild) + 1;

  if (plan.type === 'css') {
    pending = await advance(pending, alone(pending), session);
    const css = pending.content.traced;
    for (const offset of checked ? requireValidStylesheet(css).badUrls : [])
      session.warn(
        `${placeAt(css, offset)}: browsers ignore this url(), which holds a space, a quote or a bracket. Put its URL in quotes.`,
      );
    return { ...pending, kind: 'stylesheet', mode: namespacesOf(css) };
  }
  if (plan.type !== 'js')
    return { ...(await advance(pending, plan.filters.length, session)), kind: 'other', mode: null };

  const compiler = plan.filters.findIndex(isCompiler);
  const toScript = plan.filters.findIndex(({ produces }) => produces !== undefined) + 1;
  pending = await advance(pending, compiler >= 0 ? compiler : toScript, session);
  if (compiler >= 0) pending = { ...pending, content: asDialect(pending) };
  if (await isModule(pending.content, session)) return { ...pending, kind: 'module', mode: null };

  pending = await advance(pending, alone(pending), session);
  // A comment can choose the JSX factory of a whole file, and "#!" is allowed only at the start of one.
  if (pending.content.facts.type !== 'ts' || pending.content.traced.text.startsWith('#!'))
    pending = await advance(pending, pending.filters.findLastIndex(isCompiler) + 1, session);
  const { content, filters } = pending;
  const strict = isStrict(content);
  const mode = strict === null ? null : strict ? 'strict' : 'sloppy';
  if (content.facts.type === 'ts') return { content, filters, kind: 'script', mode };
  if (checked) requireValidScript(content.traced);
  return { content: content.with(withoutLeftovers(content.traced)), filters, kind: 'script', mode };
}

/** Content with the type that its compiler will read it as. */
function asDialect({ content, filters }: Pending): Content {
  const { type } = content.facts;
  if (type !== 'js' && familyOf(type)) return content;
  return content.as({ type: filters[0]?.name === 'jsx' ? 'jsx' : 'ts' });
}
