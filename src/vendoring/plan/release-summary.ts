import type { Kind } from '../../descriptor/descriptor.js';
import { formatReference } from '../../descriptor/reference.js';
import { labelsOf } from '../../descriptor/version.js';
import type { Bases } from '../base/bases.js';
import type { ProductId } from '../base/product-id.js';
import type { Choices } from '../select/choices.js';
import type { SelectedFile } from '../select/selected-file.js';
import { isMain } from '../select/selected-file.js';
import { bundleOf, type ReleaseBundle } from './release-bundle.js';
import type { ReleaseFiles } from './release-files.js';
import { type ReleaseUsage, usageOf } from './release-usage.js';

export interface AddedFile {
  readonly kind: Kind;
  readonly name: string;
  readonly variant: string | null;
  readonly reference: string;
  readonly main: boolean;
  readonly module: boolean;
  readonly requires: readonly string[];
}

/** Only a release that was asked for has a bundle and the fields of its usage. */
export interface AddedRelease extends ProductId, Partial<ReleaseUsage> {
  readonly version: string;
  readonly license: string;
  /** False for a release that was added only as a dependency. */
  readonly asked: boolean;
  readonly bundle?: ReleaseBundle;
  readonly files: readonly AddedFile[];
}

/**
 * What to report of a release.
 * @param asked What this command asked of it. Undefined for a dependency.
 * @param after The bases with the release in them.
 */
export function summaryOf(
  { release, licence, dists }: ReleaseFiles,
  asked: Choices | undefined,
  after: Bases,
): AddedRelease {
  const { id, version, selectedFiles } = release;
  // Uses the shortest version that resolves to this release. `@3` would not if a newer 3.x is installed.
  const referenceTo = ({ kind, name, variant }: SelectedFile): string => {
    const request = { ...id, name, variant };
    const getsIt = (label: string): boolean =>
      after.resolve(kind, { ...request, version: label })?.descriptor.version === version;
    return formatReference({ ...request, version: labelsOf(version).find(getsIt) ?? version });
  };
  const files = dists.map(({ kind, name, variant, selected, requires }) => ({
    kind,
    name,
    variant,
    reference: referenceTo(selected),
    main: isMain(selected),
    module: selected.modules !== null,
    requires,
  }));
  const summary = { vendor: id.vendor, product: id.product, version, license: licence };
  if (!asked) return { ...summary, asked: false, files };

  const bundle = bundleOf(release, asked, referenceTo);
  const scripts = [...(bundle.js ?? []), ...(bundle.imports ?? [])].flatMap((reference) =>
    selectedFiles.filter((file) => file.kind === 'js' && referenceTo(file) === reference),
  );
  return { ...summary, asked: true, bundle, ...usageOf(release, scripts), files };
}
