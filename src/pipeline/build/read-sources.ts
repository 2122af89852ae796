import type { BuildContext } from '../build-context.js';
import type { FilterManager } from '../factory/filter-manager.js';
import type { PendingSource } from '../join/prepare-source.js';
import { withDefaultFilters } from './default-filters.js';
import type { Job } from './job.js';

/** The sources of each group. A file that the job names twice is kept only in its first place. */
export async function readSources(
  { groups, family }: Job,
  manager: FilterManager,
  context: BuildContext,
): Promise<PendingSource[][]> {
  const taken = new Set<string>();
  const lists: PendingSource[][] = [];
  for (const { assets, module } of groups) {
    const list: PendingSource[] = [];
    for (const { asset, locate } of assets) {
      try {
        for (const { content, filters } of await asset.sources(context)) {
          if (taken.has(content.facts.name)) continue;
          taken.add(content.facts.name);
          const source = { content: module && family === 'js' ? content.as({ module }) : content, filters };
          list.push(family === 'file' ? source : withDefaultFilters(source, family, manager));
        }
      } catch (error) {
        throw locate(error);
      }
    }
    lists.push(list);
  }
  return lists;
}
