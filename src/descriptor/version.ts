import type { compare, Range, valid, validRange } from 'semver';
import { lazy } from '../support/lazy.js';

const semverCompare = lazy<typeof compare>(() => require('semver/functions/compare.js'));
const semverValid = lazy<typeof valid>(() => require('semver/functions/valid.js'));
const semverValidRange = lazy<typeof validRange>(() => require('semver/ranges/valid.js'));
const semverRange = lazy<typeof Range>(() => require('semver/classes/range.js'));

export const MAX_VERSION_LENGTH = 256;

/** The numbers of `3`, `3.3` or `3.3.1`; null for a prerelease or a version such as `r128`. */
export function numbersOf(version: string): string[] | null {
  return /^(\d+(?:\.\d+)*)(?:\+[\w.-]+)?$/.exec(version)?.[1]?.split('.') ?? null;
}

/** Whether the text is a major or a major.minor. */
export function isBranch(text: string): boolean {
  return /^\d+(?:\.\d+)?$/.test(text);
}

export function isPrerelease(version: string): boolean {
  return /^\d+\.\d+\.\d+-/.test(version);
}

/** The versions that a file's name may carry for a release, widest first: 3, 3.3, 3.3.1. */
export function labelsOf(release: string): string[] {
  const numbers = numbersOf(release);
  if (!numbers) return [release];
  const labels = [numbers[0] as string, numbers.slice(0, 2).join('.'), numbers.join('.'), release];
  return labels.filter((label, index) => label !== labels[index - 1]);
}

/** The release as semver understands it, or null. A release with fewer than three numbers is filled with zeros. */
export function asSemver(release: string): string | null {
  return semverValid()(isBranch(release) ? `${release}.0.0`.split('.').slice(0, 3).join('.') : release);
}

/** Numeric order, so 3.10 comes after 3.9. What is not semver comes first. */
export function compareVersions(a: string, b: string): number {
  const [left, right] = [numbersOf(a), numbersOf(b)];
  if (left && right) {
    const index = left.findIndex((number, place) => Number(number) !== Number(right[place] ?? -1));
    return index < 0 ? left.length - right.length : Number(left[index]) - Number(right[index] ?? -1);
  }
  const [first, second] = [asSemver(a), asSemver(b)];
  if (first && second) return semverCompare()(first, second);
  return Number(Boolean(first)) - Number(Boolean(second)) || a.localeCompare(b, 'en', { numeric: true });
}

/** A test for the releases in a range, or null where the text is not a range. */
export function parseRange(text: string): ((release: string) => boolean) | null {
  if (text.trim() === '' || numbersOf(text) || isPrerelease(text)) return null;
  if (semverValidRange()(text) === null) return null;
  const range = new (semverRange())(text);
  return (release) => range.test(asSemver(release) ?? '');
}

/** Whether a release is one that a request for `wanted` (a release, a branch or a range) may get. */
export function fits(release: string, wanted: string): boolean {
  return labelsOf(release).includes(wanted) || (parseRange(wanted)?.(release) ?? false);
}
