import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';

const CACHE = join(import.meta.dirname, '../../node_modules/.cache/assetry-tarballs');

/** The path of a real package's tarball, which comes from npm the first time. `spec` names an exact version. */
export async function tarballOf(spec) {
  const file = join(CACHE, `${spec.replaceAll('/', '+')}.tgz`);
  if (existsSync(file)) return file;
  mkdirSync(CACHE, { recursive: true });
  const folder = mkdtempSync(join(CACHE, 'download-'));
  await promisify(execFile)('npm', [
    'pack',
    spec,
    '--ignore-scripts',
    '--silent',
    '--pack-destination',
    folder,
  ]);
  renameSync(join(folder, readdirSync(folder)[0]), file);
  rmSync(folder, { recursive: true });
  return file;
}
