import { createHash } from 'node:crypto';
import { constants } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { Checksum } from '../../descriptor/checksum.js';
import { AssetryError, codeOf, isFileError, messageOf } from '../../support/errors.js';
import { displayPath } from '../../support/paths.js';

const PIECE_SIZE = 256 * 1024;

/** A file as it was when it was read and hashed. */
export interface HashedFile {
  readonly path: string;
  readonly size: number;
  /** In milliseconds. */
  readonly modified: number;
  /** False if that time was set afterwards, as archives and reproducible images do, so other bytes may share it. */
  readonly hasOwnTime: boolean;
  /** The sha384, which is what computed integrities use. */
  readonly digest: Checksum;
  /** The digest in the algorithm of the declared checksum. */
  readonly askedDigest: Checksum;
  /** Null for a file that is too large to hold. */
  readonly bytes: Uint8Array | null;
  /** For such a file, a digest of each piece, so that a later reading can be checked before it is sent. */
  readonly pieceDigests: readonly string[];
}

/** Turns a file system error into one that names the file and the fix. Any other error is returned as it is. */
export function unreadable(path: string, cause: unknown): unknown {
  if (!isFileError(cause)) return cause;
  if (codeOf(cause) === 'ENOENT' || codeOf(cause) === 'ENOTDIR') {
    const message = `${displayPath(path)}: this file is missing. Restore it, or remove what declares it.`;
    return new AssetryError('ERR_FILE_MISSING', message, { cause });
  }
  const message = `${displayPath(path)}: cannot be read (${messageOf(cause)}). Restore the file or its permissions.`;
  return new AssetryError('ERR_UNREADABLE', message, { cause });
}

function changed(path: string): AssetryError {
  const message = `${displayPath(path)}: changed while it was being read. Replace files by renaming, and try again.`;
  return new AssetryError('ERR_FILE_CHANGED', message);
}

async function withFile<Result>(path: string, use: (handle: FileHandle) => Promise<Result>): Promise<Result> {
  try {
    // The path has had its links resolved and checked, so a link here was put in since. O_NONBLOCK stops a named pipe from blocking.
    const handle = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    try {
      return await use(handle);
    } finally {
      await handle.close();
    }
  } catch (cause) {
    throw unreadable(path, cause);
  }
}

/** As much of `buffer` as the file has from `position` on. */
async function fill(handle: FileHandle, buffer: Buffer, position: number): Promise<Buffer> {
  let filled = 0;
  while (filled < buffer.length) {
    const { bytesRead } = await handle.read(buffer, filled, buffer.length - filled, position + filled);
    if (bytesRead === 0) break;
    filled += bytesRead;
  }
  return buffer.subarray(0, filled);
}

function digestOf(piece: Uint8Array): string {
  return createHash('sha256').update(piece).digest('base64');
}

/**
 * Reads and hashes a file, and holds its bytes if they are no more than `holdUpTo`.
 * @throws {AssetryError} `ERR_FILE_MISSING` or `ERR_UNREADABLE`
 */
export function readHashedFile(
  path: string,
  algorithm: string | null,
  holdUpTo: number,
): Promise<HashedFile> {
  return withFile(path, async (handle) => {
    const stats = await handle.stat();
    if (!stats.isFile())
      throw new AssetryError('ERR_UNREADABLE', `${displayPath(path)}: is not a file. Restore the file.`);
    const holds = stats.size <= holdUpTo;
    // A buffer from Node's pool would keep all of the pool's block alive.
    const buffer = Buffer.allocUnsafeSlow(holds ? stats.size : Math.min(stats.size, PIECE_SIZE));
    const hasher = Checksum.hasher();
    const asked = algorithm === null ? null : Checksum.hasher(algorithm);
    const pieceDigests: string[] = [];
    let size = 0;
    while (size < stats.size) {
      const from = holds ? size : 0;
      const room = buffer.subarray(from, from + Math.min(PIECE_SIZE, stats.size - size));
      const piece = await fill(handle, room, size);
      hasher.update(piece);
      asked?.update(piece);
      if (!holds) pieceDigests.push(digestOf(piece));
      size += piece.length;
      if (piece.length < room.length) break;
    }
    const digest = hasher.finish();
    const bytes = holds ? buffer.subarray(0, size) : null;
    return {
      path,
      size,
      modified: stats.mtimeMs,
      hasOwnTime: Math.abs(stats.ctimeMs - stats.mtimeMs) < 2000,
      digest,
      askedDigest: asked?.finish() ?? digest,
      bytes,
      pieceDigests,
    };
  });
}

/**
 * The bytes from `start` up to `end`, exactly as they were first read. No handle is held between
 * pieces, so a reader that stalls or is dropped cannot leak one.
 * @throws {AssetryError} `ERR_FILE_CHANGED` in place of the first piece that differs.
 */
export async function* piecesOf(
  content: HashedFile,
  start = 0,
  end = content.size,
): AsyncGenerator<Uint8Array> {
  const { path, size, bytes, pieceDigests } = content;
  if (bytes) {
    yield bytes.subarray(start, end);
    return;
  }
  for (let position = start - (start % PIECE_SIZE); position < end; position += PIECE_SIZE) {
    const room = Buffer.allocUnsafeSlow(Math.min(PIECE_SIZE, size - position));
    const piece = await withFile(path, (handle) => fill(handle, room, position));
    if (digestOf(piece) !== pieceDigests[position / PIECE_SIZE]) throw changed(path);
    yield piece.subarray(Math.max(start - position, 0), end - position);
  }
}
