import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  BUILD_FORMAT,
  BUILD_MANIFEST,
  hashInName,
  holdsBuild,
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

/** Writes the missing files, then the manifest, and prunes last. So the manifest's files exist at every moment. */
export async function commit(
  lock: Lock,
  config: Config,
  { files: all, outputs, references }: JobResult,
  { force = false, prune = false, debug, inputs }: CommitOptions,
): Promise<{ written: Set<string>; pruned: string[]; privateMaps: string[] }> {
  const { outDir, sourceMaps } = config.build;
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

  const unchanged = hasBytes(path, text);
  if (!unchanged && !force) requireOwnManifest(path);
  const missing = [...files].filter(([file, { bytes }]) => !hasBytes(join(outDir, file), bytes));
  // Once maps are private, the earlier public ones go even without --prune: no page needs them, and they show the sources.
  const isObsolete = (file: string): boolean =>
    !files.has(file) && (prune || isWithdrawnMap(file, sourceMaps));
  const mayRemove = prune || (sourceMaps ?? 'public') !== 'public';
  const pruned = mayRemove ? writing(outDir, () => earlierOutputs(outDir, isObsolete)).sort() : [];

  const paths = [...files.keys()].map((file) => join(outDir, file));
  removeLeftovers(outDir, paths);
  const privateMaps = writePrivateMaps(all, config);
  await lock.write([
    ...missing.map(([file, { bytes }]) => ({ path: join(outDir, file), content: bytes })),
    ...(unchanged ? [] : [{ path, content: text }]),
    ...pruned.map((file) => ({ path: join(outDir, file), content: null })),
  ]);
  if (prune) prunePrivateMaps(config.build, new Set(privateMaps));
  return { written: new Set(missing.map(([file]) => file)), pruned, privateMaps };
}

function sorted<Value>(entries: Iterable<[string, Value]>): Record<string, Value> {
  return Object.fromEntries([...entries].sort(([a], [b]) => (a < b ? -1 : 1)));
}

function hasBytes(path: string, bytes: Buffer): boolean {
  return entryType(path) === 'file' && unless(['EACCES'], () => readFileSync(path).equals(bytes)) === true;
}

/** Web apps and other build tools also have a `manifest.json`, which must not be overwritten by accident. */
function requireOwnManifest(path: string): void {
  if (entryType(path) !== 'file' || isOwnManifest(path)) return;
  throw new AssetryError(
    'ERR_WOULD_OVERWRITE',
    `${displayPath(path)} was not written by assetry. Set "build.outDir" to another folder, or pass --force to overwrite the file.`,
  );
}

/** Only a file whose name holds the hash of its bytes counts as an output, so nothing that a person wrote or edited does. */
function earlierOutputs(outDir: string, isObsolete: (file: string) => boolean, folder = ''): string[] {
  removeLeftovers(join(outDir, folder));
  return readdirSync(join(outDir, folder), { withFileTypes: true }).flatMap((entry) => {
    const file = folder + entry.name;
    const path = join(outDir, file);
    if (entry.isDirectory())
      return entry.name.startsWith('.') || holdsBuild(path)
        ? []
        : earlierOutputs(outDir, isObsolete, `${file}/`);
    const hash = entry.isFile() && isObsolete(file) ? hashInName(entry.name) : null;
    return hash !== null && hash === contentVersion(Checksum.ofFile(path)) ? [file] : [];
  });
}
