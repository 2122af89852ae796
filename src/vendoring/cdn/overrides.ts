import { join } from 'node:path';
import { type Entry, referenceOf } from '../../catalog/entry.js';
import { Checksum } from '../../descriptor/checksum.js';
import type { Descriptor } from '../../descriptor/descriptor.js';
import { formatFileName, formatStem } from '../../descriptor/file-name.js';
import { AssetryError } from '../../support/errors.js';
import { groupBy } from '../../support/maps.js';
import { displayPath, entryType } from '../../support/paths.js';
import { fileKey, isRelease } from '../base/bases.js';
import { type ChangeSet, hasChecksum } from '../base/change-set.js';
import type { Selector } from '../base/product-id.js';
import {
  type DescriptorJson,
  isSealed,
  madeFiles,
  notesIn,
  readDescriptorFile,
  sealed,
} from '../base/seal.js';
import { releasesOf } from '../inventory/releases.js';
import { installedFiles } from './local-files.js';
import { providerFault } from './provider-limits.js';
import { fillTemplate } from './template.js';
import { verifyOnCdn } from './verify.js';

interface CdnResult {
  readonly overrides: readonly { readonly reference: string; readonly file: string; readonly url: string }[];
  readonly warnings: readonly string[];
}

function overrideRow(entry: Entry, path: string, url: string): CdnResult['overrides'][number] {
  return { reference: referenceOf(entry), file: displayPath(path), url };
}

/** The override that sends a descriptor's requests to a CDN. It keeps `filepath`, for the fallback. */
export function overrideOf(
  descriptor: Descriptor,
  template: string,
  origin: string,
): DescriptorJson & Descriptor {
  const srcurl = fillTemplate(template, descriptor, origin);
  return sealed({ ...descriptor, srcurl }, { cdn: template }) as DescriptorJson & Descriptor;
}

/**
 * Whether a path is unused, or holds an override that `cdn` wrote. The seal alone does not show that, since the user's
 * own copy of a `.dist` has one too.
 */
export function isFreeForOverride(path: string): boolean {
  if (entryType(path) === null) return true;
  const json = readDescriptorFile(path);
  return isSealed(json) && 'cdn' in notesIn(json.value);
}

/** A file on another host needs an integrity. If the descriptor has none, it is computed from the local file. */
function checksumForCdn({ checksum, file, source }: Entry): Checksum {
  if (checksum?.integrity) return checksum;
  if (file && (checksum ? hasChecksum(file, checksum) : entryType(file) === 'file'))
    return Checksum.ofFile(file);
  throw new AssetryError(
    'ERR_UNSAFE_URL',
    `${displayPath(source.path)} has no checksum that browsers check, and its local file is missing or has changed. Add "checksum": "sha384:HEX" to the descriptor.`,
  );
}

/** Writes an override for each file of the selected releases, or none. */
export async function switchToCdn(
  changes: ChangeSet,
  selector: Selector,
  template: string,
  verify: boolean,
  onProgress: (text: string) => void,
): Promise<CdnResult> {
  const { bases } = changes;
  const selected = bases.select(selector);
  const home = bases.homeOf(selector);
  const present = new Map(
    selected
      .filter((entry) => entry.source.override && isRelease(entry) && entry.source.home === home)
      .map((entry) => [`${fileKey(entry)}/${entry.label}`, entry.source.path]),
  );
  const { folders } = bases.productOf(selector);
  const candidates = releasesOf(selected).flatMap(({ version, entries }) =>
    entries.map((entry) => {
      const stem = formatStem({ ...entry, label: version });
      const usual = join(home, 'etc', formatFileName({ stem, kind: entry.source.kind, override: true }));
      const checksum = checksumForCdn(entry);
      const fields = overrideOf(
        { ...entry.descriptor, checksum: checksum.text },
        template,
        displayPath(entry.source.path),
      );
      const path = present.get(`${fileKey(entry)}/${version}`) ?? usual;
      const fault = providerFault(fields, madeFiles(bases.notesOf(entry)), installedFiles(entry, folders));
      return { entry, checksum, fields, path, url: fields.srcurl, fault };
    }),
  );
  const planned = candidates.filter(({ fault }) => !fault);

  for (const { path, fields } of planned) changes.writeDescriptor(path, fields, isFreeForOverride(path));
  const unmoved = candidates.flatMap(({ entry, path, fault }) => {
    if (!fault) return [];
    const earlier = selected.filter(
      (other) => other.source.override && fileKey(other) === fileKey(entry) && other.label === entry.label,
    );
    // An override from an earlier run is removed, unless it is the file's only descriptor.
    const isOurs =
      earlier.some(({ source }) => source.path === path) && !entry.source.override && isFreeForOverride(path);
    if (isOurs) changes.removeDescriptor(path);
    const kept = earlier.find(({ source }) => !isOurs || source.path !== path);
    return `${referenceOf(entry)} stays ${kept ? `at ${kept.url}` : 'local'}, since ${fault}.`;
  });
  changes.check();
  const remarks = verify ? await verifyOnCdn(planned, folders, onProgress) : [];
  await changes.apply();

  const clashes = [...groupBy(planned, ({ url }) => url)]
    .filter(([, same]) => new Set(same.map(({ checksum }) => checksum.text)).size > 1)
    .map(
      ([url]) =>
        `${url} is the URL of several different files, so browsers will block all but one. Put {version} and {path} in the template.`,
    );
  const ahead = selected
    .filter((entry) => entry.source.override && !isRelease(entry))
    .map(
      (entry) =>
        `${displayPath(entry.source.path)} still answers requests for ${entry.label}. Delete it to send them to the CDN too.`,
    );
  return {
    overrides: planned.map(({ entry, path, url }) => overrideRow(entry, path, url)),
    warnings: [...unmoved, ...remarks, ...clashes, ...ahead],
  };
}

/** Removes the overrides that `switchToCdn` wrote and nobody has edited since. */
export async function switchOff(changes: ChangeSet, selector: Selector): Promise<CdnResult> {
  const { bases } = changes;
  const overrides = bases.select(selector).filter(({ source }) => source.override);
  const ours = overrides.filter(
    (entry) => bases.cdnTemplateOf(entry) && entry.source.home === bases.homeOf(selector),
  );
  for (const { source } of ours) changes.removeDescriptor(source.path);
  await changes.apply();
  return {
    overrides: ours.map((entry) => overrideRow(entry, entry.source.path, entry.url)),
    warnings: overrides
      .filter((entry) => !ours.includes(entry))
      .map(
        (entry) =>
          `${displayPath(entry.source.path)} stays, since it ${bases.cdnTemplateOf(entry) ? 'is not in the first base' : 'was written or edited by hand'}. Delete it if you no longer need it.`,
      ),
  };
}
