import {
  compareVersions,
  isBranch,
  isPrerelease,
  labelsOf,
  numbersOf,
  parseRange,
} from '../descriptor/version.js';

/** The override and the `.dist` that have one version in their file names. */
export interface Slot<File> {
  readonly override: File | null;
  readonly dist: File | null;
}

/** The files of one kind, name and variant. Asking for a slot may read files, so few are asked for. */
export interface Shelf<File> {
  /** The versions in the files' names. A slot may still turn out to be empty. */
  readonly labels: readonly string[];
  slot(label: string): Slot<File>;
  /** Null for an invalid file. */
  releaseOf(file: File): string | null;
}

/**
 * The descriptor for a release (3.3.1), a branch (3 or 3.3) or a range. If the search meets an invalid
 * descriptor, it returns that one, so that the lookup fails instead of falling back to another.
 */
export function resolve<File>(shelf: Shelf<File>, wanted: string): File | null {
  const file = resolveLabel(shelf, wanted);
  if (file) return file;
  const inRange = parseRange(wanted);
  return inRange ? resolveRange(shelf, inRange, wanted.includes('-')) : null;
}

function filesOf<File>({ override, dist }: Slot<File>): File[] {
  return [override, dist].filter((file) => file !== null);
}

function highestFirst(versions: Iterable<string>): string[] {
  return [...new Set(versions)].sort((a, b) => compareVersions(b, a));
}

function resolveLabel<File>(shelf: Shelf<File>, wanted: string): File | null {
  const named = pickNamed(shelf, wanted);
  const alias = filesOf(shelf.slot(wanted)).length > 0 ? null : pickWiderAlias(shelf, wanted);
  const decider = isNewer(shelf, alias, named) ? alias : named;
  const release = decider && shelf.releaseOf(decider);
  if (!release) return decider;

  const labels = labelsOf(release);
  const chain = labels.slice(labels.indexOf(wanted)).map((label) => shelf.slot(label));
  const override = chain.find((slot) => slot.override)?.override;
  // An outdated alias on the chain names an older release, so it is skipped.
  return (
    override ??
    chain.find(({ dist }) => dist && (shelf.releaseOf(dist) ?? release) === release)?.dist ??
    decider
  );
}

/** The file with `wanted` in its name, or else the highest found by stepping down: 3 → 3.3 → 3.3.1. */
function pickNamed<File>(shelf: Shelf<File>, wanted: string): File | null {
  const [own] = filesOf(shelf.slot(wanted));
  if (own || !numbersOf(wanted)) return own ?? null;
  const steps = shelf.labels.flatMap((label) => {
    const chain = labelsOf(label);
    return chain.includes(wanted) ? (chain[chain.indexOf(wanted) + 1] ?? []) : [];
  });
  for (const step of highestFirst(steps)) {
    const file = pickNamed(shelf, step);
    if (file) return file;
  }
  return null;
}

/** For 3.3, the alias 3 if its release is a 3.3. Failing that an invalid alias, since its release might have been. */
function pickWiderAlias<File>(shelf: Shelf<File>, wanted: string): File | null {
  let invalid: File | null = null;
  for (const label of labelsOf(wanted).slice(0, -1).reverse()) {
    const files = filesOf(shelf.slot(label));
    const broken = files.find((file) => shelf.releaseOf(file) === null);
    const fitting = files.find((file) => labelsOf(shelf.releaseOf(file) ?? '').includes(wanted));
    if (fitting) return broken === files[0] ? (broken ?? fitting) : fitting;
    invalid ??= broken ?? null;
  }
  return invalid;
}

function isNewer<File>(shelf: Shelf<File>, alias: File | null, named: File | null): boolean {
  if (!alias || !named) return alias !== null;
  const [ours, theirs] = [shelf.releaseOf(alias), shelf.releaseOf(named)];
  return ours !== null && theirs !== null && compareVersions(ours, theirs) > 0;
}

function resolveRange<File>(
  shelf: Shelf<File>,
  inRange: (release: string) => boolean,
  prereleases: boolean,
): File | null {
  const candidates = shelf.labels.flatMap((label) => {
    if (!isBranch(label)) return numbersOf(label) || (prereleases && isPrerelease(label)) ? [label] : [];
    const releases = filesOf(shelf.slot(label)).map((file) => shelf.releaseOf(file));
    // The release of an invalid alias is unknown. If no other file is in its branch, it stands for the whole branch.
    const alone = !shelf.labels.some((other) => other.startsWith(`${label}.`));
    return releases.flatMap((release) => release ?? (alone ? label : []));
  });
  for (const release of highestFirst(candidates.filter(inRange))) {
    const file = resolveLabel(shelf, release);
    if (file) return file;
  }
  return null;
}

/** The valid releases on a shelf, lowest first. Includes those that only an alias names. */
export function releasesOn<File>(shelf: Shelf<File>): string[] {
  const files = shelf.labels.flatMap((label) => filesOf(shelf.slot(label)));
  return highestFirst(files.flatMap((file) => shelf.releaseOf(file) ?? [])).reverse();
}
