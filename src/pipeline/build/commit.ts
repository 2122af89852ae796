import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  BUILD_FORMAT,
  BUILD_MANIFEST,
  hashInName,
  isOwnManifest,
  type StoredBuildManifest,
} from '../../config/build-manifest.js';
import type { Config } from '../../config/config.js';
import { contentVersion } from '../../config/project.js';
import { isWithdrawnMap } from '../../config/source-maps.js';
import { Checksum } from '../../descriptor/checksum.js';
import { AssetryError, unless } from '../../support/errors.js';
import { removeLeftovers } from '../../support/leftovers.js';
import type { Lock } from '../../support/lock.js';
import { displayPath, entryType } from '../../support/paths.js';
import { writing } from '../../support/write-atomic.js';
import type { JobResult } from './job.js';
import { isPrivateMap, prunePrivateMaps, writePrivateMaps } from './private-maps.js';

type CommitOptions = Partial<Record<'force' | 'prune' | 'debug', boolean>> &
  Pick<StoredBuildManifest, 'inputs'>;

/** Writes what is not there yet, then the manifest, and prunes last: the site always has a whole build. */
export async function commit(
  lock: Lock,
  config: Config,
  { files: all, outputs, references }: JobResult,
  { force = false, prune = false, debug, inputs }: CommitOptions,
): Promise<{ written: Set<string>; pruned: string[]; privateMaps: string[] }> {
  const { outDir, mapsDir, sourceMaps } = config.build;
  const files = new Map([...all].filter(([file]) => !isPrivateMap(file)));
  const manifest: StoredBuildManifest = {
    format: BUILD_FORMAT,
    files: sorted([...files].map(([file, { checksum }]) => [file, checksum.text])),
    outputs: sorted(outputs),
    references: sorted(references),
    ...(debug && { debug: true }),
    ...(inputs && { inputs }),
  };
  const path = join(outDir, BUILD_MANIFEST);
  const text = Buffer.from(`${JSON.stringify(manifest, null, 2)}\n`);

  const unchanged = holds(path, text);
  if (!unchanged && !force) requireOwnManifest(path);
  const missing = [...files].filter(([file, { bytes }]) => !holds(join(outDir, file), bytes));
  // Earlier public maps do not wait for --prune: no page needs them, and they show the sources.
  const goes = (file: string): boolean => !files.has(file) && (prune || isWithdrawnMap(file, sourceMaps));
  const removes = prune || (sourceMaps ?? 'public') !== 'public';
  const pruned = removes ? writing(outDir, () => earlierOutputs(outDir, goes)).sort() : [];

  const paths = [...files.keys()].map((file) => join(outDir, file));
  removeLeftovers(outDir, paths);
  const privateMaps = writePrivateMaps(all, config);
  await lock.write([
    ...missing.map(([file, { bytes }]) => ({ path: join(outDir, file), content: bytes })),
    ...(unchanged ? [] : [{ path, content: text }]),
    ...pruned.map((file) => ({ path: join(outDir, file), content: null })),
  ]);
  if (prune) prunePrivateMaps(mapsDir, new Set(privateMaps));
  return { written: new Set(missing.map(([file]) => file)), pruned, privateMaps };
}

function sorted<Value>(entries: Iterable<[string, Value]>): Record<string, Value> {
  return Object.fromEntries([...entries].sort(([a], [b]) => (a < b ? -1 : 1)));
}

function holds(path: string, bytes: Buffer): boolean {
  return entryType(path) === 'file' && unless(['EACCES'], () => readFileSync(path).equals(bytes)) === true;
}

/** A web app's manifest and other tools' have the same name. */
function requireOwnManifest(path: string): void {
  if (entryType(path) !== 'file' || isOwnManifest(path)) return;
  throw new AssetryError(
    'ERR_WOULD_OVERWRITE',
    `${displayPath(path)} was not written by assetry. Set "build.outDir" to another folder, or replace it with --force.`,
  );
}

/** A file counts only if its name holds the hash of its bytes, which is true of nothing that a person wrote or changed. */
function earlierOutputs(outDir: string, goes: (file: string) => boolean, folder = ''): string[] {
  removeLeftovers(join(outDir, folder));
  return readdirSync(join(outDir, folder), { withFileTypes: true }).flatMap((entry) => {
    const file = folder + entry.name;
    const path = join(outDir, file);
    if (entry.isDirectory() && !entry.name.startsWith('.')) return earlierOutputs(outDir, goes, `${file}/`);
    const hash = entry.isFile() && goes(file) ? hashInName(entry.name) : null;
    return hash !== null && hash === contentVersion(Checksum.ofFile(path)) ? [file] : [];
  });
}
