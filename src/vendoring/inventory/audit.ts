import satisfies from 'semver/functions/satisfies.js';
import validRange from 'semver/ranges/valid.js';
import { asSemver } from '../../descriptor/version.js';
import { AssetryError } from '../../support/errors.js';
import type { Bases } from '../base/bases.js';
import { formatRelease, type ProductId } from '../base/product-id.js';
import { type Advisory, advisoriesFor } from '../npm/advisories.js';
import { isPackageName } from '../npm/spec.js';
import { TempSpace } from '../package/temp-space.js';
import { releasesOf } from './releases.js';
import { isAtLeast } from './severity.js';

interface AuditFinding extends Advisory, ProductId {
  readonly version: string;
}

export interface AuditReport {
  /** The releases that were and were not audited, as `vendor/product@version`. */
  readonly checked: readonly string[];
  readonly notChecked: readonly string[];
  readonly findings: readonly AuditFinding[];
  /** The number of advisories that are less severe than the level. */
  readonly belowLevel: number;
  /** What prevented a release from being audited. */
  readonly errors: readonly string[];
}

const OPTIONS = { includePrerelease: true, loose: true };

export async function auditReleases(bases: Bases, level: string): Promise<AuditReport> {
  const releases = releasesOf(bases.allEntries());
  const errors = bases.problems();
  let checked = releases.filter(({ npm, version }) => npm && isPackageName(npm) && asSemver(version));
  const specs = checked.map(({ npm, version }) => ({
    name: npm as string,
    wanted: asSemver(version) as string,
  }));
  let advisories: Advisory[] = [];
  try {
    if (specs.length > 0) advisories = await TempSpace.during((temp) => advisoriesFor(specs, temp));
  } catch (error) {
    if (!(error instanceof AssetryError)) throw error;
    errors.push(error.message);
    checked = [];
  }

  // A range that cannot be read must not hide its advisory.
  const applies = ({ range }: Advisory, version: string): boolean =>
    validRange(range, OPTIONS) === null || satisfies(asSemver(version) ?? '', range, OPTIONS);
  const all = checked.flatMap(({ vendor, product, version, npm }) =>
    advisories
      .filter((advisory) => advisory.package === npm && applies(advisory, version))
      .map((advisory) => ({ vendor, product, version, ...advisory })),
  );
  const findings = all.filter(({ severity }) => isAtLeast(severity, level));
  return {
    checked: checked.map(formatRelease),
    notChecked: releases.filter((release) => !checked.includes(release)).map(formatRelease),
    findings,
    belowLevel: all.length - findings.length,
    errors,
  };
}
