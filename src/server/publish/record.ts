import { createReadStream, lstatSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { Checksum } from '../../descriptor/checksum.js';
import { AssetryError, codeOf, unless } from '../../support/errors.js';
import { readJsonFile } from '../../support/json-file.js';
import { displayPath, entryType } from '../../support/paths.js';
import { isRecord } from '../../support/schema.js';
import type { FileChange } from '../../support/staged-write.js';
import { CODINGS, type Coding } from '../content/codings.js';
import { unreadable } from '../content/hashed-file.js';
import { isFileName } from './published-file.js';

const RECORD_FILE = '.assetry-published.json';
const RECORD_FORMAT = 1;
const MAX_RECORD_MIB = 256;

/** What is at a path, without following a link there. */
export function typeAt(path: string): 'file' | 'folder' | 'link' | 'other' | null {
  const stats = unless(['ENOENT', 'ENOTDIR', 'ENAMETOOLONG'], () => lstatSync(path));
  if (!stats) return null;
  if (stats.isSymbolicLink()) return 'link';
  return stats.isFile() ? 'file' : stats.isDirectory() ? 'folder' : 'other';
}

/**
 * Whether what is at a path has a signature: `link TARGET`, an integrity, or a coding and the integrity of
 * the decoded bytes. A signature is thus known before compressing, and does not depend on zlib's version.
 */
export async function hasSignature(path: string, signature: string): Promise<boolean> {
  const type = typeAt(path);
  if (type !== 'file') return type === 'link' && signature === `link ${readlinkSync(path)}`;
  const coding = (Object.keys(CODINGS) as Coding[]).find((name) => signature.startsWith(`${name} `));
  const hasher = Checksum.hasher();
  try {
    if (!coding) return Checksum.ofFile(path).text === signature;
    await pipeline(createReadStream(path), CODINGS[coding].decompressor(), async (pieces) => {
      for await (const piece of pieces) hasher.update(piece as Buffer);
    });
    return `${coding} ${hasher.finish().text}` === signature;
  } catch (error) {
    // A file that does not decompress, or that this user may not read, is not ours. Other errors are real failures.
    if (/^(?:Z_(?:DATA|BUF)_ERROR|ERR__ERROR_FORMAT_\w+|EACCES)$/.test(codeOf(error) ?? '')) return false;
    throw unreadable(path, error);
  }
}

/** What `publish` has written into a folder, so that it never mistakes someone else's file for its own. */
export class PublishRecord {
  readonly folder: string;
  /** A name has several signatures while it is being replaced, since a kill may leave either content. */
  readonly #signatures = new Map<string, readonly string[]>();
  #saved: string;

  /** @throws {AssetryError} `ERR_INVALID_RECORD`, unless `force` lets a damaged record be forgotten. */
  constructor(folder: string, force: boolean) {
    this.folder = folder;
    const path = join(folder, RECORD_FILE);
    const stored =
      entryType(path) === null
        ? { format: RECORD_FORMAT, files: {} }
        : readJsonFile(path, MAX_RECORD_MIB).value;
    const files =
      isRecord(stored) && stored.format === RECORD_FORMAT && isRecord(stored.files) ? stored.files : null;
    const entries = Object.entries(files ?? {});
    const isValid = ([name, signatures]: [string, unknown]): boolean =>
      isFileName(name) &&
      Array.isArray(signatures) &&
      signatures.every((signature) => typeof signature === 'string');
    const usable = files !== null && entries.every(isValid);
    if (!usable && !force) {
      const message = `${displayPath(path)}: this record of what was published is damaged, or from a newer assetry. Restore it, or start a new one with --force.`;
      throw new AssetryError('ERR_INVALID_RECORD', message);
    }
    for (const [name, signatures] of usable ? entries : [])
      this.#signatures.set(name, signatures as string[]);
    this.#saved = usable ? this.#text() : '';
  }

  names(): string[] {
    return [...this.#signatures.keys()];
  }

  has(name: string): boolean {
    return this.#signatures.has(name);
  }

  /** Whether what is there now is what `publish` put there. */
  async owns(name: string): Promise<boolean> {
    for (const signature of this.#signatures.get(name) ?? []) {
      if (await hasSignature(join(this.folder, name), signature)) return true;
    }
    return false;
  }

  expect(name: string, signature: string): void {
    this.#signatures.set(name, [...new Set([...(this.#signatures.get(name) ?? []), signature])]);
  }

  settle(name: string, signature: string): void {
    this.#signatures.set(name, [signature]);
  }

  forget(name: string): void {
    this.#signatures.delete(name);
  }

  /** The file change that saves the record, or none if it is unchanged since the last call. */
  changes(): FileChange[] {
    const [earlier, content] = [this.#saved, this.#text()];
    this.#saved = content;
    return content === earlier ? [] : [{ path: join(this.folder, RECORD_FILE), content }];
  }

  #text(): string {
    const files = Object.fromEntries([...this.#signatures].sort(([a], [b]) => (a < b ? -1 : 1)));
    return `${JSON.stringify({ format: RECORD_FORMAT, files }, null, 2)}\n`;
  }
}
