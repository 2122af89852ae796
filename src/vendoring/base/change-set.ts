import { isDeepStrictEqual } from 'node:util';
import { Checksum } from '../../descriptor/checksum.js';
import { MAX_DESCRIPTOR_MIB } from '../../descriptor/parse.js';
import { AssetryError, listOf } from '../../support/errors.js';
import { displayPath, entryType } from '../../support/paths.js';
import type { FileData } from '../package/npm-package.js';
import { commit } from './commit.js';
import { type DescriptorJson, isSealed, readDescriptorFile } from './seal.js';

/** What a command means to do to a base. Nothing happens until `apply`, and then all of it or none. */
export class ChangeSet {
  readonly #steps = new Map<string, FileData | null>();
  readonly #handMade = new Set<string>();

  constructor(
    readonly base: string,
    readonly force: boolean,
  ) {}

  get count(): number {
    return this.#steps.size;
  }

  writeFile(path: string, content: FileData, checksum: Checksum): void {
    if (entryType(path) !== null && hasBytes(path, checksum)) return;
    if (entryType(path) !== null) this.#handMade.add(path);
    this.#steps.set(path, content);
  }

  /** @param mayReplace Whether an unedited file of a command's that is there may go. */
  writeDescriptor(path: string, fields: DescriptorJson, mayReplace = true): void {
    if (entryType(path) !== null) {
      const json = readDescriptorFile(path);
      if (isDeepStrictEqual(json.value, fields)) return;
      if (!mayReplace || !isSealed(json)) this.#handMade.add(path);
    }
    const bytes = Buffer.from(`${JSON.stringify(fields, null, 2)}\n`);
    if (bytes.length > MAX_DESCRIPTOR_MIB * 1024 * 1024) {
      throw new AssetryError(
        'ERR_PACKAGE_TOO_LARGE',
        `${displayPath(path)} would list so many files that it passes the limit of ${MAX_DESCRIPTOR_MIB} MiB for a descriptor. Pick fewer with --file or --include.`,
      );
    }
    this.#steps.set(path, bytes);
  }

  removeFile(path: string, checksum: Checksum | null): void {
    if (entryType(path) !== 'file') return;
    if (!checksum || !hasBytes(path, checksum)) this.#handMade.add(path);
    this.#steps.set(path, null);
  }

  removeDescriptor(path: string): void {
    if (!isSealed(readDescriptorFile(path))) this.#handMade.add(path);
    this.#steps.set(path, null);
  }

  /** @throws {AssetryError} `ERR_WOULD_OVERWRITE` */
  check(): void {
    if (this.#handMade.size > 0 && !this.force) {
      const [it, holds] = this.#handMade.size > 1 ? ['them', 'hold'] : ['it', 'holds'];
      throw new AssetryError(
        'ERR_WOULD_OVERWRITE',
        `${listOf([...this.#handMade].map(displayPath), 5)} ${holds} what this command did not write, so nothing was changed. Move ${it} away, or add --force to lose ${it}.`,
      );
    }
  }

  /** Takes the steps in the order in which they were given. @throws {AssetryError} `ERR_WOULD_OVERWRITE` or `ERR_WRITE_FAILED` */
  apply(): void {
    this.check();
    if (this.#steps.size > 0) commit(this.base, this.#steps);
  }
}

function hasBytes(path: string, checksum: Checksum): boolean {
  return (
    entryType(path) === 'file' && checksum.agreesWith(Checksum.ofFile(path, checksum.algorithm)) === true
  );
}
