import satisfies from 'semver/functions/satisfies.js';
import validVersion from 'semver/functions/valid.js';
import subset from 'semver/ranges/subset.js';
import validRange from 'semver/ranges/valid.js';
import type { Entry } from '../../catalog/entry.js';
import { formatReference } from '../../descriptor/reference.js';
import { isBranch, labelsOf } from '../../descriptor/version.js';
import { postOrder } from '../../support/graph.js';
import { type Bases, majorOf } from '../base/bases.js';
import { formatId } from '../base/product-id.js';
import { registrySpec } from '../npm/spec.js';
import type { ModuleGraph } from '../select/module-graph.js';
import type { SelectedFile } from '../select/selected-file.js';
import { type Need, needsOf, type Provider, Release } from './release.js';

/** A need that has a provider. */
interface Requirement {
  readonly provider: Provider;
  readonly reference: string;
  /** As package.json declares it. */
  readonly range: string;
}

export function requirementsOf(release: Release, selected: SelectedFile): Requirement[] {
  return release.needs(selected).flatMap((need) => {
    const provider = release.provider(need);
    const specifiers = need.specifiers.filter((specifier) => provider?.offer(need.use, [specifier]));
    const offer = specifiers.length > 0 && provider?.offer(need.use, specifiers);
    if (!provider || !offer) return [];
    const narrowed = need.range && satisfies(provider.version, need.range) ? need.range : undefined;
    const written = narrowed ?? release.pkg.dependency(need.name)?.range ?? '';
    const declared = registrySpec(need.name, written)?.wanted ?? '';
    const range = validRange(declared) === null || declared === '' ? `^${provider.version}` : declared;
    const version = referenceVersion(range, provider.version);
    return { provider, range, reference: formatReference({ ...provider.id, ...offer, version }) };
  });
}

/**
 * The version to write in a reference. That is a branch such as `3` if it matches the same releases as the range from
 * the chosen one upwards. Otherwise it is the range itself.
 */
function referenceVersion(range: string, chosen: string): string {
  const branch = labelsOf(chosen)
    .filter(isBranch)
    .find((label) => subset(range, label) && subset(`>=${chosen} ${label}`, range));
  return branch ?? validVersion(range, true) ?? range.replace(/\s+/g, ' ');
}

/** Drops each requirement that closes a cycle of classic scripts, since no order of tags could satisfy it. */
export function breakCycles(bases: Bases, releases: readonly Release[]): void {
  type Script = Release | Entry;
  const mainNeeds = (release: Release): Need[] =>
    release.selection.global ? release.needs(release.selection.global) : [];
  const scriptOf = (provider: Provider | null): Script[] =>
    provider instanceof Release ? [provider] : provider?.script ? [provider.script] : [];
  const loadedFirst = (script: Script): Script[] =>
    script instanceof Release
      ? mainNeeds(script).flatMap((need) => scriptOf(script.provider(need)))
      : bases.requiredBy(script).map(({ found }) => found);
  // A new release takes over the aliases of its major, and with them the requirements of installed scripts.
  const branchOf = (script: Script): string =>
    script instanceof Release
      ? `${formatId(script.id)}@${majorOf(script.version)}`
      : `${formatId(script)}@${majorOf(script.descriptor.version)}`;

  // Dependencies come later in the list. They lose their requirement first, so the package that was asked for still
  // loads them all.
  for (const release of releases.toReversed()) {
    for (const need of mainNeeds(release)) {
      const reached = postOrder(scriptOf(release.provider(need)), loadedFirst);
      if (reached.map(branchOf).includes(branchOf(release))) release.circular.add(need.name);
    }
  }
}

/** The first package that a module needs at start-up and that has no module to offer. */
function unmetNeed(release: Release, { foreign }: ModuleGraph): Need | undefined {
  const vital = [...foreign].filter(([, isVital]) => isVital).map(([specifier]) => specifier);
  return needsOf('module', vital).find((need) => !release.provider(need)?.offer('module', need.specifiers));
}

/**
 * Drops the subpaths whose imports no browser could load, and repeats until none is left. If a whole module has to go,
 * it stops and returns that release, which has selected its files again and must be resolved again.
 */
export function dropUnloadable(releases: readonly Release[]): Release | null {
  for (let changed = true; changed; ) {
    changed = false;
    // Dependencies go first, since another build of one may still satisfy its dependents.
    for (const release of releases.toReversed()) {
      for (const { path, modules } of release.selectedFiles) {
        for (const [index, [specifier, graph]] of [...(modules ?? [])].entries()) {
          const need = unmetNeed(release, graph);
          if (!need) continue;
          changed = true;
          modules?.delete(specifier);
          if (index > 0) continue;
          const cause = release.pkg.dependency(need.name)?.optional
            ? 'an optional peer that is not installed as a module'
            : 'which has no module build that a browser can load';
          const provider = release.provider(need);
          const why = provider instanceof Release && provider.fault ? `: ${provider.fault}` : '';
          const source = release.conversion?.modules.get(specifier)?.source ?? path;
          release.drop(path, `${source} imports ${need.specifiers.join(', ')}, ${cause}${why}`);
          return release;
        }
      }
    }
  }
  return null;
}
