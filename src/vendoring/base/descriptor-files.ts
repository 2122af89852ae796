import { join } from 'node:path';
import type { Entry } from '../../catalog/entry.js';
import type { Kind } from '../../descriptor/descriptor.js';
import { formatFileName, formatStem } from '../../descriptor/file-name.js';
import { compareVersions, isBranch, labelsOf } from '../../descriptor/version.js';
import { groupBy } from '../../support/maps.js';
import { type Bases, fileKey, isRelease } from './bases.js';
import type { ChangeSet } from './change-set.js';
import type { ProductId } from './product-id.js';
import { type DescriptorJson, sealed } from './seal.js';

/** The `.json.dist` of one file of one release. */
export interface Dist {
  readonly kind: Kind;
  readonly name: string;
  readonly variant: string | null;
  readonly version: string;
  /** Null if the descriptor is in another base. */
  readonly fields: DescriptorJson | null;
}

/** A descriptor that is about to be written. */
export type NewDist = Dist & { readonly fields: DescriptorJson };

/** Plans the changes to one product's `etc/` in the first base, and keeps its aliases up to date. */
export class DescriptorFiles {
  readonly #home: string;
  readonly #installed: readonly Dist[];
  readonly #present: ReadonlyMap<string, Entry>;
  readonly #kindsByName: ReadonlySet<string>;

  constructor(
    bases: Bases,
    id: ProductId,
    readonly changes: ChangeSet,
    readonly added: readonly NewDist[] = [],
  ) {
    this.#home = bases.homeOf(id);
    const dists = bases.dists(id);
    const isHere = ({ source }: Entry): boolean => source.home === this.#home;
    this.#installed = dists.filter(isRelease).map((entry) => ({
      ...entry,
      version: entry.label,
      fields: isHere(entry) ? (bases.jsonOf(entry).value as DescriptorJson) : null,
    }));
    this.#present = new Map(dists.filter(isHere).map((entry) => [`${fileKey(entry)}/${entry.label}`, entry]));
    this.#kindsByName = new Set(
      [...dists, ...added].map(({ kind, name }) => `${kind}/${name.toLowerCase()}`),
    );
  }

  /** Writes the added descriptors, and after them their aliases. */
  write(before?: (dist: Dist, path: string) => void): void {
    for (const dist of this.added) {
      const path = this.#pathOf(dist, dist.version);
      before?.(dist, path);
      this.changes.writeDescriptor(path, dist.fields);
    }
    this.#updateAliases(this.added, [...this.#installed, ...this.added], new Set());
  }

  /** Removes some releases, after pointing their aliases at the newest that remain. */
  remove(versions: ReadonlySet<string>): void {
    const going = [...this.#present.values()].filter(({ descriptor }) => versions.has(descriptor.version));
    const affected = going.map((entry) => ({ ...entry, version: entry.descriptor.version, fields: null }));
    const staying = this.#installed.filter(({ version, fields }) => !fields || !versions.has(version));
    this.#updateAliases(affected, staying, versions);
    for (const entry of going.filter(isRelease)) this.changes.removeDescriptor(entry.source.path);
  }

  #updateAliases(affected: readonly Dist[], releases: readonly Dist[], removed: ReadonlySet<string>): void {
    const byFile = groupBy(releases, fileKey);
    for (const dist of affected) {
      for (const branch of labelsOf(dist.version).slice(0, -1).filter(isBranch)) {
        const newest = (byFile.get(fileKey(dist)) ?? [])
          .filter(({ version }) => labelsOf(version).includes(branch))
          .sort((a, b) => compareVersions(a.version, b.version))
          .at(-1);
        const alias = this.#present.get(`${fileKey(dist)}/${branch}`);
        const held = alias?.descriptor.version;
        const isAhead = held !== undefined && compareVersions(held, dist.version) > 0;
        if (removed.size > 0 ? !removed.has(held ?? '') : isAhead) continue;
        if (newest?.fields) this.changes.writeDescriptor(this.#pathOf(dist, branch), sealed(newest.fields));
        else if (alias) this.changes.removeDescriptor(alias.source.path);
      }
    }
  }

  /** An existing descriptor keeps its file name, since overrides are matched to it by name. */
  #pathOf(dist: Dist, label: string): string {
    const { kind, name } = dist;
    const isShared = this.#kindsByName.has(`${kind === 'js' ? 'css' : 'js'}/${name.toLowerCase()}`);
    const stem = formatStem({ ...dist, label });
    const needsKind = isShared || /\.(?:js|css)$/i.test(stem);
    return (
      this.#present.get(`${fileKey(dist)}/${label}`)?.source.path ??
      join(this.#home, 'etc', formatFileName({ stem, kind: needsKind ? kind : null, override: false }))
    );
  }
}
