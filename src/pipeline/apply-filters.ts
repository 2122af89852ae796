import { isUtf8 } from 'node:buffer';
import { dirname, resolve } from 'node:path';
import { decode } from '../support/decode-text.js';
import { asBuffer, declaredLabel } from '../support/encodings.js';
import { AssetryError, messageOf, quote } from '../support/errors.js';
import { outdatedEngines } from '../support/load-engine.js';
import { absolutePath, entryType } from '../support/paths.js';
import type { BuildContext } from './build-context.js';
import { cached } from './cache/cached.js';
import { digestOf } from './cache/digest.js';
import { identityOf } from './cache/filter-key.js';
import { bytesOf, type Content, familyOf, typeNamed } from './content.js';
import type { Filter, FilterInput, FilterResult } from './filter.js';
import { SizeBudget } from './size-limits.js';
import { displayName, formatLocation } from './text/location.js';
import { type SourceMap, withSourceMap } from './text/mapped-text.js';
import { reachedFrom } from './text/place.js';
import { sourceOf, TracedText } from './text/traced-text.js';

/** A filter that was given content of no known type is meant for it. */
function accepts(filter: Filter, type: string): boolean {
  return !filter.accepts || !familyOf(type) || filter.accepts.some((known) => typeNamed(known) === type);
}

export const isCompiler = (filter: Filter): boolean => filter.esbuild?.role === 'compile';

/**
 * `cssimport` and `cssembed` look for files by the links that were written, so `cssrewrite` waits for them.
 * It runs once, since a second one would take its links for written ones too.
 */
function rewritingLast(filters: readonly Filter[]): readonly Filter[] {
  const isRewrite = ({ name, quick }: Filter): boolean => name === 'cssrewrite' && quick === true;
  const rewrite = filters.find(isRewrite);
  if (!rewrite) return filters;
  const last = filters.findLastIndex(
    (filter) => isRewrite(filter) || ['cssimport', 'cssembed'].includes(filter.name),
  );
  return [
    ...filters.slice(0, last + 1).filter((filter) => !isRewrite(filter)),
    rewrite,
    ...filters.slice(last + 1),
  ];
}

/** The filters that will act on content of a type, and the type that they leave. */
export function actingFilters(
  filters: readonly Filter[],
  start: string,
): { filters: Filter[]; type: string } {
  let type = start;
  let compiled = false;
  const acting = rewritingLast(filters).filter((filter) => {
    // `jsx` takes JavaScript, but has nothing to do for what `typescript` made.
    if (!accepts(filter, type) || (compiled && isCompiler(filter))) return false;
    compiled ||= isCompiler(filter);
    type = typeNamed(filter.produces ?? type);
    return true;
  });
  return { filters: acting, type };
}

export async function applyFilters(
  input: Content,
  filters: readonly Filter[],
  context: BuildContext,
): Promise<Content> {
  let content = input;
  for (const filter of rewritingLast(filters)) {
    if (!accepts(filter, content.facts.type)) continue;
    content = contentOf(await resultOf(filter, content, context), content, filter, context);
  }
  return content;
}

/** One changed source must not make a bundle compile its others again. */
function resultOf(filter: Filter, content: Content, context: BuildContext): Promise<FilterResult> {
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

/** The engines of these filters run in this process. */
const IN_PROCESS = ['sass', 'less', 'stylus', 'coffee', 'handlebars', 'postcss', 'tailwind', 'svg'];

async function call(filter: Filter, content: Content, outer: BuildContext): Promise<FilterResult> {
  const isHeavy = IN_PROCESS.includes(filter.name);
  const context = isHeavy ? outer.limitedTo(new SizeBudget('compiler')) : outer;
  if (isHeavy) context.count(content.facts.name, content.bytes.length);
  if (isHeavy) await context.letEsbuildGoOn();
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
    const error = context.fault ?? thrown;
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

/** The folder that a content's relative paths start from. */
export function folderOf({ facts }: Content, context: BuildContext): string {
  return facts.path === null ? (facts.sourceRoot ?? context.root) : dirname(facts.path);
}

/** What to call a content in front of an engine that wants a file name. */
export function fileNameOf(content: Content, context: BuildContext): string {
  return content.facts.path ?? resolve(folderOf(content, context), `(text).${content.facts.type}`);
}

function contentOf(result: FilterResult, input: Content, filter: Filter, context: BuildContext): Content {
  const facts = filter.produces === undefined ? undefined : { type: typeNamed(filter.produces) };
  if (result instanceof Uint8Array)
    return input.with(checkedBytes(asBuffer(result), input, filter, context), facts);
  // The built-in filters give a text that knows its origins, in place of a map.
  if (result instanceof TracedText) return input.with(result, facts);
  const { text, map } = typeof result === 'string' ? { text: result, map: null } : result;
  if (!map) return input.with(text === input.traced.text ? input.traced : bytesOf(text), facts);

  const parsed = typeof map === 'string' ? parseMap(map, input, filter) : map;
  const own = fileNameOf(input, context);
  const mapped = withSourceMap(text, parsed, (name, written) => {
    const path = absolutePath(name || own, dirname(own));
    if (path === own) return input.traced;
    if (entryType(path) === 'file') return reachedFrom(own, sourceOf(path, written ?? context.read(path)));
    return parsed.sources.length === 1 ? input.traced : sourceOf(name, written ?? '');
  });
  return input.with(mapped, facts);
}

function parseMap(json: string, { facts }: Content, filter: Filter): SourceMap {
  try {
    return JSON.parse(json);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    const problem =
      'returned a source map that is not JSON. Return the map as an object or as JSON, or leave it out.';
    throw filterFailure(facts.name, filter, problem, error);
  }
}

function filterFailure(source: string, { name }: Filter, problem: string, cause?: unknown): AssetryError {
  const message = `${displayName(source)}: the filter ${quote(name)} ${problem}`;
  return new AssetryError('ERR_FILTER_FAILED', message, { cause });
}

/** A program gets a source's bytes as they are, and may have converted them, or have misread them as UTF-8. */
function checkedBytes(bytes: Buffer, input: Content, filter: Filter, context: BuildContext): Buffer {
  if (!isUtf8(bytes) || isUtf8(input.bytes)) return bytes;
  const family = familyOf(input.facts.type);
  if ((family === 'js' || family === 'css') && bytes.includes('\uFFFD')) {
    const { line = 1, column = 1 } = decode(input.bytes).doubt ?? {};
    context.warn(
      `${formatLocation(input.facts.name, line, column)}: this file is not UTF-8, and the filter ${quote(filter.name)} has garbled it. Save the file as UTF-8.`,
    );
  }
  return declaredLabel(bytes) === null ? bytes : bytesOf(bytes.toString());
}
