import { mapInTurn } from '../../support/in-turn.js';
import { applyFilters } from '../apply-filters.js';
import type { BuildContext } from '../build-context.js';
import type { PendingSource } from '../join/prepare-source.js';
import type { BuildSetup } from './build-setup.js';
import { cachedJob } from './cached-job.js';
import type { Job, JobResult } from './job.js';
import { OutputCollector } from './output-collector.js';
import { readSources } from './read-sources.js';
import { copyWebManifest, mayBeWebManifest } from './web-manifest.js';
import { buildLists, sizeOf } from './write-joined.js';

/** Runs any job but that of a bundle's scripts, which may share modules with other bundles. */
export async function runJob(job: Job, setup: BuildSetup, context: BuildContext): Promise<JobResult> {
  const { stem, separate, family, groups } = job;
  if (family === 'image' || family === 'file') {
    // A copy is not cached on disk, since checking the cache would cost as much as copying.
    const copy = async (part: BuildContext): Promise<JobResult> =>
      copyFiles(job, await readSources(job, setup.filters, part), setup, part);
    return (
      setup.reuse?.(JSON.stringify([groups.map(({ key }) => key), stem]), copy, context) ?? copy(context)
    );
  }
  const make = async (outer: BuildContext): Promise<JobResult> => {
    const part = outer.fork({ debug: job.debug ?? setup.debug });
    const lists = await readSources(job, setup.filters, part);
    const collector = new OutputCollector();
    const outputs = await part.scheduler.withRoomFor(sizeOf(lists.flat()), () =>
      buildLists(lists, job, collector, part),
    );
    for (const [index, { key }] of groups.entries()) collector.outputs.set(key, outputs[index] ?? []);
    return collector;
  };
  return cachedJob({ name: groups.map(({ key }) => key), inputs: [stem, separate], make }, setup, context);
}

async function copyFiles(
  { groups, stem, family }: Job,
  lists: readonly PendingSource[][],
  { config }: BuildSetup,
  context: BuildContext,
): Promise<JobResult> {
  const collector = new OutputCollector();
  for (const [index, { key }] of groups.entries()) {
    const outputs = await mapInTurn(lists[index] ?? [], async ({ content, filters }) =>
      family === 'file' && mayBeWebManifest(content)
        ? copyWebManifest(content, collector, config, context)
        : collector.copy(await applyFilters(content, filters, context), stem),
    );
    collector.outputs.set(key, outputs);
  }
  return collector;
}
