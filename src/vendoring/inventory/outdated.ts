import { compareVersions, isPrerelease } from '../../descriptor/version.js';
import { AssetryError } from '../../support/errors.js';
import { mapInTurn } from '../../support/in-turn.js';
import { majorOf } from '../base/bases.js';
import { formatId, type ProductId } from '../base/product-id.js';
import { type Published, published } from '../npm/registry.js';
import { TempSpace } from '../package/temp-space.js';
import { type InstalledRelease, newestOfEachMajor } from './releases.js';

/** How the highest installed release of a major stands to the registry. */
interface VersionStatus extends ProductId {
  readonly package: string;
  readonly version: string;
  /** The newest release of the same major; the installed one where there is none after it. */
  readonly newest: string;
  readonly latest: string | null;
  readonly behind: boolean;
}

interface Comparison {
  readonly statuses: readonly VersionStatus[];
  /** By package, why the registry told nothing of it. */
  readonly failures: ReadonlyMap<string, AssetryError>;
}

const NPM_RUNS = 4;

/** Asks the registry about the releases that came from npm. */
export async function compareWithRegistry(
  releases: readonly InstalledRelease[],
  onProgress: (text: string) => void,
): Promise<Comparison> {
  const answers = new Map<string, Published>();
  const failures = new Map<string, AssetryError>();
  const ask = async (name: string, temp: TempSpace): Promise<void> => {
    onProgress(`Asking the registry about ${name}`);
    try {
      answers.set(name, await published(name, temp));
    } catch (error) {
      if (!(error instanceof AssetryError)) throw error;
      failures.set(name, error);
    }
  };
  const names = [...new Set(releases.flatMap(({ npm }) => npm ?? []))];
  await TempSpace.during((temp) => mapInTurn(names, (name) => ask(name, temp), NPM_RUNS));

  const highest = new Map(releases.map((release) => [formatId(release), release.version]));
  const statuses = newestOfEachMajor(releases).flatMap(({ vendor, product, version, npm }) => {
    const answer = answers.get(npm ?? '');
    if (!npm || !answer) return [];
    const { versions, latest } = answer;
    const inBranch = versions.filter((other) => majorOf(other) === majorOf(version) && !isPrerelease(other));
    const newest = [...inBranch, version].sort(compareVersions).at(-1) as string;
    // An older major that is kept beside the latest is there on purpose.
    const lacksLatest =
      highest.get(formatId({ vendor, product })) === version &&
      compareVersions(latest ?? version, version) > 0;
    const behind = newest !== version || lacksLatest;
    return { vendor, product, package: npm, version, newest, latest, behind };
  });
  return { statuses, failures };
}
