import type { JsonFile } from '../support/json-file.js';
import { positionFinder } from '../support/json-position.js';
import { displayPath } from '../support/paths.js';
import type { Problem } from '../support/problem.js';
import type { Finding } from './report.js';

/** A file's problems with their lines, top to bottom. */
export function findingsIn(json: JsonFile, problems: readonly Problem[]): Finding[] {
  if (problems.length === 0) return [];
  const find = positionFinder(json);
  const file = displayPath(json.path);
  return problems
    .map(({ at, severity, code, message }) => ({ file, ...find(at), severity, code, message }))
    .sort((a, b) => a.line - b.line || a.column - b.column);
}

/** An error about a file or folder as a whole. */
export function findingAbout(path: string, code: string, message: string): Finding {
  return { file: displayPath(path), line: 1, column: 1, severity: 'error', code, message };
}
