import { parse } from 'node:path';
import { BUILD_FORMAT, type BuildOutput } from '../../config/build-manifest.js';
import type { References } from '../../config/references.js';
import { Checksum } from '../../descriptor/checksum.js';
import { mapInTurn } from '../../support/in-turn.js';
import { applyFilters } from '../apply-filters.js';
import type { BuildContext } from '../build-context.js';
import { type Cache, readIfPossible } from '../cache/cache.js';
import { cached } from '../cache/cached.js';
import type { Content } from '../content.js';
import type { FilterManager } from '../factory/filter-manager.js';
import { safeName } from '../file-names.js';
import { joinSources } from '../join/join-sources.js';
import type { PendingSource } from '../join/prepare-source.js';
import type { BuildSetup } from './config-jobs.js';
import { withDefaultFilters } from './default-filters.js';
import type { Job, JobResult, OutputFile } from './job.js';
import { OutputCollector } from './output-collector.js';
import { pathOfOutput } from './private-maps.js';
import { copyWebManifest, mayBeWebManifest } from './web-manifest.js';

/** The cache names a job's files, whose bytes are in the output folder. */
interface Stored {
  readonly files: readonly [file: string, integrity: string][];
  readonly outputs: readonly [key: string, outputs: readonly BuildOutput[]][];
  readonly references: readonly [file: string, references: References][];
}

export async function runJob(job: Job, setup: BuildSetup, context: BuildContext): Promise<JobResult> {
  const { stem, separate, family } = job;
  if (family === 'image' || family === 'file')
    return copyFiles(job, await readSources(job, setup.filters, context), setup, context);
  const { cache, outDir } = context.settings as { cache: Cache; outDir: string };
  return cached<JobResult, Stored>(cache, context, {
    name: JSON.stringify([job.groups.map(({ key }) => key), setup.debug]),
    inputs: [BUILD_FORMAT, stem, separate, outDir, setup.cacheKey, job.external],
    make: async (part) => {
      const lists = await readSources(job, setup.filters, part);
      return part.inRoomFor(sizeOf(lists.flat()), () => compile({ ...job, family }, lists, part));
    },
    store: ({ files, outputs, references }) => ({
      files: [...files].map(([file, { checksum }]) => [file, checksum.text]),
      outputs: [...outputs],
      references: [...references],
    }),
    restore: (stored) => {
      const files = new Map<string, OutputFile>();
      for (const [file, integrity] of stored.files) {
        const bytes = readIfPossible(pathOfOutput(file, setup.config.build));
        const checksum = bytes && Checksum.of(bytes);
        if (!bytes || checksum?.text !== integrity) return null;
        files.set(file, { bytes, checksum });
      }
      return { files, outputs: new Map(stored.outputs), references: new Map(stored.references) };
    },
  });
}

/** The sources of each group. A file is taken where the job first names it. */
async function readSources(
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

async function compile(
  job: Job & { family: 'js' | 'css' },
  lists: readonly PendingSource[][],
  outer: BuildContext,
): Promise<JobResult> {
  const { family, stem, separate, allowsModules, external } = job;
  const collector = new OutputCollector();
  const filters = [...new Set(lists.flat().flatMap((source) => source.filters))];
  const context = outer.fork({
    ...(job.debug !== undefined && { debug: job.debug }),
    publish: (file, asker) => collector.link(file, stem, filters, asker),
  });
  const joined = await joinSources(
    lists,
    { separate, external, modules: allowsModules ? 'module' : 'script' },
    context,
  );
  for (const [index, { key }] of job.groups.entries()) {
    const outputs = (joined[index] ?? []).map((content) => {
      const { name, module } = content.facts;
      const ownStem = separate && !module ? `${stem}-${safeName(parse(name).name)}` : stem;
      return collector.code(content, ownStem, family, context, separate ? 0 : sizeOf(lists[index] ?? []));
    });
    collector.outputs.set(key, outputs);
  }
  return collector;
}

function sizeOf(sources: readonly { readonly content: Content }[]): number {
  return sources.reduce((sum, { content }) => sum + content.bytes.length, 0);
}
