// A bundle of only classic scripts is built and cached by itself. All others are built together, as one module graph.
import type { BuildOutput } from '../../config/build-manifest.js';
import type { References } from '../../config/references.js';
import { mapInTurn } from '../../support/in-turn.js';
import type { BuildContext } from '../build-context.js';
import { isInGraph, joinPrepared } from '../join/join-sources.js';
import type { PreparedSource } from '../join/prepare-source.js';
import { ChunkWriter } from '../modules/chunk-writer.js';
import { linkGraphs, type Member } from '../modules/link-graphs.js';
import { SizeBudget } from '../size-limits.js';
import type { BuildSetup } from './build-setup.js';
import { type BundleScripts, prepareBundle } from './bundle-scripts.js';
import { cachedJob } from './cached-job.js';
import { withDeferredStyles } from './deferred-styles.js';
import type { Job, JobResult } from './job.js';
import { warnOfListedAndImported } from './listed-and-imported.js';
import { OutputCollector } from './output-collector.js';
import { readSources } from './read-sources.js';
import { sizeOf, writeJoined } from './write-joined.js';

/** A bundle that has modules, and so must wait for the graph's job. */
interface WaitingBundle {
  readonly job: Job;
  /** Its scripts, and the context that recorded their files. Null if its own job came from the cache. */
  readonly read: { readonly scripts: BundleScripts; readonly context: BuildContext } | null;
}

const cacheInputsOf = ({ stem, separate, mapped }: Job): unknown => [stem, separate, mapped];

/** Builds a bundle's classic scripts. If it has modules, nothing is built yet, and the bundle is returned as waiting. */
export async function runScriptJob(
  job: Job,
  setup: BuildSetup,
  context: BuildContext,
): Promise<JobResult | WaitingBundle> {
  let read: WaitingBundle['read'] = null;
  const make = async (outer: BuildContext): Promise<JobResult> => {
    const part = outer.limitedTo(new SizeBudget('output'));
    const pending = await readSources(job, setup.filters, part);
    const collector = new OutputCollector();
    await part.scheduler.withRoomFor(sizeOf(pending.flat()), async () => {
      const scripts = await prepareBundle(job, pending, part);
      if (scripts.root) read = { scripts, context: part };
      else await writeBundle(scripts, null, collector, part);
    });
    return collector;
  };
  const result = await cachedJob(
    { name: job.groups.map(({ key }) => key), inputs: cacheInputsOf(job), make },
    setup,
    context,
  );
  return result.outputs.size > 0 ? result : { job, read };
}

/** Builds all waiting bundles together, so that they can share chunks. */
export async function runGraphJob(
  waiting: readonly WaitingBundle[],
  setup: BuildSetup,
  context: BuildContext,
): Promise<JobResult> {
  const buildUrl = setup.config.build.url;
  const make = async (outer: BuildContext): Promise<JobResult> => {
    const part = outer.limitedTo(new SizeBudget('output'));
    const bundles = await mapInTurn(waiting, async ({ job, read }) => {
      if (read) part.dependOnAll(read.context);
      return read?.scripts ?? prepareBundle(job, await readSources(job, setup.filters, part), part);
    });
    const collector = new OutputCollector();
    const deferredStyles = setup.reuse && new Map();
    const places = new Map<BundleScripts['root'], InGraph>();
    for (const graph of await linkGraphs(
      bundles.flatMap(({ root }) => root ?? []),
      part,
    )) {
      const writer = new ChunkWriter(
        graph,
        { collector, manager: setup.filters, buildUrl, deferredStyles },
        part,
      );
      await writer.writeChunks();
      for (const member of graph.members) places.set(member.root, { member, writer });
    }
    warnOfListedAndImported(
      [...places.values()].map(({ member }) => member),
      setup.config,
      part,
    );
    for (const bundle of bundles) await writeBundle(bundle, places.get(bundle.root) ?? null, collector, part);
    return Object.assign(collector, { deferredStyles });
  };
  const inputs = [buildUrl, waiting.map(({ job }) => cacheInputsOf(job))];
  return withDeferredStyles(
    await cachedJob({ name: 'modules', inputs, make }, setup, context),
    setup,
    context,
  );
}

interface InGraph {
  readonly member: Member;
  readonly writer: ChunkWriter;
}

/** A bundle's modules become one output in the place of the last one, so each still runs after the scripts before it. */
async function writeBundle(
  { job, lists }: BundleScripts,
  graph: InGraph | null,
  collector: OutputCollector,
  context: BuildContext,
): Promise<void> {
  const lastModule = lists.flat().findLast(({ kind }) => kind === 'module');
  const references = new Map<PreparedSource, References>();
  const linked = (source: PreparedSource): PreparedSource => {
    const importer = graph?.member.root.importers.find((other) => other.source === source);
    if (!graph || !importer) return source;
    const result = graph.writer.linkScript(graph.member, importer);
    references.set(result.source, result.references);
    return result.source;
  };
  const writeClassic = async (list: readonly PreparedSource[]): Promise<BuildOutput[]> => {
    const scripts = list.filter(
      (source) => source.kind !== 'module' && !(graph && isInGraph(source, graph.member.moduleFiles)),
    );
    return (await joinPrepared(scripts.map(linked), job.separate, context)).map((file) => {
      const output = writeJoined(file, job, sizeOf(list), collector, context);
      for (const source of file.sources) collector.refer(output.file, references.get(source) ?? {});
      return output;
    });
  };

  for (const [index, { key }] of job.groups.entries()) {
    const list = lists[index] ?? [];
    const at = lastModule ? list.indexOf(lastModule) : -1;
    const outputs =
      graph && at >= 0
        ? [
            ...(await writeClassic(list.slice(0, at))),
            await graph.writer.writeEntry(graph.member),
            ...(await writeClassic(list.slice(at))),
          ]
        : await writeClassic(list);
    collector.outputs.set(key, outputs);
  }
}
