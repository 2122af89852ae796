import { definedGlobal } from '../../syntax/js/defined-global.js';
import { namesOf, stemOf, twinsOf } from '../select/conventions.js';
import { mainFiles } from '../select/main-files.js';
import type { SelectedFile } from '../select/selected-file.js';
import { isMainModule } from '../select/selected-file.js';
import type { Release } from './release.js';

/** How a page's own code uses a release once its bundle is on the page. */
export interface ReleaseUsage {
  /** The global that its classic script defines, if that can be detected. */
  readonly global: string | null;
  /** What its modules are imported as, the main ones first. */
  readonly specifiers: readonly string[];
  /** Whether `--module` would give a module in place of the classic script. */
  readonly offersModule: boolean;
}

/** @param scripts The scripts of its bundle. */
export function usageOf(release: Release, scripts: readonly SelectedFile[]): ReleaseUsage {
  const classic = scripts.find(({ modules }) => !modules);
  const lists = scripts.map(({ modules }) => [...(modules?.keys() ?? [])]);
  const all = lists.flat().filter((specifier) => !specifier.endsWith('/package.json'));
  const named = release.choices.imports.filter((specifier) => all.includes(specifier));
  return {
    global: classic ? globalOf(release, classic) : null,
    specifiers: [...new Set([...lists.flatMap((list) => list.slice(0, 1)), ...named, ...all])],
    offersModule: classic !== undefined && all.length === 0 && hasModuleBuild(release),
  };
}

function globalOf({ pkg }: Release, { path }: SelectedFile): string | null {
  // The unminified twin is tried first, since a minifier renames a parameter called `window`.
  const twins = stemOf(path).isMin ? twinsOf(pkg, path).slice(0, 1) : [];
  for (const file of [...twins, path]) {
    const name = definedGlobal(pkg.text(file), [stemOf(path).stem, ...namesOf(pkg)]);
    if (name) return name;
  }
  return null;
}

function hasModuleBuild({ pkg, choices, selectedFiles }: Release): boolean {
  if (choices.module) return selectedFiles.some(isMainModule);
  return mainFiles(pkg, { ...choices, module: true }, new Set()).modules.length > 0;
}
