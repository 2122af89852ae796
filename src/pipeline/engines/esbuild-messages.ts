import type * as Esbuild from 'esbuild';
import { AssetryError } from '../../support/errors.js';
import { printable } from '../text/excerpt.js';
import { compileError, locationOf } from '../text/location.js';
import { type Place, placeAtLine, type Step } from '../text/place.js';
import type { TracedText } from '../text/traced-text.js';

/** What our own plugin throws is no mistake in a source, and is passed on as it is. */
export const PLUGIN_NAME = 'assetry';

/** A file that esbuild names: its traced text where it was handed over, else its path. */
type FileFinder = (file: string) => TracedText | string;

/** The absolute paths of what imports a file that esbuild names, nearest first, ending at a listed source. */
type ImporterFinder = (file: string) => readonly string[];

function placeOf({ file, line, column, lineText }: Esbuild.Location, find: FileFinder): Place | null {
  // esbuild counts bytes.
  const characters = Buffer.from(lineText).toString('utf8', 0, column).length;
  const text = find(file);
  return typeof text === 'string'
    ? { name: text, line, column: characters + 1, lineText, chain: [] }
    : placeAtLine(text, line - 1, characters);
}

export function esbuildWarning({ location, text }: Esbuild.Message, find: FileFinder): string {
  return location ? `${locationOf(placeOf(location, find))}: ${text}` : text;
}

/** Null where esbuild refuses the sources or its options, for callers whose next step will say why. */
export async function unlessRefused<Result>(build: Promise<Result>): Promise<Result | null> {
  try {
    return await build;
  } catch (error) {
    if ((error as Partial<Esbuild.BuildFailure>).errors?.length) return null;
    throw error;
  }
}

/** esbuild's failure as an error that names the places in the sources. */
export function esbuildError(error: unknown, find: FileFinder, importersOf?: ImporterFinder): unknown {
  const { errors } = error as Partial<Esbuild.BuildFailure>;
  if (!errors?.length) return error;
  const own = errors.find(
    ({ detail, pluginName }) => detail instanceof AssetryError || (pluginName === PLUGIN_NAME && detail),
  );
  if (own) return own.detail;
  if (
    errors.every(({ location, detail, pluginName }) => !location || (detail instanceof Error && !pluginName))
  ) {
    const message = `esbuild refuses its options: ${errors[0]?.text}. Correct the filter's options.`;
    return new AssetryError('ERR_INVALID_FILTER', message, { cause: error });
  }
  const lines = errors.slice(0, 10).map(({ location, text }) => {
    if (!location) return printable(text);
    const place = placeOf(location, find);
    const importers = (importersOf?.(location.file) ?? []).map(
      (name): Step => ({ how: 'imported by', name }),
    );
    return compileError(place && { ...place, chain: [...place.chain, ...importers] }, text).message;
  });
  return new AssetryError('ERR_COMPILE_FAILED', lines.join('\n'), { cause: error });
}
