import { BUILD_MANIFEST } from '../../config/build-manifest.js';
import type { Project } from '../../config/project.js';
import { isLocalUrl, pathOfUrl } from '../../descriptor/url.js';
import { pathWithin, realPath } from '../../support/paths.js';
import { BuildFolder } from './build-folder.js';
import { below, type PublicFile, plainFile } from './public-file.js';

interface Mount {
  /** Decoded, without a last slash. */
  readonly url: string;
  readonly dir: string;
}

/** The decoded path of a prefix or a folder's URL, which is empty for the root. */
export function folderPath(url: string): string {
  return pathOfUrl(`${url}/`).slice(0, -1);
}

/** The folders that a site's config makes public: its namespaces and its build output. */
export class SiteFolders {
  /** The most specific first. */
  readonly namespaces: readonly Mount[];
  readonly build: BuildFolder;
  /** Null where the output is served from another origin. */
  readonly buildUrl: string | null;
  readonly #project: Project;

  constructor(project: Project) {
    const { namespaces, build } = project.config;
    const isLocal = (url: string): boolean => isLocalUrl(`${url}/`);
    this.#project = project;
    this.namespaces = [...namespaces.values()]
      .flatMap(({ url, dir }) => (dir !== null && isLocal(url) ? [{ url: folderPath(url), dir }] : []))
      .sort((a, b) => b.url.length - a.url.length);
    this.build = new BuildFolder(project);
    this.buildUrl = isLocal(build.url) ? folderPath(build.url) : null;
  }

  find(path: string): PublicFile | null {
    for (const namespace of this.namespaces) {
      const name = below(namespace.url, path);
      const found = name === null ? null : this.#project.namespaceFile(namespace, name);
      if (found !== null) return this.#inNamespace(plainFile(found));
    }
    const name = this.buildUrl === null ? null : below(this.buildUrl, path);
    return name === null ? null : this.build.find(name);
  }

  // A namespace's folder may hold the build's, whose checksums and private manifest stay what they are.
  #inNamespace(file: PublicFile): PublicFile | null {
    const folder = realPath(this.build.folder);
    const name = folder === null ? null : pathWithin(folder, file.realPath);
    if (name === null) return file;
    if (name.toLowerCase() === BUILD_MANIFEST) return null;
    const built = this.build.find(name);
    return built ? { ...built, path: file.path } : file;
  }
}
