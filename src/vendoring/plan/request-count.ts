import { postOrder } from '../../support/graph.js';
import { remember } from '../../support/maps.js';
import { packageOf } from '../../support/node-packages.js';
import { linkedFile } from '../select/module-graph.js';
import { scriptAt } from '../select/script-format.js';
import { isMainModule } from '../select/selected-file.js';
import { Release } from './release.js';

const MOST_FILES = 30;

interface Module {
  readonly release: Release;
  readonly path: string;
}

/** Suggests `--bundle` where an entry that was asked for costs many requests. */
export function requestCountWarnings(release: Release): string[] {
  const { pkg, choices } = release;
  if (choices.bundle) return [];
  // If the bundle has a loader in place of the main module, pages do not import the main module.
  const own = release.selection.bundle.js && !choices.module ? [] : [pkg.name];
  const counts = [...own, ...choices.imports].map((specifier) => ({
    specifier,
    count: filesLoaded(release, specifier),
  }));
  const [heaviest] = counts.sort((a, b) => b.count - a.count);
  if (!heaviest || heaviest.count <= MOST_FILES) return [];
  return [
    `${pkg.label}: importing ${heaviest.specifier} loads ${heaviest.count} files. Add it with --bundle to join them.`,
  ];
}

/** Counts the files that an entry imports statically, including those of the other packages being added. */
function filesLoaded(root: Release, entry: string): number {
  const known = new Map<string, Module>();
  const moduleAt = (release: Release, path: string | null | undefined): Module[] =>
    path ? [remember(known, `${release.pkg.label}/${path}`, () => ({ release, path }))] : [];
  const named = (release: Release, specifier: string): Module[] =>
    moduleAt(release, release.selectedFiles.find(isMainModule)?.modules?.get(specifier)?.entry);
  return postOrder(named(root, entry), ({ release, path }) =>
    scriptAt(release.pkg, path).imports.flatMap(({ specifier, how }) => {
      if (how !== 'static') return [];
      if (specifier.startsWith('.')) return moduleAt(release, linkedFile(release.pkg, path, specifier));
      const provider = release.provider({ name: packageOf(specifier), use: 'module', specifiers: [] });
      return named(provider instanceof Release ? provider : release, specifier);
    }),
  ).length;
}
