import { applyFilters } from '../apply-filters.js';
import type { BuildContext } from '../build-context.js';
import { type Content, familyOf } from '../content.js';
import type { Filter } from '../filter.js';
import { actingFilters, isCompiler } from '../filter-order.js';
import { locationAt } from '../text/location.js';
import { requireValidScript, requireValidStylesheet } from '../text/syntax.js';
import { mayReadNodeEnv, withNodeEnv } from './node-env.js';
import { isModule, modeOf, withoutLeftovers } from './scripts.js';
import { namespacesOf } from './stylesheets.js';

/** A source with the filters that it has yet to go through. */
export interface PendingSource {
  readonly content: Content;
  readonly filters: readonly Filter[];
}

/** A source after the filters that must see it alone. The rest can run once it is joined with others. */
export interface PreparedSource extends PendingSource {
  readonly kind: 'script' | 'module' | 'stylesheet' | 'other';
  /**
   * Only sources with the same mode can be joined: a script's strictness, or a stylesheet's namespaces. Null
   * fits any.
   */
  readonly mode: string | null;
}

/** Runs the first filters of a source. */
export async function runFirstFilters(
  pending: PendingSource,
  count: number,
  context: BuildContext,
): Promise<PendingSource> {
  if (count <= 0) return pending;
  const content = await applyFilters(pending.content, pending.filters.slice(0, count), context);
  return { content, filters: pending.filters.slice(count) };
}

/** The filters that all these lists end with, after any compiler. */
export function sharedLastFilters(lists: readonly (readonly Filter[])[]): Filter[] {
  const [first = []] = lists;
  const own = first.findLastIndex(
    (filter, index) => isCompiler(filter) || lists.some((list) => list.at(index - first.length) !== filter),
  );
  return first.slice(own + 1);
}

/**
 * Runs the filters that must see the source alone. esbuild's filters are left for the joined file, because one
 * call for many sources is several times faster than a call for each.
 */
export async function prepareSource(source: PendingSource, context: BuildContext): Promise<PreparedSource> {
  const acting = actingFilters(source.filters, source.content.facts.type);
  let pending: PendingSource = { content: source.content.readBy(context), filters: acting.filters };
  const checked = context.settings.outDir !== undefined;
  const alone = ({ filters }: PendingSource): number =>
    filters.findLastIndex((filter) => !filter.esbuild) + 1;

  if (acting.type === 'css') {
    pending = await runFirstFilters(pending, alone(pending), context);
    const css = pending.content.traced;
    for (const offset of checked ? requireValidStylesheet(css).badUrls : [])
      context.warn(
        `${locationAt(css, offset)}: browsers ignore this url(), which holds a space, a quote or a bracket. Put its URL in quotes.`,
      );
    return { ...pending, kind: 'stylesheet', mode: namespacesOf(css) };
  }
  if (acting.type !== 'js')
    return { ...(await runFirstFilters(pending, acting.filters.length, context)), kind: 'other', mode: null };

  const compiler = acting.filters.findIndex(isCompiler);
  const toScript = acting.filters.findIndex(({ produces }) => produces !== undefined) + 1;
  pending = await runFirstFilters(pending, compiler >= 0 ? compiler : toScript, context);
  if (compiler >= 0) pending = { ...pending, content: asDialect(pending) };
  if (await isModule(pending.content, context)) return { ...pending, kind: 'module', mode: null };

  pending = await runFirstFilters(pending, alone(pending), context);
  const readsMode = mayReadNodeEnv(pending.content, context);
  if (readsMode || mustCompileAlone(pending.content))
    pending = await runFirstFilters(pending, pending.filters.findLastIndex(isCompiler) + 1, context);
  const { content, filters } = pending;
  const mode = modeOf(content);
  if (content.facts.type === 'ts') return { content, filters, kind: 'script', mode };
  if (checked) requireValidScript(content.traced);
  const script = withoutLeftovers(content.traced);
  const finished = readsMode ? withNodeEnv(script, source.filters, context) : script;
  return { content: content.with(finished), filters, kind: 'script', mode };
}

/**
 * Only TypeScript is joined before compiling. In JSX a comment can set the factory for the whole file, and `#!`
 * must come first.
 */
function mustCompileAlone({ facts, traced }: Content): boolean {
  return facts.type !== 'ts' || traced.text.startsWith('#!');
}

/** Content with the type that its compiler will read it as. */
function asDialect({ content, filters }: PendingSource): Content {
  const { type } = content.facts;
  if (type !== 'js' && familyOf(type)) return content;
  return content.as({ type: filters[0]?.name === 'jsx' ? 'jsx' : 'ts' });
}
