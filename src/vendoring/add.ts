import { idOfPackage, type ProductId } from './base/product-id.js';
import { type Places, Store } from './base/store.js';
import { install, type Outcome } from './install.js';
import type { Spec } from './npm/spec.js';
import { Scratch } from './package/scratch.js';
import { Sources } from './package/sources.js';
import { tidyGlob } from './pick/globs.js';

export interface AddOptions {
  readonly as?: ProductId;
  readonly module?: boolean;
  readonly file?: readonly string[];
  readonly include?: readonly string[];
  readonly force?: boolean;
}

/** Adds packages to the first base, which is created if need be. */
export function addPackages(
  places: Places,
  specs: readonly Spec[],
  options: AddOptions,
  onProgress: (text: string) => void,
): Promise<Outcome> {
  const store = new Store(places, true);
  const [file, include] = [options.file ?? [], options.include ?? []].map((globs) => globs.map(tidyGlob)) as [
    string[],
    string[],
  ];
  const choices = { main: file.length === 0, module: options.module ?? false, file, include };
  return Scratch.during(async (scratch) => {
    const sources = new Sources(scratch, onProgress);
    const packages = await sources.get(specs);
    const requests = packages.map((pkg) => ({ pkg, id: options.as ?? idOfPackage(pkg.name), choices }));
    return install(store, sources, requests, options);
  });
}
