import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../../config/config.js';
import { isBuiltMap, PRIVATE_MAPS } from '../../config/source-maps.js';
import { removeLeftovers } from '../../support/leftovers.js';
import { entryType } from '../../support/paths.js';
import { writeAtomically, writing } from '../../support/write-atomic.js';
import { readIfPossible } from '../cache/cache.js';
import type { JobResult } from './job.js';

/** Marks a private map among a job's files. No output has a hidden name. */
const MARK = `${PRIVATE_MAPS}/`;

export function privateMapOf(output: string): string {
  return `${MARK}${output}.map`;
}

export function isPrivateMap(file: string): boolean {
  return file.startsWith(MARK);
}

/** Where one of a job's files is kept. */
export function pathOfOutput(file: string, { outDir, mapsDir }: Config['build']): string {
  return isPrivateMap(file) ? join(mapsDir, file.slice(MARK.length)) : join(outDir, file);
}

/** Writes the private maps among a build's files, and gives their paths. */
export function writePrivateMaps(files: JobResult['files'], { root, build }: Config): string[] {
  const maps = [...files]
    .filter(([file]) => isPrivateMap(file))
    .map(([file, { bytes }]) => ({ path: pathOfOutput(file, build), bytes }));
  const ignore = join(root, PRIVATE_MAPS, '.gitignore');
  if (maps.length > 0 && entryType(ignore) === null) writeAtomically(ignore, '*\n');
  for (const { path, bytes } of maps) if (!readIfPossible(path)?.equals(bytes)) writeAtomically(path, bytes);
  return maps.map(({ path }) => path).sort();
}

/** Removes the maps below a folder that are not among the `current` paths. */
export function prunePrivateMaps(folder: string, current: ReadonlySet<string>): void {
  if (entryType(folder) !== 'folder') return;
  removeLeftovers(folder);
  for (const entry of writing(folder, () => readdirSync(folder, { withFileTypes: true }))) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) prunePrivateMaps(path, current);
    else if (isBuiltMap(entry.name) && !current.has(path)) writing(path, () => rmSync(path));
  }
}
