import type { Kind } from '../../descriptor/descriptor.js';
import { postOrder } from '../../support/graph.js';
import { groupBy } from '../../support/maps.js';
import type { Choices } from '../select/choices.js';
import { matchGlobs } from '../select/globs.js';
import type { SelectedFile } from '../select/selected-file.js';
import { isMain } from '../select/selected-file.js';
import { type Provider, Release } from './release.js';

const FIELDS = ['css', 'js', 'imports'] as const;

type Field = (typeof FIELDS)[number];

/** A bundle as the config takes it. An empty list is left out. */
export type ReleaseBundle = { readonly [Name in Field]?: readonly string[] };

/**
 * The bundle that puts a release on a page. The lists in `selection.bundle` take precedence over the main files.
 * @param asked Only this command's choices, without those of earlier commands or of dependents.
 */
export function bundleOf(
  release: Release,
  asked: Choices,
  referenceTo: (file: SelectedFile) => string,
): ReleaseBundle {
  const { selectedFiles, selection } = release;
  const scripts = filesFor('js', release, asked);
  const usual: Record<Field, SelectedFile[]> = {
    css: filesFor('css', release, asked),
    js: scripts.filter((file) => !isOnlyMapped(file, release, asked)),
    imports: scripts.filter((file) => isOnlyMapped(file, release, asked)),
  };
  // `--file` overrides the suggested lists, and `--module` overrides those of scripts.
  const own = asked.module ? { css: selection.bundle.css } : selection.bundle;
  const overruled: { readonly [Name in Field]?: readonly string[] | undefined } =
    asked.file.length === 0 ? own : {};
  const named = (field: Field): SelectedFile[] | undefined =>
    overruled[field]?.flatMap((path) => selectedFiles.filter((file) => file.path === path));
  const lists = FIELDS.map((field) => {
    const files = (named(field) ?? usual[field]).map((file) =>
      minified(file.replacement ?? file, selectedFiles),
    );
    return [field, [...new Set(files.map(referenceTo))]] as const;
  });
  return Object.fromEntries(lists.filter(([, references]) => references.length > 0));
}

/**
 * Switches a release to its module if another release's bundle imports it. With its classic script, a page that has
 * both bundles would run two copies.
 */
export function withSharedModules(asked: ReadonlyMap<Release, Choices>): Map<Release, Choices> {
  const providersOf = (release: Release, files: readonly SelectedFile[]): Provider[] =>
    files
      .filter(({ modules }) => modules)
      .flatMap((file) => release.needs(file).flatMap((need) => release.provider(need) ?? []));
  const imported = postOrder(
    [...asked].flatMap(([release, choices]) => providersOf(release, filesFor('js', release, choices))),
    (provider) => (provider instanceof Release ? providersOf(provider, provider.selectedFiles) : []),
  );
  return new Map(
    [...asked].map(([release, choices]) => [
      release,
      { ...choices, module: choices.module || imported.includes(release) },
    ]),
  );
}

/** The main file of a kind, then each file that a `--file` matches alone. A glob with several matches adds none. */
function filesFor(kind: Kind, { pkg, selectedFiles }: Release, asked: Choices): SelectedFile[] {
  const files = selectedFiles.filter((file) => file.kind === kind);
  const mains = files.filter(isMain);
  const main = mains.find(({ modules }) => (modules !== null) === asked.module) ?? mains[0];
  const matches = [...matchGlobs(pkg, asked.file).values()].map((paths) =>
    files.filter(({ path }) => paths.includes(path)),
  );
  const picked = matches.flatMap((found) => (groupBy(found, twinKeyOf).size === 1 ? found.slice(0, 1) : []));
  const chosen = [...(main && !picked.some(({ name }) => name === main.name) ? [main] : []), ...picked];
  const hasMain = selectedFiles.some(isMain);
  if (chosen.length === 0) return hasMain ? [] : files.slice(0, 1);
  // A page takes one variant of a script, and a plugin comes after what it extends.
  return [...groupBy(chosen, (file) => (kind === 'js' ? file.name : twinKeyOf(file))).values()]
    .map(([first]) => first as SelectedFile)
    .sort((a, b) => Number(b.name === main?.name) - Number(a.name === main?.name));
}

/** Whether a module belongs only in the import map, because a tag would load it on pages that never import it. */
function isOnlyMapped({ modules, mainVariant }: SelectedFile, { pkg }: Release, asked: Choices): boolean {
  if (!modules) return false;
  if (mainVariant !== undefined && !asked.main && asked.imports.length > 0) return true;
  return pkg.manifest.sideEffects === false || (mainVariant !== undefined && !modules.has(pkg.name));
}

/** The ending of a variant that is minified. Vue and its plugins say `prod`. */
const MINIFIED = /(?:^|\.)(?:min|prod(?:uction)?(?:\.min)?)$/;

/** A key that a file shares with its minified twin. */
function twinKeyOf({ kind, name, variant, modules }: SelectedFile): string {
  return [kind, name, variant?.replace(MINIFIED, ''), modules !== null].join('/');
}

function minified(file: SelectedFile, files: readonly SelectedFile[]): SelectedFile {
  const isIt = (other: SelectedFile): boolean =>
    twinKeyOf(other) === twinKeyOf(file) && MINIFIED.test(other.variant ?? '');
  return isIt(file) ? file : (files.find(isIt) ?? file);
}
