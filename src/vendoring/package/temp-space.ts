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

  /** Runs a job, and deletes its files when the job or the process ends. The next job deletes those of a killed run. */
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

  /** Reserves memory. Returns false if there is not enough left, and the caller must then use a file. */
  reserve(bytes: number): boolean {
    if (bytes > this.#memory) return false;
    this.#memory -= bytes;
    return true;
  }

  /** An unused path. Its name is a number, so no name from an archive reaches the disk here. */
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
