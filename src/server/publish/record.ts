import { createReadStream, lstatSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { Checksum } from '../../descriptor/checksum.js';
import { AssetryError } from '../../support/errors.js';
import { readJsonFile } from '../../support/json-file.js';
import { displayPath, entryType } from '../../support/paths.js';
import { isRecord } from '../../support/schema.js';
import { writeAtomically } from '../../support/write-atomic.js';
import { CODINGS, type Coding } from '../content/codings.js';
import { isFileName } from './published-file.js';

const RECORD_FILE = '.assetry-published.json';
const RECORD_FORMAT = 1;
const MAX_RECORD_MIB = 256;

/** What is at a path, without following a link there. */
export function typeAt(path: string): 'file' | 'folder' | 'link' | 'other' | null {
  try {
    const stats = lstatSync(path);
    return stats.isSymbolicLink()
      ? 'link'
      : stats.isFile()
        ? 'file'
        : stats.isDirectory()
          ? 'folder'
          : 'other';
  } catch {
    return null;
  }
}

/**
 * Whether what is at a path has a mark: `link TARGET`, an integrity, or a coding and the integrity of
 * the decoded bytes. So a mark is known before anything is compressed, whatever zlib's version.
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
  } catch {
    return false;
  }
}

/** What `publish` has written into a folder, so that it never takes a person's file for its own. */
export class PublishRecord {
  readonly folder: string;
  /** A name has several marks while it is being replaced, since a kill may leave either content. */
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

  save(): void {
    const text = this.#text();
    if (text !== this.#saved) writeAtomically(join(this.folder, RECORD_FILE), text);
    this.#saved = text;
  }

  #text(): string {
    const files = Object.fromEntries([...this.#signatures].sort(([a], [b]) => (a < b ? -1 : 1)));
    return `${JSON.stringify({ format: RECORD_FORMAT, files }, null, 2)}\n`;
  }
}
