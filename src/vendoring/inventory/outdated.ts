import { asSemver, compareVersions } from '../../descriptor/version.js';
import type { AssetryError } from '../../support/errors.js';
import { majorOf } from '../base/bases.js';
import { formatId, type ProductId } from '../base/product-id.js';
import { pickVersions } from '../npm/pick-versions.js';
import { formatSpec } from '../npm/spec.js';
import { TempSpace } from '../package/temp-space.js';
import { type InstalledRelease, newestOfEachMajor } from './releases.js';

/** The highest installed release of one major, compared with the registry. */
interface VersionStatus extends ProductId {
  readonly package: string;
  readonly version: string;
  /** The version that npm would update it to within its major. Equals `version` if there is none newer. */
  readonly newest: string;
  /** What `npm install NAME` would take. */
  readonly latest: string | null;
  readonly behind: boolean;
}

interface Comparison {
  readonly statuses: readonly VersionStatus[];
  /** The error for each package that could not be looked up. */
  readonly failures: ReadonlyMap<string, AssetryError>;
  readonly warnings: readonly string[];
}

/** `>=3.3.1 <4` for `3.3.1`. */
function rangeFrom(version: string): string {
  const major = Number.parseInt(majorOf(version), 10) || 0;
  return `>=${asSemver(version) ?? major} <${major + 1}`;
}

function isAfter(picked: string, installed: string): boolean {
  return compareVersions(picked, asSemver(installed) ?? installed) > 0 && picked !== installed;
}

/** Asks the registry about the releases that came from npm. */
export async function compareWithRegistry(
  releases: readonly InstalledRelease[],
  onProgress: (text: string) => void,
): Promise<Comparison> {
  const rows = newestOfEachMajor(releases).flatMap(({ npm, ...release }) =>
    npm
      ? {
          ...release,
          own: { name: npm, wanted: rangeFrom(release.version) },
          any: { name: npm, wanted: '*' },
        }
      : [],
  );
  onProgress('Asking the registry for versions');
  const specs = rows.flatMap(({ own, any }) => [own, any]);
  const { versions, failures, warnings } = await TempSpace.during((temp) => pickVersions(specs, temp));

  const highest = new Map(releases.map((release) => [formatId(release), release.version]));
  const statuses = rows.flatMap(({ vendor, product, version, own, any }) => {
    if (failures.has(own.name)) return [];
    const picked = versions.get(formatSpec(own)) ?? version;
    const newest = isAfter(picked, version) ? picked : version;
    const latest = versions.get(formatSpec(any)) ?? null;
    // Only the highest installed major can be behind `latest`. An older one beside it is kept on purpose.
    const lacksLatest =
      highest.get(formatId({ vendor, product })) === version && isAfter(latest ?? version, version);
    const behind = newest !== version || lacksLatest;
    return { vendor, product, package: own.name, version, newest, latest, behind };
  });
  return { statuses, failures, warnings: [...warnings] };
}
