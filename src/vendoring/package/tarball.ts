import { closeSync, createReadStream, openSync, readSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import type * as Tar from 'tar';
import { AssetryError, codeOf, isFileError, messageOf, quote } from '../../support/errors.js';
import { lazy } from '../../support/lazy.js';
import { displayPath } from '../../support/paths.js';
import { writing } from '../../support/write-atomic.js';
import { limitCounter, MAX_BYTES, tooLarge } from './limits.js';
import { type FileData, NpmPackage } from './npm-package.js';
import type { TempSpace } from './temp-space.js';

const tar = lazy<typeof Tar>(() => require('tar'));

const FILE_TYPES = new Set(['File', 'OldFile', 'ContiguousFile']);
// Allows for headers and padding, but still stops an endless archive that has nothing else.
const MAX_ARCHIVE_BYTES = MAX_BYTES * 1.25;

/**
 * Reads an npm tarball in one pass. It skips links, as npm does.
 * @throws {AssetryError} `ERR_INVALID_PACKAGE`, `ERR_UNSAFE_ARCHIVE` or `ERR_PACKAGE_TOO_LARGE`
 */
export async function readTarball(
  file: string,
  temp: TempSpace,
  origin = displayPath(file),
): Promise<NpmPackage> {
  const files = new Map<string, FileData>();
  const count = limitCounter(origin);
  const parser = new (tar().Parser)({ strict: true, brotli: false, zstd: false });
  parser.on('error', (error: unknown) => {
    throw error;
  });
  parser.on('entry', (entry: Tar.ReadEntry) => {
    const path = innerPath(entry, origin);
    if (entry.type !== 'Directory') count(entry.size);
    if (FILE_TYPES.has(entry.type) && !`/${path}`.includes('/node_modules/'))
      files.set(path, keep(entry, temp));
    entry.resume();
  });

  try {
    let total = 0;
    for await (const chunk of openArchive(file) as AsyncIterable<Buffer>) {
      total += chunk.length;
      if (total > MAX_ARCHIVE_BYTES) throw tooLarge(origin);
      parser.write(chunk);
    }
    parser.end();
  } catch (cause) {
    const isDamaged = 'tarCode' in Object(cause) || codeOf(cause)?.startsWith('Z_');
    if (!isDamaged && !isFileError(cause)) throw cause;
    const message = `${origin} cannot be read as a tarball (${messageOf(cause)}). Get it again, or make one with "npm pack".`;
    throw new AssetryError('ERR_INVALID_PACKAGE', message, { cause });
  }
  return new NpmPackage(files, origin);
}

/** Decompresses here and not in tar, so that it runs in parallel with the parser and cannot get far ahead of it. */
function openArchive(file: string): Readable {
  const fd = openSync(file, 'r');
  const magic = Buffer.alloc(2);
  readSync(fd, magic, 0, 2, 0);
  const stream = createReadStream(file, { fd, highWaterMark: 64 * 1024 });
  if (magic.readUInt16BE() !== 0x1f8b) return stream;
  return pipeline(stream, createGunzip({ chunkSize: 256 * 1024 }), () => {});
}

/** An entry's path below the archive's top folder, whatever that is called. */
function innerPath({ path, linkpath, type }: Tar.ReadEntry, origin: string): string {
  const slashed = (text: string): string => text.replaceAll('\\', '/');
  const isRooted = (text: string): boolean => /^(?:\/|[a-z]:)/i.test(text);
  const steps = slashed(path)
    .split('/')
    .filter((step) => step !== '' && step !== '.');
  const target = slashed(linkpath ?? '');
  const linked = posix.join(type === 'Link' ? '.' : posix.dirname(steps.join('/')), target);
  const linksOut = target !== '' && (isRooted(target) || linked.split('/')[0] !== steps[0]);
  if (isRooted(slashed(path)) || steps.includes('..') || linksOut) {
    throw new AssetryError(
      'ERR_UNSAFE_ARCHIVE',
      `${origin} has the entry ${quote(path)}, which leads outside the package's folder. Do not use this package.`,
    );
  }
  return steps.slice(1).join('/');
}

function keep(entry: Tar.ReadEntry, temp: TempSpace): FileData {
  if (temp.reserve(entry.size)) {
    const bytes = Buffer.allocUnsafe(entry.size);
    let filled = 0;
    entry.on('data', (chunk) => {
      filled += chunk.copy(bytes, filled);
    });
    return bytes;
  }
  const path = temp.newPath();
  const handle = writing(path, () => openSync(path, 'w'));
  entry.on('data', (chunk) => writing(path, () => writeFileSync(handle, chunk)));
  entry.on('end', () => closeSync(handle));
  return { path, size: entry.size };
}
