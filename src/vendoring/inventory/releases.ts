import type { Entry } from '../../catalog/entry.js';
import { compareVersions } from '../../descriptor/version.js';
import { groupBy } from '../../support/maps.js';
import { fileKey, isRelease, majorOf } from '../base/bases.js';
import { formatId, formatRelease, type ProductId } from '../base/product-id.js';

/** One release of a product, with a descriptor for each of its scripts and stylesheets. */
export interface InstalledRelease extends ProductId {
  readonly version: string;
  /** The npm package that it came from. */
  readonly npm: string | null;
  /** Main files come first. An override is listed only for a file that has no `.dist`. */
  readonly entries: readonly Entry[];
}

/**
 * Groups descriptors into releases, sorted by product and version. Includes a release that only an alias or an override
 * declares.
 */
export function releasesOf(entries: readonly Entry[]): InstalledRelease[] {
  const standing = (entry: Entry): number => Number(entry.source.override) * 2 + Number(!isRelease(entry));
  const place = (entry: Entry): string =>
    [Number(entry.name !== entry.product), entry.kind === 'js' ? 0 : 1, entry.name, entry.variant ?? ''].join(
      ' ',
    );
  return [...groupBy(entries, formatRelease).values()]
    .map((own) => {
      const { vendor, product, descriptor } = own[0] as Entry;
      const byFile = groupBy(
        own.toSorted((a, b) => standing(a) - standing(b)),
        fileKey,
      );
      return {
        vendor,
        product,
        version: descriptor.version,
        npm: own.find((entry) => entry.descriptor.npm)?.descriptor.npm?.name ?? null,
        entries: [...byFile.values()]
          .map(([best]) => best as Entry)
          .sort((a, b) => byText(place(a), place(b))),
      };
    })
    .sort((a, b) => byText(formatId(a), formatId(b)) || compareVersions(a.version, b.version));
}

function byText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

/** The highest installed release of each major of each product. */
export function newestOfEachMajor(releases: readonly InstalledRelease[]): InstalledRelease[] {
  return [
    ...new Map(
      releases.map((release) => [`${formatId(release)}@${majorOf(release.version)}`, release]),
    ).values(),
  ];
}
