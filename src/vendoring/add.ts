import { AssetryError, quote } from '../support/errors.js';
import { remember } from '../support/maps.js';
import type { Bases } from './base/bases.js';
import type { ChangeSet } from './base/change-set.js';
import type { ProductId } from './base/product-id.js';
import { type InstallOptions, type InstallResult, install } from './install.js';
import { formatSpec, NO_REPOSITORY, type RegistrySpec, type Spec, type SubpathSpec } from './npm/spec.js';
import { installedProviders } from './plan/installed.js';
import { tidyGlob } from './select/globs.js';

export interface AddOptions {
  readonly as?: ProductId;
  readonly module?: boolean;
  readonly file?: readonly string[];
  readonly include?: readonly string[];
  readonly bundle?: boolean;
  readonly maps?: boolean;
}

/** The errors that `USER/REPOSITORY` gives when it is mistaken for a package and its subpath. */
const NOT_A_SUBPATH = ['ERR_PACKAGE_NOT_FOUND', 'ERR_INVALID_SPEC', 'ERR_NPM_MISSING', 'ERR_REGISTRY'];

/** Adds packages to the first base. */
export async function addPackages(
  changes: ChangeSet,
  specs: readonly Spec[],
  options: AddOptions & InstallOptions,
): Promise<InstallResult> {
  const file = options.file?.map(tidyGlob) ?? [];
  const include = options.include?.map(tidyGlob) ?? [];
  const bundle = options.bundle ?? false;
  const module = options.module || bundle;
  const choices = { main: file.length === 0, module, file, include, bundle, noMaps: options.maps === false };
  // Specs that name the same release share one object, so it is downloaded once.
  const releases = new Map<string, RegistrySpec>();
  const requests = specs.map((spec) => {
    if ('path' in spec) return { spec, id: options.as, choices };
    const subpath = 'subpath' in spec ? spec.subpath : undefined;
    const release = {
      name: spec.name,
      wanted: 'subpath' in spec ? versionFor(spec, specs, changes.bases) : spec.wanted,
    };
    return { spec: remember(releases, formatSpec(release), () => release), id: options.as, choices, subpath };
  });
  try {
    return await install(changes, requests, options);
  } catch (error) {
    throw withRepositoryHint(error, specs);
  }
}

/**
 * The version for a subpath. If it has none, it takes that of another spec in the command, or else the installed one.
 */
function versionFor({ name, wanted }: SubpathSpec, specs: readonly Spec[], bases: Bases): string {
  if (wanted !== '*') return wanted;
  const named = specs.filter((spec): spec is RegistrySpec => 'name' in spec && spec.name === name);
  const beside = named.find((spec) => spec.wanted !== '*') ?? named.find((spec) => !('subpath' in spec));
  return beside?.wanted ?? installedProviders(bases, { name, wanted })[0]?.version ?? wanted;
}

/** `react-dom/client` looks like GitHub's `USER/REPOSITORY`, so the hint waits until the lookup has failed. */
function withRepositoryHint(error: unknown, specs: readonly Spec[]): unknown {
  if (!(error instanceof AssetryError && NOT_A_SUBPATH.includes(error.code))) return error;
  const suspect = specs.find(
    (spec): spec is SubpathSpec =>
      'subpath' in spec &&
      spec.shorthand !== null &&
      (specs.length === 1 || error.message.includes(spec.name)),
  );
  if (!suspect) return error;
  const message = `${error.message}\n${quote(suspect.shorthand)} ${NO_REPOSITORY}`;
  return new AssetryError(error.code === 'ERR_PACKAGE_NOT_FOUND' ? 'ERR_INVALID_SPEC' : error.code, message, {
    cause: error,
  });
}
