import { dirname, join } from 'node:path';
import { readJsonFile } from './json-file.js';
import { isRecord } from './schema.js';

const MAX_MIB = 32;

/** A folder and all above it, nearest first. */
export function foldersUpFrom(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...foldersUpFrom(dirname(folder))];
}

/** Where `package/path` may be installed as seen from a folder, nearest first. A leading `~` is webpack's habit. */
export function packagePlaces(specifier: string, from: string): string[] {
  if (/^[./\\]/.test(specifier)) return [];
  return foldersUpFrom(from).map((folder) => join(folder, 'node_modules', specifier.replace(/^~/, '')));
}

/** The package that a specifier starts with. */
export function packageOf(specifier: string): string {
  return specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
}

/** A JSON object from a file. Empty where there is none. */
export function readFields(path: string, warn?: (message: string) => void): Record<string, unknown> {
  const { value } = readJsonFile(path, MAX_MIB, warn);
  return isRecord(value) ? value : {};
}
