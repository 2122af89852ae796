import { AssetryError, messageOf } from '../support/errors.js';
import { outdatedEngines } from '../support/load-engine.js';
import { absolutePath } from '../support/paths.js';
import type { BuildContext } from './build-context.js';
import { cached } from './cache/cached.js';
import { digestOf } from './cache/digest.js';
import { identityOf } from './cache/filter-key.js';
import { type Content, folderOf } from './content.js';
import type { Filter, FilterInput, FilterResult } from './filter.js';
import { accepts, withRewriteLast } from './filter-order.js';
import { contentAfter, filterFailure } from './filter-result.js';
import { SizeBudget } from './size-limits.js';
import { displayName } from './text/location.js';

export async function applyFilters(
  input: Content,
  filters: readonly Filter[],
  context: BuildContext,
): Promise<Content> {
  let content = input;
  for (const filter of withRewriteLast(filters)) {
    if (!accepts(filter, content.facts.type)) continue;
    content = contentAfter(await callCached(filter, content, context), content, filter, context);
  }
  return content;
}

/** Results are cached for each source, so a change to one does not compile the rest of its bundle again. */
function callCached(filter: Filter, content: Content, context: BuildContext): Promise<FilterResult> {
  const { cache } = context.settings;
  if (!cache || filter.quick || filter.cacheKey === undefined) return call(filter, content, context);
  return cached<FilterResult, FilterResult | { base64: string }>(cache, context, {
    name: `${identityOf(filter)} ${content.facts.name}`,
    inputs: [content.facts, digestOf(content.bytes), context.settings.outDir],
    make: (part) => call(filter, content, part),
    store: (result) =>
      result instanceof Uint8Array ? { base64: Buffer.from(result).toString('base64') } : result,
    restore: (stored) =>
      typeof stored === 'object' && 'base64' in stored ? Buffer.from(stored.base64, 'base64') : stored,
  });
}

/** These filters' engines run in this process, so they block its thread and fill its heap. */
const IN_PROCESS = ['sass', 'less', 'stylus', 'coffee', 'handlebars', 'postcss', 'tailwind', 'svg'];

async function call(filter: Filter, content: Content, outer: BuildContext): Promise<FilterResult> {
  const isInProcess = IN_PROCESS.includes(filter.name);
  const context = isInProcess ? outer.limitedTo(new SizeBudget('compiler')) : outer;
  if (isInProcess) context.count(content.facts.name, content.bytes.length);
  if (isInProcess) await context.scheduler.yieldToEsbuild();
  const { name, path, type } = content.readBy(context).facts;
  const input: FilterInput = {
    get text() {
      return content.traced.text;
    },
    get bytes() {
      return content.bytes;
    },
    type,
    path,
    root: context.root,
    dependOn: (file) => context.wasRead(absolutePath(file, folderOf(content, context))),
    warn: (message) => context.warn(`${displayName(name)}: ${message}`),
    content,
    context,
  };
  let result: FilterResult;
  try {
    result = await filter.apply(input);
  } catch (thrown) {
    const error = context.underlyingError ?? thrown;
    if (error instanceof AssetryError) throw error;
    const hint = 'syscall' in Object(error) ? '' : outdatedEngines(context.dependencies);
    throw filterFailure(name, filter, `failed: ${messageOf(error)}${hint}`, error);
  }
  if (typeof result === 'string' || result instanceof Uint8Array || typeof result?.text === 'string')
    return result;
  throw filterFailure(
    name,
    filter,
    'gave no result. Return a string, bytes or { text, map } from its apply().',
  );
}

export { fileNameOf, folderOf } from './content.js';
