import { parse, posix } from 'node:path';
import type { BuildOutput } from '../../config/build-manifest.js';
import { isRootOrHttpUrl, type References } from '../../config/references.js';
import { relativeTarget } from '../../syntax/urls.js';
import type { BuildContext } from '../build-context.js';
import type { Content } from '../content.js';
import { safeName } from '../file-names.js';
import { type JoinedFile, joinSources } from '../join/join-sources.js';
import { filtersIn } from '../join/module-settings.js';
import type { PendingSource } from '../join/prepare-source.js';
import { warnOfImportCalls } from '../modules/classic-imports.js';
import { stylesheetOf } from '../text/syntax.js';
import type { Job } from './job.js';
import type { OutputCollector } from './output-collector.js';

/** How a job's outputs are named. */
type Naming = Pick<Job, 'stem' | 'separate'>;

/** Joins each list of sources into its outputs. This is for stylesheets and asset tags, which share no chunks. */
export async function buildLists(
  lists: readonly (readonly PendingSource[])[],
  naming: Naming,
  collector: OutputCollector,
  outer: BuildContext,
): Promise<BuildOutput[][]> {
  const filters = filtersIn(lists);
  const context = outer.fork({ publish: (file, asker) => collector.link(file, naming.stem, filters, asker) });
  const joined = await joinSources(lists, { separate: naming.separate, modules: 'script' }, context);
  return joined.map((files, index) =>
    files.map((file) => {
      if (file.content.facts.type === 'js') warnOfImportCalls(file.content, context);
      return writeJoined(file, naming, sizeOf(lists[index] ?? []), collector, context);
    }),
  );
}

/**
 * Adds one joined file to the outputs.
 * @param size The bytes of all sources in its list.
 */
export function writeJoined(
  { content, sources }: JoinedFile,
  { stem, separate }: Naming,
  size: number,
  collector: OutputCollector,
  context: BuildContext,
): BuildOutput {
  const type = sources.some(({ kind }) => kind === 'stylesheet') ? 'css' : 'js';
  const ownStem = separate ? `${stem}-${safeName(parse(content.facts.name).name)}` : stem;
  const output = collector.code(content, ownStem, type, context, separate ? 0 : size);
  for (const source of type === 'css' ? sources : [])
    collector.refer(output.file, linksOf(source.content, stem, collector));
  return output;
}

/** What a stylesheet loads. Its URLs already name the hashed copies. */
function linksOf({ traced }: Content, stem: string, { files }: OutputCollector): References {
  const references = { styles: [] as string[], assets: [] as string[] };
  for (const { url, isImport } of stylesheetOf(traced).links) {
    const path = relativeTarget(url)?.path;
    const file = path === undefined ? url : posix.join(posix.dirname(stem), path);
    if (files.has(file) || isRootOrHttpUrl(url)) references[isImport ? 'styles' : 'assets'].push(file);
  }
  return references;
}

export function sizeOf(sources: readonly { readonly content: Content }[]): number {
  return sources.reduce((sum, { content }) => sum + content.bytes.length, 0);
}
