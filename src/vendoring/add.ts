import type { ChangeSet } from './base/change-set.js';
import type { ProductId } from './base/product-id.js';
import { type InstallOptions, type InstallResult, install } from './install.js';
import type { Spec } from './npm/spec.js';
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
  const file = options.file?.map(tidyGlob) ?? [];
  const include = options.include?.map(tidyGlob) ?? [];
  const choices = { main: file.length === 0, module: options.module ?? false, file, include };
  const requests = specs.map((spec) => ({ spec, id: options.as, choices }));
  return install(changes, requests, options);
}
