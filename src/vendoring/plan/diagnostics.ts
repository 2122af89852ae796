import { formatReference } from '../../descriptor/reference.js';
import { AssetryError, listOf } from '../../support/errors.js';
import type { Bases } from '../base/bases.js';
import { usesModuleInstead } from '../convert/shortfall.js';
import type { NpmPackage } from '../package/npm-package.js';
import type { Choices } from '../select/choices.js';
import { isIncidental, kindOfPath } from '../select/conventions.js';
import { matchGlobs } from '../select/globs.js';
import { knownPackage } from '../select/known-packages.js';
import { isBrowserReady } from '../select/main-files.js';
import { scriptDependencies } from '../select/script-dependencies.js';
import { misfitsOf } from './misfits.js';
import type { Release } from './release.js';

// Reading a script is what a refusal costs, and a few candidates show where to look.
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
 * Checks that a release has what was asked of it.
 * @throws {AssetryError} `ERR_NOTHING_FOR_BROWSERS`
 */
export function requireAsked(release: Release, asked: Partial<Choices>): void {
  const { pkg, selectedFiles, selection, fault } = release;
  const globs = [
    ...(asked.file ?? []).map((glob) => `--file ${glob}`),
    ...(asked.include ?? []).map((glob) => `--include ${glob}`),
  ];
  const unmatched = selection.unmatched.find((glob) => globs.includes(glob));
  const why = fault ? ` (${fault})` : '';
  let cause: string;
  if (unmatched?.startsWith('--include')) {
    const message = `${pkg.label} has no file that matches ${unmatched}. Write the glob from the package's top; HTML pages never match.`;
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

/** The scripts that a page is likely to load: the main ones, and those of a bundle or of `--file`. One of two twins. */
export function leadingScripts({ pkg, selectedFiles, selection, choices }: Release): string[] {
  const named = new Set([
    ...(selection.bundle?.js ?? []),
    ...[...matchGlobs(pkg, choices.file).values()].flat(),
  ]);
  const scripts = selectedFiles.filter(
    ({ kind, path, mainVariant }) => kind === 'js' && (mainVariant !== undefined || named.has(path)),
  );
  return [...new Map(scripts.map(({ path, name, modules }) => [`${name} ${!modules}`, path])).values()];
}

/**
 * What the user has to see to, for the main files of a release to work.
 * @param asked The releases that the command names.
 */
export function warningsFor(release: Release, asked: readonly Release[], bases: Bases): string[] {
  const { pkg, selectedFiles, selection, choices, fault } = release;
  const warnings = selection.unmatched.map(
    (glob) => `${glob}, which was chosen before, matches nothing now.`,
  );
  const isMissed = choices.module || choices.file.length > 0 || !selection.global;
  if (fault && isMissed && !selectedFiles.some(({ modules }) => modules))
    warnings.push(`its module was left out: ${fault}.`);

  const main = selectedFiles.find(({ kind, mainVariant }) => kind === 'js' && mainVariant !== undefined);
  const needs = main && !main.modules ? release.needs(main) : [];
  const misfits = misfitsOf(release, asked, bases);
  warnings.push(...misfits.values());
  const jquery = main && !main.modules && release.jqueryRange(main.path) ? 'jquery@3' : 'jquery';
  for (const need of needs) {
    const declared = pkg.dependency(need.name);
    if (!declared && misfits.has(need.name)) continue;
    if (!declared)
      warnings.push(
        `its script names ${need.name}, which its package.json does not. If it needs that, add ${need.name === 'jquery' ? jquery : 'it'} and load it first.`,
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
        `its script needs ${need.name}@${declared.range}, of which no classic script was found. Load one first.`,
      );
  }
  if (main && !main.modules && scriptDependencies(pkg, main.path).assumesJquery && !misfits.has('jquery'))
    warnings.push(
      `its script uses jQuery, which its package.json does not name. Add ${jquery} and load it first.`,
    );
  // A bundle from the table of known packages is tested to be whole.
  const mayLackPeers = main && !main.modules && !(choices.main && knownPackage(pkg)?.js);
  for (const name of mayLackPeers ? pkg.dependencyNames(['peerDependencies']) : []) {
    const peer = pkg.dependency(name);
    if (peer && !peer.optional && !misfits.has(name) && !needs.some((need) => need.name === name))
      warnings.push(
        `its script does not name its peer ${name}@${peer.range}. If it needs that, add it and load it first.`,
      );
  }
  const styles = selectedFiles.filter(({ kind }) => kind === 'css');
  const themes = styles.filter(
    ({ name, mainVariant }) => name === release.id.product && mainVariant === undefined,
  );
  const hasStyle = selection.bundle?.css || styles.some(({ mainVariant }) => mainVariant !== undefined);
  if (main && choices.main && !hasStyle && themes.length > 0)
    warnings.push(
      `none of its stylesheets is the main one. If it needs one, add it to the bundle: ${listOf(
        themes.map((file) => formatReference({ ...release.id, ...file, version: release.version })),
        6,
      )}.`,
    );
  if (selectedFiles.some(({ modules }) => [...(modules?.values() ?? [])][0]?.readsEnv))
    warnings.push(
      'its module reads process.env, which a page lacks. Define globalThis.process = { env: {} } before it runs.',
    );
  return warnings.map((text) => `${pkg.label}: ${text}`);
}
