import type { Entry } from '../catalog/entry.js';
import { formatReference } from '../descriptor/reference.js';
import { labelsOf } from '../descriptor/version.js';
import { type Bases, fileKey, majorOf } from './base/bases.js';
import type { ChangeSet } from './base/change-set.js';
import { formatId, formatRelease, type ProductId } from './base/product-id.js';
import { isFreeForOverride } from './cdn/overrides.js';
import { writeOverride } from './cdn/refresh-override.js';
import { type InstallOptions, type InstallResult, install } from './install.js';
import { compareWithRegistry } from './inventory/outdated.js';
import { type InstalledRelease, newestOfEachMajor, releasesOf } from './inventory/releases.js';
import { storedChoices } from './plan/installed.js';
import { storeChoices } from './select/choices.js';

/** Adds the newest release of each installed major, and keeps the old ones. With no `ids`, updates all products. */
export async function updatePackages(
  changes: ChangeSet,
  ids: readonly ProductId[],
  options: InstallOptions,
): Promise<InstallResult> {
  const { bases } = changes;
  const entries =
    ids.length > 0 ? ids.flatMap((id) => bases.select({ ...id, version: null })) : bases.allEntries();
  const installed = newestOfEachMajor(releasesOf(entries.filter(({ source }) => !source.override)));
  const choicesOf = (release: InstalledRelease) =>
    storeChoices(storedChoices(bases, release, release.version));
  const added = installed.filter((release) => release.npm && Object.keys(choicesOf(release)).length > 0);
  const warnings = (ids.length > 0 ? installed : [])
    .filter((release) => !added.includes(release))
    .map((release) => `${formatRelease(release)} did not come from "assetry add", so it stays as it is.`);

  const { statuses, failures, warnings: remarks } = await compareWithRegistry(added, options.onProgress);
  warnings.push(...remarks);
  for (const error of failures.values()) {
    // A private package from a folder must not keep all the others from being updated.
    if (ids.length > 0 || error.code !== 'ERR_PACKAGE_NOT_FOUND') throw error;
    warnings.push(error.message);
  }
  const requests = statuses
    .filter((row) => row.newest !== row.version || isUnfinished(bases, row, row.version))
    .map(({ vendor, product, version, package: name, newest }) => ({
      spec: { name, wanted: newest },
      id: { vendor, product },
      choices: storedChoices(bases, { vendor, product }, version),
      isInherited: true,
    }));
  const beforeDescriptor = carryOverrides(changes, added, (text) => warnings.push(text));
  const result = await install(changes, requests, { ...options, beforeDescriptor, isFresh: true });
  return { ...result, warnings: [...warnings, ...result.warnings] };
}

/** Aliases are written last. One that still names an older release means that a run was killed without a journal. */
function isUnfinished(bases: Bases, id: ProductId, version: string): boolean {
  const dists = bases.dists(id);
  const fileKeys = new Set(dists.filter(({ label }) => label === version).map(fileKey));
  return dists.some(
    (entry) =>
      labelsOf(version).includes(entry.label) &&
      entry.descriptor.version !== version &&
      fileKeys.has(fileKey(entry)),
  );
}

/** Sends each file of a new release to the CDN that its predecessor used. A new file uses the CDN of the others. */
function carryOverrides(
  changes: ChangeSet,
  earlier: readonly InstalledRelease[],
  warn: (text: string) => void,
): NonNullable<InstallOptions['beforeDescriptor']> {
  const { bases } = changes;
  return (id, dist, distPath, pkg) => {
    const previous = earlier.find(
      (release) => formatId(release) === formatId(id) && majorOf(release.version) === majorOf(dist.version),
    );
    if (!previous || previous.version === dist.version) return;
    const isSameFile = (entry: Entry): boolean => fileKey(entry) === fileKey(dist);
    const isNew = !previous.entries.some(isSameFile);
    const overrides = bases.entries(id).filter(({ source }) => source.override);
    const template = overrides
      .filter((entry) => entry.label === previous.version && (isNew || isSameFile(entry)))
      .map((entry) => bases.cdnTemplateOf(entry))
      .find(Boolean);
    const isOverridden = overrides.some((entry) => entry.label === dist.version && isSameFile(entry));
    const path = distPath.replace(/\.dist$/, '');
    if (!template || isOverridden || !isFreeForOverride(path)) return;
    const fault = writeOverride(changes, id, dist, pkg, template, path);
    if (fault) warn(`${formatReference({ ...id, ...dist })} stays local, since ${fault}.`);
  };
}
