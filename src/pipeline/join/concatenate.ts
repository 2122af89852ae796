import { isDeepStrictEqual } from 'node:util';
import { AssetryError } from '../../support/errors.js';
import { mapInTurn } from '../../support/in-turn.js';
import { applyFilters } from '../apply-filters.js';
import type { BuildContext } from '../build-context.js';
import { type Content, familyOf, folderOf } from '../content.js';
import { type CompilerOptions, compilerOptionsFor } from '../engines/tsconfig.js';
import { fuse } from '../filters/esbuild.js';
import { displayName } from '../text/location.js';
import { type Part, splice } from '../text/splice.js';
import { requireValidScript, scriptOf } from '../text/syntax.js';
import { type PendingSource, type PreparedSource, sharedLastFilters } from './prepare-source.js';
import { joinScripts } from './scripts.js';
import { joinStylesheets } from './stylesheets.js';

/** Splits a list into runs. A new run starts at each item that does not belong with the current one. */
export function runsOf<Item>(
  items: readonly Item[],
  goesWith: (run: Item[], item: Item) => boolean,
): Item[][] {
  const runs: Item[][] = [];
  for (const item of items) {
    const run = runs.at(-1);
    if (run && goesWith(run, item)) run.push(item);
    else runs.push([item]);
  }
  return runs;
}

/** Joins compatible sources into one file, and runs their remaining filters. */
export async function concatenate(
  sources: readonly PreparedSource[],
  context: BuildContext,
): Promise<Content> {
  const { kind } = sources.find((source) => source.kind !== 'other') ?? (sources[0] as PreparedSource);
  const strict = sources.some(({ mode }) => mode === 'strict');
  const join = (contents: readonly Content[]): Content => {
    const first = contents[0] as Content;
    const texts = (): Content['traced'][] => contents.map(({ traced }) => traced);
    if (kind === 'stylesheet') return first.with(joinStylesheets(texts()), { type: 'css' });
    if (contents.length === 1) return first;
    if (kind === 'other') return joinOthers(contents);
    const type = contents.every(({ facts }) => facts.type === 'ts') ? 'ts' : 'js';
    return first.with(joinScripts(texts(), type, strict), { type });
  };

  const shared = sharedLastFilters(sources.map(({ filters }) => filters));
  const own = sources.map(({ content, filters }) => ({
    content,
    filters: filters.slice(0, filters.length - shared.length),
  }));
  const runs = runsOf(own, ([first], next) => compileAlike(first as PendingSource, next, context));
  const only = runs.length === 1 && own[0]?.filters.length === 1 ? own[0] : null;
  const fused =
    only &&
    fuse(
      [...only.filters, ...shared],
      own.map(({ content }) => content.traced.text),
    );
  const parts = await mapInTurn(runs, async (run) => {
    const contents = run.map(({ content }) => content);
    const filters = fused ? [fused] : (run[0] as PendingSource).filters;
    if (filters.length === 0) return contents;
    try {
      return [await applyFilters(join(contents), filters, context)];
    } catch (error) {
      // An unclosed bracket in one file shows as an error in the next. Compiling each alone finds the right file.
      if (run.length > 1) await mapInTurn(contents, (content) => applyFilters(content, filters, context));
      throw error;
    }
  });
  const joined = join(parts.flat());
  // Scripts that are each valid may still declare one name twice, and then none of them would run.
  if (kind === 'script' && sources.length > 1 && shared.length === 0 && context.settings.outDir !== undefined)
    requireValidScript(joined.traced);
  return applyFilters(joined, shared.slice(fused ? 1 : 0), context);
}

function compilerOptionsOf({ content }: PendingSource, context: BuildContext): CompilerOptions {
  return compilerOptionsFor(folderOf(content, context), context);
}

function compileAlike(a: PendingSource, b: PendingSource, context: BuildContext): boolean {
  return (
    a.content.facts.type === b.content.facts.type &&
    a.filters.length === b.filters.length &&
    a.filters.every(
      (filter, index) =>
        filter.name === b.filters[index]?.name &&
        (filter === b.filters[index] ||
          (filter.cacheKey !== undefined && filter.cacheKey === b.filters[index]?.cacheKey)),
    ) &&
    (a.content.facts.type !== 'ts' ||
      isDeepStrictEqual(compilerOptionsOf(a, context), compilerOptionsOf(b, context)))
  );
}

/**
 * Joins texts of an unknown type with line breaks. A semicolon is added where one script would continue the
 * previous one's last statement.
 */
function joinOthers(contents: readonly Content[]): Content {
  const image = contents.find(({ facts }) => familyOf(facts.type) === 'image');
  if (image) {
    throw new AssetryError(
      'ERR_CANNOT_JOIN',
      `${displayName(image.facts.name)} is an image, so it cannot be joined with other files. Make a separate asset of each image.`,
    );
  }
  const parts = contents.flatMap((content, index): Part[] => {
    const before = contents[index - 1];
    if (!before) return [content.traced];
    const runsOn = '([`+-/'.includes(content.traced.text.trimStart()[0] ?? ' ');
    return [runsOn && [before, content].every(hasStatements) ? '\n;\n' : '\n', content.traced];
  });
  return (contents[0] as Content).with(splice(parts));
}

function hasStatements({ traced }: Content): boolean {
  const { error, isEmpty } = scriptOf(traced);
  return !error && !isEmpty;
}
