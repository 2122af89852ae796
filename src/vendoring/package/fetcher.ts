import { join } from 'node:path';
import satisfies from 'semver/functions/satisfies.js';
import { AssetryError } from '../../support/errors.js';
import { packagePlaces } from '../../support/node-packages.js';
import { displayPath, entryType } from '../../support/paths.js';
import type { RegistrySpec, Spec } from '../npm/spec.js';
import { readFolder } from './folder.js';
import type { NpmPackage } from './npm-package.js';
import { readTarball } from './tarball.js';
import type { TempSpace } from './temp-space.js';

/** Gets packages from the registry, tarballs and folders. */
export class PackageFetcher {
  constructor(
    readonly temp: TempSpace,
    readonly onProgress: (text: string) => void,
    /** Whether npm must ask the registry although its settings prefer its cache. */
    readonly isFresh: boolean,
  ) {}

  /** Returns the packages in the order of the specs. */
  async get(specs: readonly Spec[]): Promise<NpmPackage[]> {
    const found = new Map<Spec, NpmPackage>();
    for (const spec of specs) if ('path' in spec) found.set(spec, await this.#read(spec.path));

    let waiting = specs.filter((spec): spec is RegistrySpec => 'name' in spec);
    while (waiting.length > 0) {
      const batch = [...new Map(waiting.map((spec) => [spec.name, spec])).values()];
      this.onProgress(`Downloading ${batch.map(({ name }) => name).join(', ')}`);
      const { download } = await import('../npm/registry.js');
      const packages = await download(batch, this.temp, this.isFresh);
      for (const [index, spec] of batch.entries()) found.set(spec, packages[index] as NpmPackage);
      waiting = waiting.filter((spec) => !found.has(spec));
    }
    return specs.map((spec) => found.get(spec) as NpmPackage);
  }

  /** Finds a dependency in the `node_modules` around a package's folder, which saves a download. */
  beside(dependent: NpmPackage, declaredAs: string, { name, wanted }: RegistrySpec): NpmPackage | null {
    const places = dependent.folder ? packagePlaces(declaredAs, dependent.folder) : [];
    const folder = places.find((place) => entryType(join(place, 'package.json')) === 'file');
    const found = folder ? readFolder(folder) : null;
    return found?.name === name && satisfies(found.version, wanted) ? found : null;
  }

  async #read(path: string): Promise<NpmPackage> {
    const type = entryType(path);
    if (type === null) {
      const message = `${displayPath(path)} is neither a tarball nor a folder. Correct the path.`;
      throw new AssetryError('ERR_PACKAGE_NOT_FOUND', message);
    }
    this.onProgress(`Reading ${displayPath(path)}`);
    return type === 'folder' ? readFolder(path) : readTarball(path, this.temp);
  }
}
