import { mapInTurn } from '../../support/in-turn.js';
import type { BuildContext } from '../build-context.js';
import { actingFilters, isCompiler } from '../filter-order.js';
import { prepareSources } from '../join/join-sources.js';
import { filtersIn, moduleSettings } from '../join/module-settings.js';
import type { PendingSource, PreparedSource } from '../join/prepare-source.js';
import { classicImporter } from '../modules/classic-imports.js';
import type { GraphRoot } from '../modules/graph-root.js';
import type { Job } from './job.js';

/** A bundle's scripts after their own filters, before they are joined or bundled. */
export interface BundleScripts {
  readonly job: Job;
  /** One list for each of the job's groups. */
  readonly lists: readonly (readonly PreparedSource[])[];
  /** The bundle's part in the module graph. Null if no script is a module or calls `import()`. */
  readonly root: GraphRoot | null;
}

export async function prepareBundle(
  job: Job,
  pending: readonly (readonly PendingSource[])[],
  context: BuildContext,
): Promise<BundleScripts> {
  const prepared = await prepareSources(pending, context);
  const found = await mapInTurn(prepared, (list) =>
    mapInTurn(list, (source) => classicImporter(source, context)),
  );
  const lists = prepared.map((list, group) =>
    list.map((source, index) => found[group]?.[index]?.source ?? source),
  );
  const importers = found.flat().filter((importer) => importer !== null);
  const modules = lists.flat().filter(({ kind }) => kind === 'module');
  if (modules.length + importers.length === 0) return { job, lists, root: null };

  const asked = filtersIn(pending);
  const settings = await moduleSettings(modules, asked, context);
  const root = {
    ...settings,
    name: job.bundle ?? job.stem,
    stem: job.stem,
    importers,
    asked,
    mapped: job.mapped ?? [],
  };
  if (modules.length > 0) return { job, lists, root };
  // The bundle has no module to take the settings from. What its classic scripts import gets the filters of a .js file.
  const filters = actingFilters(asked, 'js').filters.filter((filter) => !isCompiler(filter));
  const standIn = { content: (importers[0] as (typeof importers)[number]).source.content, filters };
  return { job, lists, root: { ...root, ...(await moduleSettings([standIn], asked, context)), entries: [] } };
}
