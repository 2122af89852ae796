import type { Descriptor } from '../../descriptor/descriptor.js';
import { formatReference } from '../../descriptor/reference.js';
import { fileKey } from '../base/bases.js';
import type { ChangeSet } from '../base/change-set.js';
import type { Dist } from '../base/descriptor-files.js';
import { formatId, type ProductId } from '../base/product-id.js';
import { madeFiles, notesIn } from '../base/seal.js';
import type { NpmPackage } from '../package/npm-package.js';
import { assetPath } from '../plan/release-files.js';
import { localFiles } from './local-files.js';
import { overrideOf } from './overrides.js';
import { providerFault } from './provider-limits.js';

/** Plans the override that sends a new descriptor's file to a CDN. If the file must stay local, returns the reason. */
export function writeOverride(
  changes: ChangeSet,
  id: ProductId,
  dist: Dist,
  pkg: NpmPackage,
  template: string,
  path: string,
): string | null {
  const override = overrideOf(dist.fields as unknown as Descriptor, template, path);
  const top = `${formatId(id)}/${assetPath(dist.version, '')}`;
  const read = (file: string): string | null => (pkg.has(file) ? pkg.text(file) : null);
  const files = localFiles(override, dist.kind, (filepath) => filepath.slice(top.length), read);
  const fault = providerFault(override, madeFiles(notesIn(dist.fields)), files);
  if (!fault) changes.writeDescriptor(path, override);
  return fault;
}

/** Rewrites the override that `cdn` wrote when its release is added again. The old one would hide the changes. */
export function refreshOverride(changes: ChangeSet, id: ProductId, dist: Dist, pkg: NpmPackage): string[] {
  const { bases } = changes;
  const entry = bases
    .entries(id)
    .find(
      (other) =>
        other.source.override &&
        other.source.home === bases.homeOf(id) &&
        other.label === dist.version &&
        fileKey(other) === fileKey(dist),
    );
  const template = entry && bases.cdnTemplateOf(entry);
  const fault = template && writeOverride(changes, id, dist, pkg, template, entry.source.path);
  if (!fault) return [];
  changes.removeDescriptor(entry.source.path);
  return [`${formatReference({ ...id, ...dist })} is local again, since ${fault}.`];
}
