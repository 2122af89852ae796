import { basename } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Entry } from '../../catalog/entry.js';
import type { Product } from '../../catalog/product.js';
import { compareVersions, isBranch, labelsOf } from '../../descriptor/version.js';
import { remember } from '../../support/maps.js';
import { warning } from '../../support/problem.js';
import type { Rule } from '../rule.js';

interface Siblings {
  /** By version: the `.dist` with that version in its file name, or else an alias of that release. */
  readonly dists: Map<string, Entry>;
  /** The highest release of a branch. */
  readonly newest: Map<string, string>;
}

const keyOf = ({ kind, name, variant }: Entry, label: string): string =>
  `${kind}/${name}/${variant ?? ''}/${label}`;

function siblingsIn(product: Product): Siblings {
  const siblings: Siblings = { dists: new Map(), newest: new Map() };
  for (const entry of product.entries()) {
    const { version } = entry.descriptor;
    if (!entry.source.override) {
      siblings.dists.set(keyOf(entry, entry.label), entry);
      remember(siblings.dists, keyOf(entry, version), () => entry);
    }
    for (const branch of labelsOf(version).filter(isBranch)) {
      const known = siblings.newest.get(keyOf(entry, branch));
      if (known === version) continue;
      if (known === undefined || compareVersions(version, known) > 0)
        siblings.newest.set(keyOf(entry, branch), version);
    }
  }
  return siblings;
}

function isSame(a: Entry, b: Entry, product: Product): boolean {
  // An alias is nearly always a copy, and comparing texts is far quicker.
  return (
    product.read(a.source).json.text === product.read(b.source).json.text ||
    isDeepStrictEqual(a.descriptor, b.descriptor)
  );
}

/** Checks that aliases match their releases, and overrides the `.dist` files that they replace. */
export const siblings: Rule = ({ hashes }) => {
  const known = new Map<Product, Siblings>();
  return function* ({ entry }, product) {
    if (!entry || (!entry.source.override && entry.label === entry.descriptor.version)) return;
    const { dists, newest } = remember(known, product, () => siblingsIn(product));
    const { version } = entry.descriptor;
    const release = dists.get(keyOf(entry, version));
    const replaced = entry.source.override ? dists.get(keyOf(entry, entry.label)) : undefined;
    const latest = newest.get(keyOf(entry, entry.label)) ?? version;

    if (replaced && compareVersions(version, replaced.descriptor.version) < 0) {
      const message = `this override holds ${entry.label} at ${version}, but the package has moved on to ${replaced.descriptor.version}. Copy ${basename(replaced.source.path)} again, or delete the override.`;
      yield warning('override-behind', ['version'], message);
    } else if (!replaced && latest !== version) {
      yield warning(
        'stale-alias',
        ['version'],
        `this alias stands for ${version}, but ${latest} is the newest of ${entry.label}. Copy the descriptor of ${latest} over it.`,
      );
    }

    if (!release || release === entry) return;
    const name = basename(release.source.path);
    if (entry.source.override && entry.checksum && hashes.differ(entry, release)) {
      yield warning(
        'override-checksum',
        ['checksum'],
        `the checksum differs from that of ${name}, although the version is the same. Copy it from there, unless the file is meant to differ.`,
      );
    } else if (!entry.source.override && !isSame(entry, release, product)) {
      const ours: Record<string, unknown> = { ...entry.descriptor };
      const theirs: Record<string, unknown> = { ...release.descriptor };
      const changed = Object.keys({ ...ours, ...theirs }).filter(
        (key) => !isDeepStrictEqual(ours[key], theirs[key]),
      );
      yield warning(
        'alias-differs',
        changed.slice(0, 1),
        `this alias differs from ${name} in ${changed.join(', ')}. Copy that file over it.`,
      );
    }
  };
};
