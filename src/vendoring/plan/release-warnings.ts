import { formatReference } from '../../descriptor/reference.js';
import { listOf } from '../../support/errors.js';
import type { Bases } from '../base/bases.js';
import { usesModuleInstead } from '../convert/when-to-convert.js';
import { knownPackage } from '../select/known-packages.js';
import { scriptDependencies } from '../select/script-dependencies.js';
import { isMain, isMainScript } from '../select/selected-file.js';
import type { Release } from './release.js';
import { versionConflicts } from './version-conflicts.js';

/**
 * Warnings about what the user must still do for a release's main files to work.
 * @param asked The releases that the command names.
 */
export function warningsFor(release: Release, asked: readonly Release[], bases: Bases): string[] {
  const { pkg, selectedFiles, selection, choices, fault } = release;
  const warnings = selection.unmatched.map(
    (glob) => `${glob}, which an earlier "assetry add" was given, matches nothing now.`,
  );
  const isMissed = choices.module || choices.file.length > 0 || !selection.global;
  if (fault && isMissed && !selectedFiles.some(({ modules }) => modules))
    warnings.push(`its module was left out: ${fault}.`);

  const main = selectedFiles.find(isMainScript);
  const script = main && !main.modules ? main : null;
  const needs = script ? release.needs(script) : [];
  const conflicts = versionConflicts(release, asked, bases);
  warnings.push(...conflicts.values());
  const jquery = script && release.jqueryRange(script.path) ? 'jquery@3' : 'jquery';
  for (const need of needs) {
    const declared = pkg.dependency(need.name);
    if (!declared && conflicts.has(need.name)) continue;
    if (!declared)
      warnings.push(
        `its script refers to ${need.name}, which its package.json does not declare. If the script needs it, add ${need.name === 'jquery' ? jquery : 'it'} and load it first.`,
      );
    else if (release.circular.has(need.name))
      warnings.push(
        `its script and that of ${need.name} need each other, and it loads first. Put ${need.name} on the page too.`,
      );
    else if (
      !declared.optional &&
      !release.provider(need)?.offer('script', need.specifiers) &&
      !usesModuleInstead(release)
    )
      warnings.push(
        `its script needs ${need.name}@${declared.range}, but no classic script of that package was found. Load one before this script.`,
      );
  }
  if (script && scriptDependencies(pkg, script.path).assumesJquery && !conflicts.has('jquery'))
    warnings.push(
      `its script uses jQuery, which its package.json does not declare. Add ${jquery} and load it first.`,
    );
  // A bundle from the table of known packages is tested, so it lacks no peer.
  const mayLackPeers = script && !(choices.main && knownPackage(pkg)?.js);
  for (const name of mayLackPeers ? pkg.dependencyNames(['peerDependencies']) : []) {
    const peer = pkg.dependency(name);
    if (peer && !peer.optional && !conflicts.has(name) && !needs.some((need) => need.name === name))
      warnings.push(
        `its script does not seem to use its peer ${name}@${peer.range}. If it does, add that package and load it first.`,
      );
  }
  const styles = selectedFiles.filter(({ kind }) => kind === 'css');
  const themes = styles.filter(
    ({ name, mainVariant }) => name === release.id.product && mainVariant === undefined,
  );
  const hasStyle = selection.bundle.css || styles.some(isMain);
  if (main && choices.main && !hasStyle && themes.length > 0)
    warnings.push(
      `none of its stylesheets is the main one. If it needs one, add it to the bundle: ${listOf(
        themes.map((file) => formatReference({ ...release.id, ...file, version: release.version })),
        6,
      )}.`,
    );
  if (selectedFiles.some(({ modules }) => [...(modules?.values() ?? [])][0]?.readsEnv))
    warnings.push(
      'its module reads process.env, which browsers lack. Define globalThis.process = { env: {} } before it runs.',
    );
  return warnings.map((text) => `${pkg.label}: ${text}`);
}
