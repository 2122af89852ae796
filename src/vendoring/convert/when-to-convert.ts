import { Release } from '../plan/release.js';
import { isMainModule, isMainScript } from '../select/selected-file.js';
import { entryFile } from './entries.js';

/** Whether a module is wanted of a release, and its own files do not give all of it. */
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

/** Whether its module leaves `process.env` to a bundler. */
export function readsEnv({ selectedFiles }: Release): boolean {
  return [...(selectedFiles.find(isMainModule)?.modules?.values() ?? [])].some((graph) => graph.readsEnv);
}

/**
 * Whether its classic script expects the global of a package that has none, as React 19, or of a peer that
 * other packages of the command import as a converted module, which would be a second copy.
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
