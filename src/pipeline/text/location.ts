import type { AssetryErrorCode } from '../../support/error-codes.js';
import { AssetryError, codeOf, isFileError } from '../../support/errors.js';
import { adviceFor } from './advice.js';
import { excerpt, printable } from './excerpt.js';
import { displayName, type Place, placeAt, type Step } from './place.js';
import type { TracedText } from './traced-text.js';

export { displayName };

const MOST_STEPS = 20;
const LONGEST_COMPLAINT = 600;

/** `file:line:column`, where both count from 1. */
export function formatLocation(name: string, line: number, column: number): string {
  return `${displayName(name)}:${line}:${column}`;
}

export function locationOf(place: Place | null): string {
  return place ? formatLocation(place.name, place.line, place.column) : 'generated code';
}

/** The `file:line:column` in the original source of an offset in a text. */
export function locationAt(text: TracedText, offset: number): string {
  return locationOf(placeAt(text, offset));
}

function describeStep({ how, name, line, column = 1 }: Step): string {
  return printable(`${how} ${line === undefined ? displayName(name) : formatLocation(name, line, column)}`);
}

/** `file:line:column: message`, followed by the source line and the chain of importers, indented. */
function describe(place: Place | null, message: string): string {
  const shown = place?.lineText === undefined ? [] : excerpt(place.lineText, place.line, place.column);
  const steps = (place?.chain ?? []).map(describeStep);
  const surplus = steps.length - MOST_STEPS;
  if (surplus > 1) steps.splice(MOST_STEPS / 2, surplus, `… ${surplus} more`);
  return [printable(`${locationOf(place)}: ${message}`), ...shown, ...steps].join('\n  ');
}

export function errorAt(
  code: AssetryErrorCode,
  text: TracedText,
  offset: number,
  message: string,
): AssetryError {
  return new AssetryError(code, describe(placeAt(text, offset), message));
}

/**
 * Whether an engine's error is about its input. False for a bug in the engine, such as a TypeError, or a system
 * failure.
 */
export function isComplaint(error: unknown): error is Error {
  const isPlain = ['Error', 'CssSyntaxError'].includes((error as Error | null)?.name ?? '');
  return isPlain && (codeOf(error) === undefined || isFileError(error));
}

/**
 * The error for a compiler's message. It ends with a fix, which the compiler's own message may lack.
 * @param where With a string instead of a `Place`, no source line is shown.
 */
export function compileError(
  where: Place | string | null,
  complaint: string,
  cause?: unknown,
  advice?: string,
): AssetryError {
  // A complaint may quote a whole minified line.
  const cut = complaint.length > LONGEST_COMPLAINT ? `${complaint.slice(0, LONGEST_COMPLAINT)}…` : complaint;
  const sentence = cut
    .trim()
    .replace(/\s*\n\s*/g, ' ')
    .replace(/(?<![.?!…])$/, '.');
  const isText = typeof where === 'string';
  const message = `${sentence} ${advice ?? adviceFor(isText ? where : (where?.name ?? ''), complaint)}`;
  const text = isText ? printable(`${where}: ${message}`) : describe(where, message);
  return new AssetryError('ERR_COMPILE_FAILED', text, { cause });
}
