import { readdirSync, readFileSync, rmdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import {
  BUILD_FORMAT,
  BUILD_MANIFEST,
  hashInName,
  type StoredBuildManifest,
} from '../../config/build-manifest.js';
import { contentVersion } from '../../config/project.js';
import { Checksum } from '../../descriptor/checksum.js';
import { AssetryError } from '../../support/errors.js';
import { isTemporary } from '../../support/leftovers.js';
import { readFields } from '../../support/node-packages.js';
import { displayPath, listFolder } from '../../support/paths.js';
import { writeAtomically, writeFailed } from '../../support/write-atomic.js';
import type { JobResult } from './job.js';

function holds(path: string, bytes: Buffer): boolean {
  try {
    return readFileSync(path).equals(bytes);
  } catch {
    return false;
  }
}

function sorted<Value>(entries: Iterable<[string, Value]>): Record<string, Value> {
  return Object.fromEntries([...entries].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/**
 * Writes what is not there yet, and the manifest last: until then the site runs on the last build.
 * @returns The files that were written.
 */
export function commit(outDir: string, { files, outputs }: JobResult, force: boolean): Set<string> {
  const manifest: StoredBuildManifest = {
    format: BUILD_FORMAT,
    files: sorted([...files].map(([file, { checksum }]) => [file, checksum.text])),
    outputs: sorted(outputs),
  };
  const path = join(outDir, BUILD_MANIFEST);
  const text = Buffer.from(`${JSON.stringify(manifest, null, 2)}\n`);
  const unchanged = holds(path, text);
  if (!unchanged && !force) requireOwnManifest(path);

  const written = new Set<string>();
  for (const [file, { bytes }] of files) {
    if (holds(join(outDir, file), bytes)) continue;
    writeAtomically(join(outDir, file), bytes);
    written.add(file);
  }
  if (!unchanged) writeAtomically(path, text);
  return written;
}

/** A web app's manifest and other tools' have the same name. A damaged one is ours to replace. */
function requireOwnManifest(path: string): void {
  const fields = Object.keys(readFields(path));
  if (fields.length === 0 || fields.includes('format') || fields.includes('outputs')) return;
  throw new AssetryError(
    'ERR_WOULD_OVERWRITE',
    `${displayPath(path)} was not written by assetry. Set "build.outDir" to another folder, or replace it with --force.`,
  );
}

/**
 * Removes earlier outputs. A file counts as one only if its name holds the hash of its bytes, which
 * is true of nothing that a person wrote or changed.
 * @returns The files that were removed.
 */
export function prune(outDir: string, keep: JobResult['files'], folder = ''): string[] {
  return readdirSync(join(outDir, folder), { withFileTypes: true }).flatMap((entry) => {
    const file = folder + entry.name;
    const path = join(outDir, file);
    try {
      if (entry.isDirectory() && !entry.name.startsWith('.')) {
        const removed = prune(outDir, keep, `${file}/`);
        if (removed.length > 0 && listFolder(path).length === 0) rmdirSync(path);
        return removed;
      }
      if (!entry.isFile() || keep.has(file)) return [];
      // What a killed build was writing. No other writes now, since this one holds the lock.
      if (isTemporary(entry.name)) rmSync(path);
      const hash = hashInName(entry.name);
      if (hash === null || hash !== contentVersion(Checksum.ofFile(path))) return [];
      rmSync(path);
      return [file];
    } catch (error) {
      throw error instanceof AssetryError ? error : writeFailed(path, error);
    }
  });
}
