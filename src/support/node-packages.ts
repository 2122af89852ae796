import { dirname, join } from 'node:path';
import { readJsonFile } from './json-file.js';
import { isRecord } from './schema.js';

const MAX_MIB = 32;

/** A folder and all above it, nearest first. */
export function foldersUpFrom(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...foldersUpFrom(dirname(folder))];
}

/** The paths where `package/path` may be installed, nearest to `from` first. webpack's leading `~` is ignored. */
export function packagePlaces(specifier: string, from: string): string[] {
  if (/^[./\\]/.test(specifier)) return [];
  return foldersUpFrom(from).map((folder) => join(folder, 'node_modules', specifier.replace(/^~/, '')));
}

/** The package that a specifier starts with. */
export function packageOf(specifier: string): string {
  return specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
}

/** The object in a JSON file. Empty if the file is missing, invalid or holds no object. */
export function readFields(path: string, warn?: (message: string) => void): Record<string, unknown> {
  const { value } = readJsonFile(path, MAX_MIB, warn);
  return isRecord(value) ? value : {};
}
