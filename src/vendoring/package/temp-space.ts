import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { removeMatching } from '../../support/leftovers.js';
import { hasEnded, processTag } from '../../support/process-tag.js';
import { writing } from '../../support/write-atomic.js';

const MEMORY_BYTES = 32 * 1024 * 1024;

function isAbandoned(name: string): boolean {
  const tag = /^assetry-(\d+-\w+)-\w+$/.exec(name)?.[1];
  return tag !== undefined && hasEnded(tag);
}

/** Room for one command's downloads and unpacked files: some memory, then a private temporary folder. */
export class TempSpace {
  #folder: string | undefined;
  #names = 0;
  #memory = MEMORY_BYTES;

  /** Runs a job with a space that goes when the job or the process ends, or after a kill with the next job. */
  static async during<Result>(job: (temp: TempSpace) => Promise<Result>): Promise<Result> {
    removeMatching(tmpdir(), isAbandoned);
    const temp = new TempSpace();
    const clear = (): void => {
      if (temp.#folder) rmSync(temp.#folder, { recursive: true, force: true });
    };
    process.once('exit', clear);
    try {
      return await job(temp);
    } finally {
      process.off('exit', clear);
      clear();
    }
  }

  /** Whether so many more bytes may stay in memory. */
  reserve(bytes: number): boolean {
    if (bytes > this.#memory) return false;
    this.#memory -= bytes;
    return true;
  }

  /** A free path. It is a number, so that no name from an archive ever reaches the disk here. */
  newPath(): string {
    this.#folder ??= writing(tmpdir(), () => mkdtempSync(join(tmpdir(), `assetry-${processTag()}-`)));
    return join(this.#folder, String(this.#names++));
  }

  newFolder(): string {
    const folder = this.newPath();
    mkdirSync(folder);
    return folder;
  }
}
