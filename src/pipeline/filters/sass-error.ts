import { resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type * as Sass from 'sass';
import type { AssetryError } from '../../support/errors.js';
import { isMissingImport, packageHolding } from '../text/advice.js';
import { compileError } from '../text/location.js';
import { type Place, placeAtLine, placeIn, type Step } from '../text/place.js';
import type { SourceText, TracedText } from '../text/traced-text.js';

/** The texts of one compilation. */
export interface SassSources {
  readonly file: string;
  readonly entry: TracedText;
  readonly imported: ReadonlyMap<string, SourceText>;
}

/** A line of `sassStack`: a file, a position, and the mixin, function or rule that it is inside. */
const FRAME = /^(.+) (\d+):(\d+) {2,}(\S.*)$/;

export function placeOfSpan({ url, start }: Sass.SourceSpan, sources: SassSources): Place | null {
  const name = url?.protocol === 'file:' ? fileURLToPath(url) : (url?.href ?? sources.file);
  return placeOf(name, start.line + 1, start.column + 1, sources);
}

function placeOf(name: string, line: number, column: number, sources: SassSources): Place | null {
  if (name === sources.file) return placeAtLine(sources.entry, line - 1, column - 1);
  const source = sources.imported.get(name);
  return source ? placeIn(source, line, column) : { name, line, column, chain: [] };
}

/** Finds the file of a stack frame. Its path is relative to the compiler's working folder, which may not be ours. */
function fileOfFrame(name: string, { file, imported }: SassSources): string {
  const files = [file, ...imported.keys()];
  const exact = name.startsWith('file:') ? fileURLToPath(name) : resolve(name);
  const ending = sep + name.replace(/^(?:\.\.[/\\])+/, '');
  const [nearest = name] = files.filter((one) => one.endsWith(ending)).sort((a, b) => a.length - b.length);
  return files.includes(exact) ? exact : nearest;
}

function chainOf({ sassStack }: Sass.Exception, sources: SassSources): Step[] {
  const frames = sassStack
    .split('\n')
    .flatMap((line) => (FRAME.test(line) ? [FRAME.exec(line) as string[]] : []));
  return frames.slice(1).flatMap(([, name = '', line, column], index) => {
    const place = placeOf(fileOfFrame(name, sources), Number(line), Number(column), sources);
    const how = /^(?:@|load-css\()/.test(frames[index]?.[4] ?? '') ? 'imported by' : 'called from';
    return place ? { how, name: place.name, line: place.line, column: place.column } : [];
  });
}

/** Turns a Sass exception into an error with the source line and the chain of imports and calls. */
export function sassError(
  error: Sass.Exception,
  sources: SassSources,
  engine: { readonly name: string; readonly version: string },
): AssetryError {
  const { sassMessage, span } = error;
  const complaint = sassMessage.startsWith("Can't find") ? `${sassMessage} ${span.text}` : sassMessage;
  const place = placeOfSpan(span, sources);
  const owner = place && packageHolding(place.name);
  const advice =
    owner && Number.parseInt(engine.version, 10) >= 2 && !isMissingImport(complaint)
      ? `This is in the package ${owner}, which may be written for Sass 1, and ${engine.name} ${engine.version} is installed. ` +
        `If your own variables are not the cause, use a release of the package that supports this Sass, or run: npm install --save-dev ${engine.name}@1`
      : undefined;
  // A script may have imported the entry.
  const chain = [...chainOf(error, sources), ...(placeAtLine(sources.entry, 0, 0)?.chain ?? [])];
  return compileError(place && { ...place, chain }, complaint, error, advice);
}
