import { chmodSync, constants, copyFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { Checksum } from '../../descriptor/checksum.js';
import { MAX_DESCRIPTOR_MIB } from '../../descriptor/parse.js';
import { AssetryError, listOf } from '../../support/errors.js';
import { removeLeftovers } from '../../support/leftovers.js';
import type { Lock } from '../../support/lock.js';
import { displayPath, entryType } from '../../support/paths.js';
import type { FileChange } from '../../support/staged-write.js';
import type { FileData } from '../package/npm-package.js';
import type { Bases } from './bases.js';
import { type DescriptorJson, isSealed, MAX_DESCRIPTOR_BYTES, readDescriptorFile } from './seal.js';

/** The planned changes to a base. Nothing is written until `apply`, which writes all of them or none. */
export class ChangeSet {
  /** The descriptors that are to be written. */
  readonly descriptors = new Set<string>();
  readonly #steps = new Map<string, FileChange['content']>();
  readonly #sizes = new Map<string, number>();
  readonly #considered: string[] = [];
  readonly #userFiles = new Set<string>();

  constructor(
    /** The bases as they were read under the lock. */
    readonly bases: Bases,
    readonly lock: Lock,
    /** Whether files that the user wrote or edited may be overwritten and removed. */
    readonly force: boolean,
  ) {}

  get count(): number {
    return this.#steps.size;
  }

  /** What `apply` writes. A file that is there already does not count. */
  get written(): { readonly files: number; readonly bytes: number } {
    return { files: this.#sizes.size, bytes: [...this.#sizes.values()].reduce((sum, size) => sum + size, 0) };
  }

  writeFile(path: string, data: FileData, checksum: Checksum): void {
    this.#considered.push(path);
    if (hasChecksum(path, checksum)) return;
    if (entryType(path) !== null) this.#userFiles.add(path);
    this.#steps.set(path, Buffer.isBuffer(data) ? data : (staged) => copy(data.path, staged));
    this.#sizes.set(path, Buffer.isBuffer(data) ? data.length : data.size);
  }

  /** @param mayReplace Whether to overwrite a descriptor that a command wrote and nobody has edited. */
  writeDescriptor(path: string, fields: DescriptorJson, mayReplace = true): void {
    this.#considered.push(path);
    if (entryType(path) !== null) {
      const json = readDescriptorFile(path);
      if (isDeepStrictEqual(json.value, fields)) return;
      if (!mayReplace || !isSealed(json)) this.#userFiles.add(path);
    }
    const bytes = Buffer.from(`${JSON.stringify(fields, null, 2)}\n`);
    if (bytes.length > MAX_DESCRIPTOR_BYTES) {
      throw new AssetryError(
        'ERR_PACKAGE_TOO_LARGE',
        `${displayPath(path)} would list so many files that it exceeds the limit of ${MAX_DESCRIPTOR_MIB} MiB for a descriptor. Pick fewer with --file or --include.`,
      );
    }
    this.#steps.set(path, bytes);
    this.#sizes.set(path, bytes.length);
    this.descriptors.add(path);
  }

  removeFile(path: string, checksum: Checksum | null): void {
    if (entryType(path) !== 'file') return;
    if (!checksum || !hasChecksum(path, checksum)) this.#userFiles.add(path);
    this.#steps.set(path, null);
  }

  removeDescriptor(path: string): void {
    if (!isSealed(readDescriptorFile(path))) this.#userFiles.add(path);
    this.#steps.set(path, null);
  }

  /** @throws {AssetryError} `ERR_WOULD_OVERWRITE` */
  check(): void {
    if (this.#userFiles.size > 0 && !this.force) {
      const [it, has] = this.#userFiles.size > 1 ? ['them', 'have'] : ['it', 'has'];
      throw new AssetryError(
        'ERR_WOULD_OVERWRITE',
        `${listOf([...this.#userFiles].map(displayPath), 5)} ${has} content that this command did not write, so nothing was changed. Move ${it}, or pass --force to discard ${it}.`,
      );
    }
  }

  /**
   * Writes the changes in the order in which they were planned.
   * @throws {AssetryError} `ERR_WOULD_OVERWRITE` or `ERR_WRITE_FAILED`
   */
  apply(verify?: () => void): Promise<void> {
    this.check();
    removeLeftovers(dirname(this.bases.base), [...this.#steps.keys(), ...this.#considered]);
    return this.lock.write(
      [...this.#steps].map(([path, content]) => ({ path, content })),
      verify,
    );
  }
}

function copy(from: string, to: string): void {
  copyFileSync(from, to, constants.COPYFILE_FICLONE);
  chmodSync(to, 0o644);
}

export function hasChecksum(path: string, checksum: Checksum): boolean {
  return (
    entryType(path) === 'file' && checksum.agreesWith(Checksum.ofFile(path, checksum.algorithm)) === true
  );
}
