import { isAbsolute } from 'node:path';
import { AssetryError, codeOf, isFileError } from '../../support/errors.js';
import { displayPath } from '../../support/paths.js';
import type { TracedText } from './traced-text.js';

export function displayName(name: string): string {
  return isAbsolute(name) ? displayPath(name) : name;
}

/** `file:line:column`, where both count from 1. */
export function formatLocation(name: string, line: number, column: number): string {
  return `${displayName(name)}:${line}:${column}`;
}

/** Where the text at an offset was written. Text that a step added counts as the end of what precedes it. */
export function locationAt(text: TracedText, offset: number): string {
  let origin = text.trace(offset);
  for (let back = offset - 1; !origin && back >= 0; back--) origin = text.trace(back);
  if (!origin) return 'generated code';
  const { line, column } = origin.source.positionAt(origin.offset);
  return formatLocation(origin.source.name, line + 1, column + 1);
}

/** The same for a line and column of the text, which count from 0. */
export function locationAtLine(text: TracedText, line: number, column: number): string {
  return locationAt(text, text.offsetAt(line, column));
}

export function errorAt(code: string, text: TracedText, offset: number, message: string): AssetryError {
  return new AssetryError(code, `${locationAt(text, offset)}: ${message}`);
}

const MISSING_PACKAGE = /^Could not resolve "[^./]|^Can't find stylesheet.*["'][~@\w][^"']*\//s;
const INSTALL_IT =
  'Correct the name, or install its package with npm. A module from "assetry add" must be in the bundle\'s "js" instead.';

/** For engines that complain with a plain `Error`: false for a bug in their code, or a fault of the system. */
export function isComplaint(error: unknown): error is Error {
  const isPlain = ['Error', 'CssSyntaxError'].includes((error as Error | null)?.name ?? '');
  return isPlain && (codeOf(error) === undefined || isFileError(error));
}

/** A compiler's complaint. It ends with a fix, as the compiler's own words may not. */
export function compileError(location: string, complaint: string, cause?: unknown): AssetryError {
  const fix = MISSING_PACKAGE.test(complaint) ? INSTALL_IT : 'Correct the source at this place.';
  const sentence = complaint.trim().replace(/(?<![.?!])$/, '.');
  return new AssetryError('ERR_COMPILE_FAILED', `${location}: ${sentence} ${fix}`, { cause });
}
