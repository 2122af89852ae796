import type * as Esbuild from 'esbuild';
import { mapInTurn } from '../../support/in-turn.js';
import type { BuildContext } from '../build-context.js';
import type { Content } from '../content.js';
import type { Filter } from '../filter.js';
import { isCompiler } from '../filter-order.js';
import { type PendingSource, runFirstFilters, sharedLastFilters } from './prepare-source.js';

/** How modules that are listed together are bundled. */
export interface ModuleSettings {
  /** The modules, after the filters that they do not all share. */
  readonly entries: readonly Content[];
  readonly options: Esbuild.BuildOptions;
  /** The filters that all of them share. These run on the bundled output. */
  readonly filters: readonly Filter[];
}

/**
 * @param asked All filters of the list. The options of its compilers apply to every imported file, even if no
 * listed source needs that compiler.
 */
export async function moduleSettings(
  modules: readonly PendingSource[],
  asked: readonly Filter[],
  context: BuildContext,
): Promise<ModuleSettings> {
  const filters = sharedLastFilters(modules.map((module) => module.filters));
  const entries = await mapInTurn(modules, async (source) => {
    const own = source.filters.slice(0, source.filters.length - filters.length);
    return (await runFirstFilters(source, own.every(isCompiler) ? 0 : own.length, context)).content;
  });

  const minifier = filters[0]?.esbuild ? filters.shift() : undefined;
  const options: Esbuild.BuildOptions = Object.assign(
    modules.some(({ content: { facts } }) => facts.type === 'jsx' && facts.name.endsWith('.js'))
      ? { loader: { '.js': 'jsx' } }
      : {},
    ...[...asked.filter(isCompiler), minifier].map((filter) => filter?.esbuild?.options),
  );
  const { debug } = context.settings;
  if (debug !== undefined)
    options.define = { 'process.env.NODE_ENV': debug ? '"development"' : '"production"', ...options.define };
  return { entries, options, filters };
}

export function filtersIn(lists: readonly (readonly PendingSource[])[]): Filter[] {
  return [...new Set(lists.flat().flatMap(({ filters }) => filters))];
}
