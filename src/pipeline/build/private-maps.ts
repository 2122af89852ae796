import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { holdsBuild } from '../../config/build-manifest.js';
import type { Config } from '../../config/config.js';
import { isBuiltMap, PRIVATE_MAPS } from '../../config/source-maps.js';
import { removeLeftovers } from '../../support/leftovers.js';
import { entryType } from '../../support/paths.js';
import { writeAtomically, writing } from '../../support/write-atomic.js';
import { readIfPossible } from '../cache/cache.js';
import type { JobResult } from './job.js';

/** Among a job's files, a private map has this before its name. It cannot clash, since no output starts with a dot. */
const PRIVATE_PREFIX = `${PRIVATE_MAPS}/`;

export function privateMapOf(output: string): string {
  return `${PRIVATE_PREFIX}${output}.map`;
}

export function isPrivateMap(file: string): boolean {
  return file.startsWith(PRIVATE_PREFIX);
}

/** The place on disk of one of a job's files. */
export function pathOfOutput(file: string, { outDir, mapsDir }: Config['build']): string {
  return isPrivateMap(file) ? join(mapsDir, file.slice(PRIVATE_PREFIX.length)) : join(outDir, file);
}

/** Writes the private maps among a build's files, and returns their paths. */
export function writePrivateMaps(files: JobResult['files'], { root, build }: Config): string[] {
  const maps = [...files]
    .filter(([file]) => isPrivateMap(file))
    .map(([file, { bytes }]) => ({ path: pathOfOutput(file, build), bytes }));
  const ignore = join(root, PRIVATE_MAPS, '.gitignore');
  if (maps.length > 0 && entryType(ignore) === null) writeAtomically(ignore, '*\n');
  for (const { path, bytes } of maps) if (!readIfPossible(path)?.equals(bytes)) writeAtomically(path, bytes);
  return maps.map(({ path }) => path).sort();
}

/** Removes the private maps that are not among the `current` paths. Those of another config's build stay. */
export function prunePrivateMaps(
  { mapsDir, outDir }: Pick<Config['build'], 'mapsDir' | 'outDir'>,
  current: ReadonlySet<string>,
): void {
  if (entryType(mapsDir) !== 'folder') return;
  removeLeftovers(mapsDir);
  for (const entry of writing(mapsDir, () => readdirSync(mapsDir, { withFileTypes: true }))) {
    const path = join(mapsDir, entry.name);
    const inner = { mapsDir: path, outDir: join(outDir, entry.name) };
    if (entry.isDirectory()) {
      if (!holdsBuild(inner.outDir)) prunePrivateMaps(inner, current);
    } else if (isBuiltMap(entry.name) && !current.has(path)) writing(path, () => rmSync(path));
  }
}
