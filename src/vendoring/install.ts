import { join } from 'node:path';
import type { Catalog } from '../catalog/catalog.js';
import { AssetryError } from '../support/errors.js';
import { postOrder } from '../support/graph.js';
import { groupBy } from '../support/maps.js';
import type { ChangeSet } from './base/change-set.js';
import { DescriptorFiles, type Dist } from './base/descriptor-files.js';
import { addGitFiles } from './base/git-files.js';
import { watchOverrides } from './base/override-warnings.js';
import { formatId, idOfPackage, type ProductId } from './base/product-id.js';
import { removeReplacedFiles } from './base/replaced-files.js';
import { refreshOverride } from './cdn/refresh-override.js';
import { checkAskedModules } from './convert/check-modules.js';
import { conversionWarnings, secondCopyWarnings } from './convert/conversion-warnings.js';
import { Converter } from './convert/converter.js';
import { entryFile } from './convert/entries.js';
import { usesModuleInstead } from './convert/when-to-convert.js';
import type { Spec } from './npm/spec.js';
import { PackageFetcher } from './package/fetcher.js';
import type { NpmPackage } from './package/npm-package.js';
import { TempSpace } from './package/temp-space.js';
import { checkAskedFiles } from './plan/check-files.js';
import { DependencyResolver } from './plan/dependency-resolver.js';
import { descriptorsFor } from './plan/extra-descriptors.js';
import { importedSubpaths } from './plan/installed.js';
import { Release } from './plan/release.js';
import { withSharedModules } from './plan/release-bundle.js';
import { assetPath, filesOfRelease, type ReleaseFiles } from './plan/release-files.js';
import { type AddedRelease, summaryOf } from './plan/release-summary.js';
import { warningsFor } from './plan/release-warnings.js';
import { requestCountWarnings } from './plan/request-count.js';
import { requirementsOf } from './plan/requirements.js';
import { type Choices, mergeChoices, NO_CHOICES } from './select/choices.js';
import { choicesForSubpath } from './select/subpath.js';

interface InstallRequest {
  readonly spec: Spec;
  /** Undefined to derive the product from the package's name. */
  readonly id: ProductId | undefined;
  readonly choices: Partial<Choices>;
  readonly subpath?: string | undefined;
  /** Whether `update` took the choices from an earlier release. A choice that no longer applies is then no error. */
  readonly isInherited?: boolean;
}

export interface InstallResult {
  readonly releases: readonly AddedRelease[];
  readonly changed: boolean;
  readonly written: ChangeSet['written'];
  readonly warnings: readonly string[];
}

export interface InstallOptions {
  /** The project's folder, from which esbuild is loaded. */
  readonly root: string;
  readonly onProgress: (text: string) => void;
  /** The errors that `validate` finds in some descriptors. */
  readonly errorsIn: (catalog: Catalog, descriptors: readonly string[]) => readonly string[];
  /** Makes npm ask the registry, since its cache may not know the versions yet. */
  readonly isFresh?: boolean;
  /** Runs before each `.dist` of an exact release is planned, and may add changes of its own. */
  readonly beforeDescriptor?: (id: ProductId, dist: Dist, path: string, pkg: NpmPackage) => void;
}

