import { readFileSync } from 'node:fs';
import { join, parse } from 'node:path';
import type { BuildOutput } from '../../config/build-manifest.js';
import { Checksum } from '../../descriptor/checksum.js';
import { mapInTurn } from '../../support/in-turn.js';
import type { Cache } from '../cache.js';
import type { FilterManager } from '../factory/filter-manager.js';
import type { Pending } from '../join/piece.js';
import { render } from '../join/render.js';
import { safeName } from '../names.js';
import { applyFilters } from '../run/apply-filter.js';
import { reuse } from '../run/reuse.js';
import type { Session } from '../run/session.js';
import { complete } from './chain.js';
import { Emitter } from './emitter.js';
import type { Job, JobResult, OutputFile } from './job.js';
import type { Plan } from './jobs.js';

/** The cache names a job's files, whose bytes are in the output folder. */
interface Stored {
  readonly files: readonly [file: string, integrity: string][];
  readonly outputs: readonly [key: string, outputs: readonly BuildOutput[]][];
}

export async function runJob(job: Job, plan: Plan, session: Session): Promise<JobResult> {
  const { stem, separate, family } = job;
  if (family === 'image' || family === 'file')
    return copyFiles(job, await readSources(job, plan.filters, session), session);
  const { cache, outDir } = session.settings as { cache: Cache; outDir: string };
  return reuse<JobResult, Stored>(cache, session, {
    slot: JSON.stringify([job.runs.map(({ key }) => key), plan.debug]),
    inputs: [stem, separate, outDir, plan.recipe, job.external],
    make: async (part) => compile({ ...job, family }, await readSources(job, plan.filters, part), part),
    store: ({ files, outputs }) => ({
      files: [...files].map(([file, { checksum }]) => [file, checksum.text]),
      outputs: [...outputs],
    }),
    restore: (stored) => {
      const files = new Map<string, OutputFile>();
      for (const [file, integrity] of stored.files) {
        const written = readOutput(join(outDir, file));
        if (written?.checksum.text !== integrity) return null;
        files.set(file, written);
      }
      return { files, outputs: new Map(stored.outputs) };
    },
  });
}

/** Null where the file cannot be read. */
function readOutput(path: string): OutputFile | null {
  try {
    const bytes = readFileSync(path);
    return { bytes, checksum: Checksum.of(bytes) };
  } catch {
    return null;
  }
}

/** The sources of each run. A file is taken where the job first names it. */
async function readSources(
  { runs, family }: Job,
  manager: FilterManager,
  session: Session,
): Promise<Pending[][]> {
  const taken = new Set<string>();
  const lists: Pending[][] = [];
  for (const { assets, module } of runs) {
    const list: Pending[] = [];
    for (const { asset, locate } of assets) {
      try {
        for (const { content, filters } of await asset.sources(session)) {
          if (taken.has(content.facts.name)) continue;
          taken.add(content.facts.name);
          const source = { content: module && family === 'js' ? content.as({ module }) : content, filters };
          list.push(family === 'file' ? source : complete(source, family, manager));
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
  { runs, stem }: Job,
  lists: readonly Pending[][],
  session: Session,
): Promise<JobResult> {
  const emitter = new Emitter();
  for (const [index, { key }] of runs.entries()) {
    const contents = await mapInTurn(lists[index] ?? [], ({ content, filters }) =>
      applyFilters(content, filters, session),
    );
    emitter.outputs.set(
      key,
      contents.map((content) => emitter.copy(content, stem)),
    );
  }
  return emitter;
}

async function compile(
  job: Job & { family: 'js' | 'css' },
  lists: readonly Pending[][],
  outer: Session,
): Promise<JobResult> {
  const { family, stem, separate, allowsModules, external } = job;
  const emitter = new Emitter();
  const filters = [...new Set(lists.flat().flatMap((source) => source.filters))];
  const session = outer.fork({ publish: (file, asker) => emitter.link(file, stem, filters, asker) });
  const rendered = await render(
    lists,
    { separate, external, modules: allowsModules ? 'module' : 'script' },
    session,
  );
  for (const [index, { key }] of job.runs.entries()) {
    const outputs = (rendered[index] ?? []).map((content) => {
      const { name, module } = content.facts;
      return emitter.code(
        content,
        separate && !module ? `${stem}-${safeName(parse(name).name)}` : stem,
        family,
        session,
      );
    });
    emitter.outputs.set(key, outputs);
  }
  return emitter;
}
