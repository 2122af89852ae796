import type * as Esbuild from 'esbuild';
import { AssetryError } from '../../support/errors.js';
import { printable } from '../text/excerpt.js';
import { compileError, locationOf } from '../text/location.js';
import { type Place, placeAtLine, type Step } from '../text/place.js';
import type { TracedText } from '../text/traced-text.js';

/** The name of assetry's esbuild plugin. Its errors are rethrown unchanged, since they are not errors in a source. */
export const PLUGIN_NAME = 'assetry';

/** Finds a file that esbuild names. Returns its text if assetry supplied that, and otherwise its path. */
type FileFinder = (file: string) => TracedText | string;

/** The absolute paths of a file's importers, from the nearest one to the bundle's own source. */
type ImporterFinder = (file: string) => readonly string[];

function placeOf({ file, line, column, lineText }: Esbuild.Location, find: FileFinder): Place | null {
  // esbuild counts columns in bytes.
  const characters = Buffer.from(lineText).toString('utf8', 0, column).length;
  const text = find(file);
  return typeof text === 'string'
    ? { name: text, line, column: characters + 1, lineText, chain: [] }
    : placeAtLine(text, line - 1, characters);
}

export function esbuildWarning({ location, text }: Esbuild.Message, find: FileFinder): string {
  return location ? `${locationOf(placeOf(location, find))}: ${text}` : text;
}

/** Null if esbuild reports errors in the sources or options. For callers whose next step reports the same errors. */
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
