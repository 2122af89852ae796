import { formatReference } from '../../descriptor/reference.js';
import { compareVersions, isBranch, labelsOf } from '../../descriptor/version.js';
import { displayPath } from '../../support/paths.js';
import { type Bases, fileKey } from './bases.js';
import { formatId, type ProductId } from './product-id.js';

/**
 * Call this before adding a release, and call its result afterwards. That returns a warning for each override that the
 * new release bypasses, and for each that keeps requests on an older release.
 */
export function watchOverrides(before: Bases, id: ProductId, version: string): (after: Bases) => string[] {
  const overridden = new Map(
    before
      .entries(id)
      .filter(({ source }) => source.override)
      .map((entry) => [fileKey(entry), entry]),
  );
  const requests = [...overridden.values()].flatMap((entry) =>
    labelsOf(version)
      .filter(isBranch)
      .map((branch) => ({ branch, earlier: before.resolve(entry.kind, { ...entry, version: branch }) })),
  );
  return (after) => {
    const warnings = new Map<string, string>();
    for (const { branch, earlier } of requests) {
      const now = earlier?.source.override && after.resolve(earlier.kind, { ...earlier, version: branch });
      if (!now || compareVersions(earlier.descriptor.version, version) >= 0) continue;
      const request = formatReference({ ...earlier, version: branch });
      const file = displayPath(earlier.source.path);
      if (warnings.has(file)) continue;
      const pinned = `${request} stays pinned to ${earlier.descriptor.version} by the override ${file}. Update or delete it to get ${version}.`;
      const left = `${request} now gets the local ${now.descriptor.version} and no longer uses the override ${file}. Write an override for the new release, or run "assetry cdn ${formatId(id)}@${version}".`;
      if (now.source.path === earlier.source.path) warnings.set(file, pinned);
      else if (!now.source.override) warnings.set(file, left);
    }
    return [...warnings.values()];
  };
}
