import { statSync } from 'node:fs';
import { join } from 'node:path';
import {
  BUILD_MANIFEST,
  type BuildManifest,
  hashInName,
  readBuildManifest,
} from '../../config/build-manifest.js';
import type { Project } from '../../config/project.js';
import { isWithdrawnMap } from '../../config/source-maps.js';
import type { Checksum } from '../../descriptor/checksum.js';
import { AssetryError } from '../../support/errors.js';
import { stampOf } from '../../support/file-stamp.js';
import { displayPath, entryType } from '../../support/paths.js';
import { type PublicFile, plainFile } from './public-file.js';

/** The files of the last build, and those of earlier builds that cached pages may still name. */
export class BuildFolder {
  readonly #project: Project;
  #files: ReadonlyMap<string, Checksum> = new Map();
  #outputs: BuildManifest['outputs'] = new Map();
  #fault: AssetryError | null = null;
  #stamp = '';

  constructor(project: Project) {
    this.#project = project;
  }

  get folder(): string {
    return this.#project.inRelease(this.#project.config.build.outDir);
  }

  /** @throws {AssetryError} `ERR_INVALID_MANIFEST` */
  currentNames(): string[] {
    this.#refresh();
    if (this.#fault) throw this.#fault;
    return [...this.#files.keys()];
  }

  /** Whether a path inside the folder is never public, whatever is there. */
  withholds(name: string): boolean {
    return (
      name.toLowerCase() === BUILD_MANIFEST || isWithdrawnMap(name, this.#project.config.build.sourceMaps)
    );
  }

  /** The output at a path inside the folder. */
  find(name: string): PublicFile | null {
    if (this.withholds(name)) return null;
    this.#refresh();
    const found = this.#project.namespaceFile({ dir: this.#project.config.build.outDir }, name);
    const path = join(this.folder, name);
    // One that the manifest lists is ours even while it is missing, so that its absence is reported.
    if (found === null && !(this.#files.has(name) && entryType(path) === null)) return null;
    const checksum = this.#files.get(name) ?? null;
    const origin = displayPath(join(this.folder, BUILD_MANIFEST));
    if (checksum) return { ...plainFile(path), checksum, origin, immutable: true };
    const hash = hashInName(name);
    return hash ? { ...plainFile(path), hashInName: hash, immutable: true, fault: this.#fault } : null;
  }

  /** The last build's service worker, as its fixed URL gives it. */
  serviceWorker(): PublicFile | null {
    this.#refresh();
    const [output] = this.#outputs.get(this.#project.config.build.serviceWorker?.key ?? '') ?? [];
    const file = output && this.find(output.file);
    return file ? { ...file, immutable: false, isServiceWorker: true } : null;
  }

  // The project keeps its manifest until it reloads, but other processes may already name a newer build.
  #refresh(): void {
    const path = join(this.folder, BUILD_MANIFEST);
    const stamp = entryType(path) === null ? '' : `${stampOf(statSync(path))} ${path}`;
    if (stamp === this.#stamp) return;
    this.#files = new Map();
    this.#outputs = new Map();
    this.#fault = null;
    try {
      const manifest = readBuildManifest(this.folder);
      this.#files = manifest?.files ?? this.#files;
      this.#outputs = manifest?.outputs ?? this.#outputs;
    } catch (error) {
      if (!(error instanceof AssetryError)) throw error;
      this.#fault = error;
    }
    // Last, so that after an unexpected error the next request reads again.
    this.#stamp = stamp;
  }
}
