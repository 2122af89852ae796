import { join } from 'node:path';
import type { Entry } from '../catalog/entry.js';
import type { Checksum } from '../descriptor/checksum.js';
import type { Kind } from '../descriptor/descriptor.js';
import { formatReference, type Reference } from '../descriptor/reference.js';
import { fits } from '../descriptor/version.js';
import { AssetryError, listOf } from '../support/errors.js';
import { displayPath, pathWithin } from '../support/paths.js';
import { isRecord } from '../support/schema.js';
import { type Bases, fileKey, versionsOf } from './base/bases.js';
import type { ChangeSet } from './base/change-set.js';
import { DescriptorFiles } from './base/descriptor-files.js';
import { removeGitFiles } from './base/git-files.js';
import { formatId, formatRelease, type Selector, selects } from './base/product-id.js';

/** A reference in the config, which must still resolve after the removal. */
export interface ConfigReference {
  /** Where the config has it, for messages. */
  readonly by: string;
  readonly kind: Kind;
  readonly reference: Reference;
}

interface Removal {
  /** `vendor/product@version`. */
  readonly removed: readonly string[];
  /** Dependencies that nothing else requires. They stay, since pages may use them directly. */
  readonly unneeded: readonly string[];
  readonly warnings: readonly string[];
}

/**
 * Removes releases from the first base.
 * @param references The config's references. Those in descriptors are found here.
 * @throws {AssetryError} `ERR_IN_USE`, `ERR_WOULD_OVERWRITE` or `ERR_RESOURCE_NOT_FOUND`
 */
export async function removeReleases(
  changes: ChangeSet,
  asked: readonly Selector[],
  references: readonly ConfigReference[],
): Promise<Removal> {
  const { bases } = changes;
  const finished = (selector: Selector): string[] => removedEarlier(changes, selector);
  const selectors = asked.filter(
    (selector) => finished(selector).length === 0 || isInFirstBase(bases, selector),
  );
  const selected = selectors.flatMap((selector) => selectInFirstBase(bases, selector));
  const going = new Set(selected.filter((entry) => !entry.source.override || bases.cdnTemplateOf(entry)));
  const removed = [...new Set(selected.map(formatRelease))];
  const isRemoved = (entry: Entry): boolean => removed.includes(formatRelease(entry));

  const overrides = bases.allEntries().filter((entry) => entry.source.override && isRemoved(entry));
  const users = usersOf(bases, references, isRemoved);
  if (!changes.force && (users.length > 0 || overrides.length > 0)) {
    const files = listOf(
      overrides.map(({ source }) => displayPath(source.path)),
      3,
    );
    const cause =
      users.length > 0
        ? `is required by ${listOf(users, 5)}. Remove those first`
        : `is named by the override ${files}. Delete it or run "assetry cdn ${formatRelease(overrides[0] as Entry)} --off" first`;
    throw new AssetryError('ERR_IN_USE', `${listOf(removed)} ${cause}, or pass --force.`);
  }

  // Descriptors are removed before their files, so a killed run leaves none that names a missing file.
  const products = [...new Map(selectors.map((selector) => [formatId(selector), selector])).values()];
  for (const id of products) {
    const own = [...going].filter((entry) => formatId(entry) === formatId(id));
    for (const { source } of own) if (source.override) changes.removeDescriptor(source.path);
    new DescriptorFiles(bases, id, changes).remove(new Set(versionsOf(own)));
    const staying = bases.entries(id).filter((entry) => !going.has(entry));
    const kept = filesOf(bases, staying);
    const home = bases.homeOf(id);
    for (const [file, checksum] of filesOf(bases, own))
      if (!kept.has(file) && pathWithin(home, file)) changes.removeFile(file, checksum);
    if (!staying.some(({ source }) => source.home === home)) removeGitFiles(home, changes);
  }
  await changes.apply();

  const warnings = [
    ...users.map((user) => `${user} still requires what was removed.`),
    ...overrides
      .filter((entry) => !going.has(entry))
      .map(
        ({ source }) =>
          `${displayPath(source.path)} stays, with the files that it names. Delete it if you no longer need it.`,
      ),
  ];
  const requiredBy = (entries: readonly Entry[]): string[] =>
    entries.flatMap((entry) => bases.requiredBy(entry).map(({ found }) => formatRelease(found)));
  const needed = new Set([
    ...removed,
    ...requiredBy(bases.allEntries().filter((entry) => !isRemoved(entry))),
  ]);
  return {
    removed: [...new Set([...asked.flatMap(finished), ...removed])],
    unneeded: [...new Set(requiredBy(selected))].filter((label) => !needed.has(label)),
    warnings,
  };
}

