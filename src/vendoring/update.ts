import type { Descriptor } from '../descriptor/descriptor.js';
import { labelsOf } from '../descriptor/version.js';
import { formatId, type ProductId } from './base/product-id.js';
import { majorOf, type Places, Store, shelfKey } from './base/store.js';
import { isFreeForOverride, overrideOf } from './cdn/overrides.js';
import { type InstallOptions, install, type Outcome } from './install.js';
import { compareWithRegistry } from './inventory/outdated.js';
import { type InstalledRelease, newestOfEachMajor, releasesOf } from './inventory/releases.js';
import type { NpmPackage } from './package/npm-package.js';
import { Scratch } from './package/scratch.js';
import { Sources } from './package/sources.js';
import { storeChoices } from './pick/choices.js';
import { storedChoices } from './plan/installed.js';

/** Adds the newest release of each installed major of some products, or of all, beside what is there. */
export function updatePackages(
  places: Places,
  ids: readonly ProductId[],
  force: boolean,
  onProgress: (text: string) => void,
): Promise<Outcome> {
  const store = new Store(places);
  const entries =
    ids.length > 0 ? ids.flatMap((id) => store.select({ ...id, version: null })) : store.allEntries();
  const installed = newestOfEachMajor(releasesOf(entries.filter(({ source }) => !source.override)));
  const choicesOf = (release: InstalledRelease) =>
    storeChoices(storedChoices(store, release, release.version));
  const added = installed.filter((release) => release.npm && Object.keys(choicesOf(release)).length > 0);
  const warnings = (ids.length > 0 ? installed : [])
    .filter((release) => !added.includes(release))
    .map(
      (release) =>
        `${formatId(release)}@${release.version} did not come from "assetry add", so it stays as it is.`,
    );

  return Scratch.during(async (scratch) => {
    const { standings, failures } = await compareWithRegistry(added, scratch, onProgress);
    for (const error of failures.values()) {
      // A private package from a folder must not keep all the others from being updated.
      if (ids.length > 0 || error.code !== 'ERR_PACKAGE_NOT_FOUND') throw error;
      warnings.push(error.message);
    }
    const behind = standings.filter(
      (row) => row.newest !== row.version || isUnfinished(store, row, row.version),
    );
    const sources = new Sources(scratch, onProgress);
    const packages = await sources.get(behind.map(({ package: name, newest }) => ({ name, wanted: newest })));
    const requests = behind.map(({ vendor, product, version }, index) => ({
      pkg: packages[index] as NpmPackage,
      id: { vendor, product },
      choices: storedChoices(store, { vendor, product }, version),
      isInherited: true,
    }));
    const outcome = await install(store, sources, requests, {
      force,
      beforeDescriptor: carryOverrides(store, added),
    });
    return { ...outcome, warnings: [...warnings, ...outcome.warnings] };
  });
}

/** Aliases are written last, so one that lags behind shows a run that was killed. */
function isUnfinished(store: Store, id: ProductId, version: string): boolean {
  const dists = store.entries(id).filter(({ source }) => !source.override);
  const shelves = new Set(dists.filter(({ label }) => label === version).map(shelfKey));
  return dists.some(
    (entry) =>
      labelsOf(version).includes(entry.label) &&
      entry.descriptor.version !== version &&
      shelves.has(shelfKey(entry)),
  );
}

/** Gives a new release's file the CDN of the file that it follows. A file that is new takes that of the others. */
function carryOverrides(
  store: Store,
  earlier: readonly InstalledRelease[],
): NonNullable<InstallOptions['beforeDescriptor']> {
  return (id, dist, distPath, changes) => {
    const previous = earlier.find(
      (release) => formatId(release) === formatId(id) && majorOf(release.version) === majorOf(dist.version),
    );
    if (!previous || previous.version === dist.version) return;
    const isNew = !previous.entries.some((entry) => shelfKey(entry) === shelfKey(dist));
    const template = store
      .entries(id)
      .filter((entry) => entry.label === previous.version && (isNew || shelfKey(entry) === shelfKey(dist)))
      .map((entry) => store.templateOf(entry))
      .find(Boolean);
    const path = distPath.replace(/\.dist$/, '');
    const isOverridden = store
      .entries(id)
      .some(
        (entry) =>
          entry.source.override && entry.label === dist.version && shelfKey(entry) === shelfKey(dist),
      );
    if (template && !isOverridden && isFreeForOverride(path))
      changes.writeDescriptor(path, overrideOf(dist.fields as unknown as Descriptor, template, path));
  };
}
