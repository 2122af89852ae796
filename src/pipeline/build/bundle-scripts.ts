import { mapInTurn } from '../../support/in-turn.js';
import { actingFilters, isCompiler } from '../apply-filters.js';
import type { BuildContext } from '../build-context.js';
import { prepareSources } from '../join/join-sources.js';
import { filtersIn, moduleSettings } from '../join/module-settings.js';
import type { PendingSource, PreparedSource } from '../join/prepare-source.js';
import { classicImporter } from '../modules/classic-imports.js';
import type { GraphRoot } from '../modules/graph-root.js';
import type { Job } from './job.js';

/** A bundle's scripts, each as far as it goes alone. */
export interface BundleScripts {
  readonly job: Job;
  /** By the job's groups. */
  readonly lists: readonly (readonly PreparedSource[])[];
  /** Null where no script is a module or imports one. */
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
  const root = { ...settings, stem: job.stem, importers, asked, mapped: job.mapped ?? [] };
  if (modules.length > 0) return { job, lists, root };
  // What a classic script imports goes through the filters that a module in its place would have.
  const filters = actingFilters(asked, 'js').filters.filter((filter) => !isCompiler(filter));
  const standIn = { content: (importers[0] as (typeof importers)[number]).source.content, filters };
  return { job, lists, root: { ...root, ...(await moduleSettings([standIn], asked, context)), entries: [] } };
}
