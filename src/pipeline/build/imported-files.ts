import type { BuildContext } from '../build-context.js';
import { fileContent } from '../content.js';
import type { FilterManager } from '../factory/filter-manager.js';
import type { Filter } from '../filter.js';
import type { PendingSource } from '../join/prepare-source.js';
import type { BuildTarget } from '../modules/build-target.js';
import { type Step, withChain } from '../text/place.js';
import type { SourceText } from '../text/traced-text.js';
import { withDefaultFilters } from './default-filters.js';
import { buildLists } from './write-joined.js';

/** A worker or stylesheet that a script names, with the filters of that script's bundle. */
export function fileSource(
  path: string,
  family: 'js' | 'css',
  filters: readonly Filter[],
  manager: FilterManager,
  context: BuildContext,
): PendingSource {
  return withDefaultFilters({ content: fileContent(path, context.read(path)), filters }, family, manager);
}

interface StylesheetSettings {
  readonly stem: string;
  readonly filters: readonly Filter[];
  /** The imports that lead to a stylesheet, for a compile error. */
  readonly chainOf?: (path: string) => readonly Step[];
}

/** Builds the stylesheets that a script names, and returns the names of the outputs. */
export async function buildStylesheets(
  paths: readonly string[],
  { stem, filters, chainOf }: StylesheetSettings,
  { collector, manager }: BuildTarget,
  context: BuildContext,
): Promise<string[]> {
  const sources = paths.map((path) => fileSource(path, 'css', filters, manager, context));
  for (const { content } of sources)
    withChain(content.traced as SourceText, () => chainOf?.(content.facts.name) ?? []);
  const [outputs = []] = await buildLists([sources], { stem, separate: false }, collector, context);
  return outputs.map(({ file }) => file);
}
