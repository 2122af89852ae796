import satisfies from 'semver/functions/satisfies.js';
import validRange from 'semver/ranges/valid.js';
import { listOf } from '../../support/errors.js';
import { shellWord } from '../../support/shell.js';
import type { Bases } from '../base/bases.js';
import { isMainScript } from '../select/selected-file.js';
import { installedProviders } from './installed.js';
import type { Release } from './release.js';

/**
 * A warning for each dependency whose version on the page is likely to be outside the release's range. That version is
 * the one that the command names or, for a peer, the installed one.
 */
export function versionConflicts(
  release: Release,
  asked: readonly Release[],
  bases: Bases,
): Map<string, string> {
  const { pkg, selectedFiles } = release;
  const mains = selectedFiles.filter(isMainScript);
  const needs = mains.flatMap((file) => release.needs(file));
  const script = mains.find(({ modules }) => !modules);
  const oldJquery = script && release.jqueryRange(script.path);
  const peers = [
    ...pkg.dependencyNames(['peerDependencies']).filter((name) => !pkg.dependency(name)?.optional),
    ...(oldJquery ? ['jquery'] : []),
  ];

  const warnings = new Map<string, string>();
  for (const name of new Set([...peers, ...needs.map((need) => need.name)])) {
    const narrowed = name === 'jquery' ? oldJquery : undefined;
    const range = narrowed ?? pkg.dependency(name)?.range;
    if (!range || validRange(range) === null) continue;
    const named = asked.filter((other) => other.pkg.name === name);
    const atHand =
      named.length === 0 && peers.includes(name) ? installedProviders(bases, { name, wanted: '*' }) : named;
    const fits = ({ version }: { version: string }): boolean =>
      satisfies(version, range, { includePrerelease: true });
    if (atHand.length === 0 || atHand.some(fits)) continue;

    const own = needs.filter((need) => need.name === name);
    const fitting = own.flatMap((need) => release.provider(need) ?? []).find(fits);
    const spec = `${name}@${fitting?.version ?? (narrowed ? '3' : range)}`;
    const flag = own.length > 0 && own.every(({ use }) => use === 'module') ? ' --module' : '';
    const cause = narrowed
      ? 'its script calls a function that jQuery 4 has removed'
      : `it needs ${name}@${range}`;
    const unfit = listOf(atHand.map(({ version }) => `${name}@${version}`));
    warnings.set(
      name,
      `${cause}, so ${unfit} does not fit. On pages that load it, use the bundle that this command prints: assetry add ${shellWord(spec)}${flag}`,
    );
  }
  return warnings;
}
