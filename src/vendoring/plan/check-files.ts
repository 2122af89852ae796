import { AssetryError, listOf } from '../../support/errors.js';
import type { NpmPackage } from '../package/npm-package.js';
import type { Choices } from '../select/choices.js';
import { isIncidental, kindOfPath } from '../select/conventions.js';
import { isBrowserReady } from '../select/main-files.js';
import type { Release } from './release.js';

// Parsing scripts is slow, and a few candidates are enough for the error message.
const MOST_EXAMINED = 300;
const MOST_BYTES_EXAMINED = 4 * 1024 * 1024;

function candidatesIn(pkg: NpmPackage): string[] {
  const rank = (path: string): number => (path.startsWith('dist/') ? 0 : 10) + path.split('/').length;
  const paths = pkg.paths
    .filter((path) => kindOfPath(path) && !isIncidental(path))
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, MOST_EXAMINED);
  const candidates: string[] = [];
  let bytes = 0;
  for (const path of paths) {
    if (bytes > MOST_BYTES_EXAMINED * (candidates.length > 0 ? 1 : 4)) break;
    if (kindOfPath(path) === 'js') bytes += pkg.size(path);
    if (isBrowserReady(pkg, path)) candidates.push(path);
  }
  return candidates;
}

/**
 * Checks that a release has the files that were asked for.
 * @throws {AssetryError} `ERR_NOTHING_FOR_BROWSERS`
 */
export function checkAskedFiles(release: Release, asked: Partial<Choices>): void {
  const { pkg, selectedFiles, selection, fault } = release;
  const globs = [
    ...(asked.file ?? []).map((glob) => `--file ${glob}`),
    ...(asked.include ?? []).map((glob) => `--include ${glob}`),
  ];
  const unmatched = selection.unmatched.find((glob) => globs.includes(glob));
  const why = fault ? ` (${fault})` : '';
  let cause: string;
  if (unmatched?.startsWith('--include')) {
    const message = `${pkg.label} has no file that matches ${unmatched}. Write the glob relative to the package's root. HTML pages never match.`;
    throw new AssetryError('ERR_NOTHING_FOR_BROWSERS', message);
  } else if (unmatched) cause = `has no script or stylesheet for browsers that matches ${unmatched}`;
  else if (asked.module && !selectedFiles.some(({ modules }) => modules))
    cause = `has no module build that a browser can load${why}`;
  else if (selectedFiles.length === 0)
    cause = `has no main script or stylesheet that a browser can load${why}`;
  else return;

  const candidates = candidatesIn(pkg);
  const fix =
    candidates.length > 0
      ? `Pick from these candidates with --file: ${listOf(candidates)}.`
      : `Nothing in it works in a browser without a bundler. Install it with npm, and import it from a source of "assetry build".`;
  throw new AssetryError('ERR_NOTHING_FOR_BROWSERS', `${pkg.label} ${cause}. ${fix}`);
}