/** The selected releases that a killed run was removing. Running the command again must not fail on them. */
function removedEarlier({ bases, lock }: ChangeSet, selector: Selector): string[] {
  const assets = join(bases.homeOf(selector), 'assets');
  return [...new Set(lock.removedEarlier.flatMap((path) => pathWithin(assets, path)?.split('/')[0] ?? []))]
    .filter((version) => selects(selector, version))
    .map((version) => `${formatId(selector)}@${version}`);
}

function isInFirstBase(bases: Bases, selector: Selector): boolean {
  const home = bases.homeOf(selector);
  return bases
    .dists(selector)
    .some(({ source, descriptor }) => source.home === home && selects(selector, descriptor.version));
}

function selectInFirstBase(bases: Bases, selector: Selector): Entry[] {
  const all = bases.select(selector);
  if (isInFirstBase(bases, selector))
    return all.filter(({ source }) => source.home === bases.homeOf(selector));
  throw new AssetryError(
    'ERR_RESOURCE_NOT_FOUND',
    `${formatId(selector)} has no such release in the first base, ${displayPath(bases.base)}. It is declared by ${displayPath((all[0] as Entry).source.path)}. Pass --base with that file's base, or delete the file if it is an override.`,
  );
}

/** The releases and config entries that require a removed release, and that no remaining release satisfies. */
function usersOf(
  bases: Bases,
  references: readonly ConfigReference[],
  isRemoved: (entry: Entry) => boolean,
): string[] {
  const staying = bases.allEntries().filter((entry) => !isRemoved(entry));
  const loses = (found: Entry | null, ...wanted: string[]): boolean =>
    found !== null &&
    isRemoved(found) &&
    !staying.some(
      (other) =>
        formatId(other) === formatId(found) &&
        fileKey(other) === fileKey(found) &&
        wanted.every((range) => fits(other.descriptor.version, range)),
    );
  const dependents = staying.filter((entry) =>
    bases.requiredBy(entry).some(({ reference, found }) => {
      // A reference may say just `2` where the package needs `^2.11`, so the stored range must fit too.
      const { ranges } = bases.notesOf(entry);
      const range = isRecord(ranges) ? ranges[formatId(found)] : null;
      return loses(found, reference.version, typeof range === 'string' ? range : reference.version);
    }),
  );
  const inConfig = references
    .filter(({ kind, reference }) => loses(bases.resolve(kind, reference), reference.version))
    .map(({ by, reference }) => `${by} (${formatReference(reference)})`);
  return [...new Set([...dependents.map(formatRelease), ...inConfig])];
}

/** The files that some descriptors name, with their checksums. */
function filesOf(bases: Bases, entries: readonly Entry[]): Map<string, Checksum | null> {
  const files = new Map<string, Checksum | null>();
  const seen = new Set<string>();
  for (const entry of entries) {
    if (entry.file) files.set(entry.file, entry.checksum);
    for (const [filepath, checksum] of entry.companions) {
      const file = !seen.has(filepath) && bases.productOf(entry).folders.locate(filepath, entry.source.home);
      seen.add(filepath);
      if (file) files.set(file, checksum);
    }
  }
  return files;
}
