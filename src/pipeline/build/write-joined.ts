import { parse, posix } from 'node:path';
import type { BuildOutput } from '../../config/build-manifest.js';
import { isRootOrHttpUrl, type References } from '../../config/references.js';
import { relativeTarget } from '../../syntax/urls.js';
import type { BuildContext } from '../build-context.js';
import { Content, typeOfPath } from '../content.js';
import type { FilterManager } from '../factory/filter-manager.js';
import { safeName } from '../file-names.js';
import type { Filter } from '../filter.js';
import { type JoinedFile, joinSources } from '../join/join-sources.js';
import { filtersIn } from '../join/module-settings.js';
import type { PendingSource } from '../join/prepare-source.js';
import type { BuildTarget } from '../modules/build-target.js';
import { warnOfImportCalls } from '../modules/classic-imports.js';
import { type Step, withChain } from '../text/place.js';
import { stylesheetOf } from '../text/syntax.js';
import type { SourceText } from '../text/traced-text.js';
import { withDefaultFilters } from './default-filters.js';
import type { Job } from './job.js';
import type { OutputCollector } from './output-collector.js';

/** How a job's outputs are named. */
type Naming = Pick<Job, 'stem' | 'separate'>;

/** Builds lists of sources that have no part in the module graph. */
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

/** @param size The bytes of the list that it is a part of. */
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

/** What a stylesheet loads, once its links lead to the copies. */
function linksOf({ traced }: Content, stem: string, { files }: OutputCollector): References {
  const references = { styles: [] as string[], assets: [] as string[] };
  for (const { url, isImport } of stylesheetOf(traced).links) {
    const path = relativeTarget(url)?.path;
    const file = path === undefined ? url : posix.join(posix.dirname(stem), path);
    if (files.has(file) || isRootOrHttpUrl(url)) references[isImport ? 'styles' : 'assets'].push(file);
  }
  return references;
}

/** A file that a script names, with the filters of that script's bundle. */
export function fileSource(
  path: string,
  family: 'js' | 'css',
  filters: readonly Filter[],
  manager: FilterManager,
  context: BuildContext,
): PendingSource {
  const facts = {
    name: path,
    path,
    sourceRoot: null,
    type: typeOfPath(path),
    module: /\.m[jt]s$/.test(path),
  };
  return withDefaultFilters(
    { content: new Content(facts, context.read(path), true), filters },
    family,
    manager,
  );
}

/** The files that are made of stylesheets which a script names. */
export async function buildStylesheets(
  paths: readonly string[],
  {
    stem,
    filters,
    chainOf,
  }: { stem: string; filters: readonly Filter[]; chainOf?: (path: string) => readonly Step[] },
  { collector, manager }: BuildTarget,
  context: BuildContext,
): Promise<string[]> {
  const sources = paths.map((path) => fileSource(path, 'css', filters, manager, context));
  for (const { content } of sources)
    withChain(content.traced as SourceText, () => chainOf?.(content.facts.name) ?? []);
  const [outputs = []] = await buildLists([sources], { stem, separate: false }, collector, context);
  return outputs.map(({ file }) => file);
}

export function sizeOf(sources: readonly { readonly content: Content }[]): number {
  return sources.reduce((sum, { content }) => sum + content.bytes.length, 0);
}
