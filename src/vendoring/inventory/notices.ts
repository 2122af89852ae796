import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import type { Entry } from '../../catalog/entry.js';
import type { Descriptor } from '../../descriptor/descriptor.js';
import { decodeText } from '../../support/decode-text.js';
import { displayPath, entryType, listFolder } from '../../support/paths.js';
import { reportWarning } from '../../support/warnings.js';
import type { Bases } from '../base/bases.js';
import type { ProductId } from '../base/product-id.js';
import { isLicenceFile } from '../select/conventions.js';
import { type InstalledRelease, releasesOf } from './releases.js';

/** The licence notice for one release. */
export interface Notice extends ProductId {
  readonly version: string;
  readonly package: string | null;
  readonly homepage: string | null;
  /** The package's SPDX expression, else the names of its licences. */
  readonly expression: string;
  readonly license: Descriptor['license'];
  /** The text of its licence files. */
  readonly text: string | null;
}

export function noticesOf(bases: Bases): Notice[] {
  return releasesOf(bases.allEntries()).map((release) => noticeOf(bases, release));
}

export function noticeOf(bases: Bases, release: InstalledRelease): Notice {
  const { vendor, product, version, npm, entries } = release;
  const listed = entries.flatMap(({ descriptor }) => descriptor.license);
  const license = [...new Map(listed.map((item) => [item.name, item])).values()];
  const { license: stored } = bases.notesOf(entries[0] as Entry);
  const texts = licenceFiles(bases, release).map((file) =>
    decodeText(readFileSync(file), displayPath(file), reportWarning).replace(/\r\n?/g, '\n').trim(),
  );
  return {
    vendor,
    product,
    version,
    package: npm,
    homepage: entries.find(({ descriptor }) => descriptor.homepage)?.descriptor.homepage ?? null,
    expression: typeof stored === 'string' ? stored : license.map(({ name }) => name).join(', '),
    license,
    text: texts.join('\n\n') || null,
  };
}

/** The licence files that its descriptors list, or else those at the top of the product's folder. */
function licenceFiles(bases: Bases, release: InstalledRelease): string[] {
  const { folders } = bases.productOf(release);
  const located = (filepaths: readonly string[]): string[] =>
    [...new Set(filepaths)]
      .filter((filepath) => isLicenceFile(posix.basename(filepath)))
      .flatMap((filepath) => folders.locate(filepath, folders.all[0] as string) ?? [])
      .filter((file) => entryType(file) === 'file');
  const listed = located(release.entries.flatMap(({ companions }) => [...companions.keys()]));
  return listed.length > 0
    ? listed
    : located(folders.all.flatMap(listFolder).map((name) => `${folders.id}/${name}`));
}
