import { Release } from '../plan/release.js';
import { isMainModule, isMainScript } from '../select/selected-file.js';
import { entryFile } from './entries.js';

/** Whether a module is wanted, and the package's own files cannot provide every specifier. */
export function needsConversion({ pkg, choices, ownSelection: { selectedFiles, bundle } }: Release): boolean {
  const hasScript =
    Boolean(bundle.js?.length) || selectedFiles.some((file) => isMainScript(file) && !file.modules);
  if (!choices.module && (!choices.main || hasScript)) return false;
  const own = selectedFiles.find(isMainModule)?.modules;
  if (!own || choices.bundle) return true;
  return [pkg.name, ...choices.imports].some(
    (specifier) => own.get(specifier)?.readsEnv ?? entryFile(pkg, specifier) !== null,
  );
}

/** Whether the release's main module expects a bundler to replace `process.env`. */
export function readsEnv({ selectedFiles }: Release): boolean {
  return [...(selectedFiles.find(isMainModule)?.modules?.values() ?? [])].some((graph) => graph.readsEnv);
}

/**
 * Whether a release must be loaded as a module although it has a classic script. That is so if the script needs the
 * global of a package that has none, such as React 19. It is also so if other packages import the script's peer as a
 * converted module, since the peer's script would be a second copy.
 */
export function needsModuleInstead(release: Release): boolean {
  const { pkg, selection } = release;
  const script = selection.global?.mainVariant === undefined ? null : selection.global;
  const lacksGlobal = (script ? release.needs(script) : []).some((need) => {
    if (release.withoutGlobal.has(need.name)) return true;
    const provider = release.provider(need);
    if (!(provider instanceof Release)) return false;
    if (!provider.offer('script', [])) return entryFile(provider.pkg, provider.pkg.name) !== null;
    return (
      pkg.dependencyNames(['peerDependencies']).includes(need.name) &&
      provider.madeModule(provider.pkg.name) !== null
    );
  });
  return lacksGlobal && entryFile(pkg, pkg.name) !== null;
}

export function usesModuleInstead(release: Release): boolean {
  return needsModuleInstead(release) && release.selectedFiles.some(isMainModule);
}
