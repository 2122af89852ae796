import type { ChangeSet } from './base/change-set.js';
import { idOfPackage, type ProductId } from './base/product-id.js';
import { type InstallOptions, type InstallResult, install } from './install.js';
import type { Spec } from './npm/spec.js';
import { PackageFetcher } from './package/fetcher.js';
import { TempSpace } from './package/temp-space.js';
import { tidyGlob } from './select/globs.js';

export interface AddOptions {
  readonly as?: ProductId;
  readonly module?: boolean;
  readonly file?: readonly string[];
  readonly include?: readonly string[];
}

/** Adds packages to the first base. */
export function addPackages(
  changes: ChangeSet,
  specs: readonly Spec[],
  options: AddOptions & InstallOptions,
): Promise<InstallResult> {
  const [file, include] = [options.file ?? [], options.include ?? []].map((globs) => globs.map(tidyGlob)) as [
    string[],
    string[],
  ];
  const choices = { main: file.length === 0, module: options.module ?? false, file, include };
  return TempSpace.during(async (temp) => {
    const fetcher = new PackageFetcher(temp, options.onProgress);
    const packages = await fetcher.get(specs);
    const requests = packages.map((pkg) => ({ pkg, id: options.as ?? idOfPackage(pkg.name), choices }));
    return install(changes, fetcher, requests, options);
  });
}