/** Adds packages and their dependencies to the first base. If one fails, nothing is written. */
export function install(
  changes: ChangeSet,
  requests: readonly InstallRequest[],
  options: InstallOptions,
): Promise<InstallResult> {
  return TempSpace.during(async (temp) => {
    const fetcher = new PackageFetcher(temp, options.onProgress, options.isFresh ?? false);
    const converter = new Converter(temp, options.root, options.onProgress);
    const resolver = new DependencyResolver(changes.bases, fetcher, converter);
    const packages = await fetcher.get(requests.map(({ spec }) => spec));
    const roots = requests.map(({ id, choices: given, subpath, isInherited }, index) => {
      const pkg = packages[index] as NpmPackage;
      const choices = subpath === undefined ? given : choicesForSubpath(pkg, subpath, given);
      // `--bundle` must keep the subpaths that installed packages import.
      const imports = [
        ...(choices.imports ?? []),
        ...(choices.bundle ? importedSubpaths(changes.bases, pkg.name) : []).filter((specifier) =>
          entryFile(pkg, specifier),
        ),
      ];
      const release = resolver.include(pkg, id ?? idOfPackage(pkg.name), {
        ...choices,
        // Asking for a subpath still brings the main files, for the package's stylesheet.
        main: Boolean(given.main),
        imports,
      });
      return { release, choices, isInherited };
    });
    await resolver.resolve(roots.map(({ release }) => release));
    const asked = new Map<Release, Choices>();
    for (const { release, choices, isInherited } of roots) {
      checkAskedModules(release, choices, converter, isInherited ?? false);
      checkAskedFiles(release, isInherited ? {} : choices);
      const module = choices.module || usesModuleInstead(release);
      asked.set(release, mergeChoices(asked.get(release) ?? NO_CHOICES, { ...choices, module }));
    }
    return writeReleases(changes, withSharedModules(asked), converter, options);
  });
}

async function writeReleases(
  changes: ChangeSet,
  asked: ReadonlyMap<Release, Choices>,
  converter: Converter,
  { errorsIn, beforeDescriptor, onProgress }: InstallOptions,
): Promise<InstallResult> {
  const { bases } = changes;
  const releases = postOrder(asked.keys(), (release) =>
    release.selectedFiles
      .flatMap((selected) => requirementsOf(release, selected).map(({ provider }) => provider))
      .filter((provider) => provider instanceof Release),
  );
  const warnings = [
    ...releases.flatMap((release) => [
      ...warningsFor(release, [...asked.keys()], bases),
      ...conversionWarnings(release, converter),
    ]),
    ...releases.flatMap((release) =>
      asked.has(release) ? requestCountWarnings(release) : secondCopyWarnings(release, bases),
    ),
  ];
  const planned = releases.map((release) =>
    filesOfRelease(release, bases.homeOf(release.id), (text) => warnings.push(text)),
  );
  const watchers = releases.map(({ id, version }) => watchOverrides(bases, id, version));

  // Dependencies are written first, and files before their descriptors, so a killed run leaves a usable base.
  for (const own of groupBy(planned, ({ release }) => formatId(release.id)).values()) {
    const { id } = (own[0] as ReleaseFiles).release;
    const home = bases.homeOf(id);
    warnings.push(...addGitFiles(home, changes));
    for (const files of own) {
      const { pkg } = files.release;
      for (const path of files.paths)
        changes.writeFile(join(home, assetPath(pkg.version, path)), pkg.content(path), pkg.checksum(path));
    }
    const dists = own
      .flatMap((files) => files.dists)
      .flatMap((dist) => descriptorsFor(dist, dist.selected.alias));
    const packages = new Map(own.map(({ release }) => [release.version, release.pkg]));
    new DescriptorFiles(bases, id, changes, dists).write((dist, path) => {
      const pkg = packages.get(dist.version) as NpmPackage;
      warnings.push(...refreshOverride(changes, id, dist, pkg));
      beforeDescriptor?.(id, dist, path, pkg);
    });
    removeReplacedFiles(changes, id, dists);
  }
  onProgress(`Writing ${changes.count} files`);
  const after = bases.reread();
  await changes.apply(() => failOnErrors(errorsIn(after.catalog, [...changes.descriptors])));

  return {
    releases: planned
      .map((files) => summaryOf(files, asked.get(files.release), after))
      .sort((a, b) => Number(a.asked) - Number(b.asked)),
    changed: changes.count > 0,
    written: changes.written,
    warnings: [...new Set([...warnings, ...watchers.flatMap((warningsIn) => warningsIn(after))])],
  };
}

function failOnErrors(errors: readonly string[]): void {
  if (errors.length === 0) return;
  const message = `The result would not pass "assetry validate", so nothing was changed.\n${errors.slice(0, 5).join('\n')}`;
  throw new AssetryError('ERR_INVALID_DESCRIPTOR', message);
}
