import type { NpmPackage } from '../package/npm-package.js';
import { NO_CHOICES } from '../select/choices.js';
import { mainFiles } from '../select/main-files.js';
import { moduleGraph } from '../select/module-graph.js';
import type { FileSelection } from '../select/select-files.js';
import { isMainModule, type SelectedFile } from '../select/selected-file.js';

/** The result of converting a package to modules. */
export interface Conversion {
  /** By specifier, the package's own name first. */
  readonly modules: ReadonlyMap<string, { readonly path: string; readonly source: string }>;
  /** By specifier, why a module could not be generated. */
  readonly faults: ReadonlyMap<string, string>;
  /** The package's files that the code finds by their URLs. */
  readonly linked: readonly string[];
  /** Its own stylesheets that the code imports. */
  readonly stylesheets: readonly string[];
  readonly warnings: readonly string[];
}

/** Replaces the package's own main modules with the generated ones, which keep their names and variants. */
export function withConversion(
  pkg: NpmPackage,
  product: string,
  selection: FileSelection,
  conversion: Conversion | null,
  unloadable: ReadonlySet<string>,
): FileSelection {
  const usable = [...(conversion?.modules ?? [])].filter(([, { path }]) => !unloadable.has(path));
  const path = usable[0]?.[1].path;
  if (!conversion || path === undefined) return selection;
  const made = () => ({
    path,
    modules: new Map(usable.map(([specifier, module]) => [specifier, moduleGraph(pkg, module.path)])),
  });

  const { selectedFiles } = selection;
  const files = selectedFiles.map((file) => (isMainModule(file) ? { ...file, ...made() } : file));
  if (!selectedFiles.some(isMainModule)) {
    // The plain name is reserved for the classic script, even if only the module was asked for.
    const isTaken =
      selectedFiles.some(
        ({ kind, name, variant }) => kind === 'js' && name === product && variant === null,
      ) || mainFiles(pkg, NO_CHOICES, unloadable).globals.length > 0;
    const variant = isTaken ? 'module' : null;
    const main: SelectedFile = { kind: 'js', name: product, variant, mainVariant: variant, ...made() };
    files.splice(isTaken ? files.length : 0, 0, main);
  }
  return {
    ...selection,
    selectedFiles: files,
    included: new Set([...selection.included, ...conversion.linked]),
    moduleFault: null,
  };
}
