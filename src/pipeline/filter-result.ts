import { isUtf8 } from 'node:buffer';
import { dirname } from 'node:path';
import { decode } from '../support/decode-text.js';
import { asBuffer, declaredLabel } from '../support/encodings.js';
import { AssetryError, quote } from '../support/errors.js';
import { absolutePath, entryType } from '../support/paths.js';
import type { BuildContext } from './build-context.js';
import { bytesOf, type Content, familyOf, fileNameOf, typeNamed } from './content.js';
import type { Filter, FilterResult } from './filter.js';
import { displayName, formatLocation } from './text/location.js';
import { type SourceMap, withSourceMap } from './text/mapped-text.js';
import { reachedFrom } from './text/place.js';
import { sourceOf, TracedText } from './text/traced-text.js';

/** Turns what a filter returned into the content for the next one, with its source map applied. */
export function contentAfter(
  result: FilterResult,
  input: Content,
  filter: Filter,
  context: BuildContext,
): Content {
  const facts = filter.produces === undefined ? undefined : { type: typeNamed(filter.produces) };
  if (result instanceof Uint8Array)
    return input.with(checkedBytes(asBuffer(result), input, filter, context), facts);
  // A built-in filter returns a text that is already traced to its sources, and needs no map.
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

export function filterFailure(
  source: string,
  { name }: Filter,
  problem: string,
  cause?: unknown,
): AssetryError {
  const message = `${displayName(source)}: the filter ${quote(name)} ${problem}`;
  return new AssetryError('ERR_FILTER_FAILED', message, { cause });
}

/**
 * Handles UTF-8 output for a source in another encoding. If the filter misread the source, this warns. If it converted
 * the source, this corrects the `@charset`.
 */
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
