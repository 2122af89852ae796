import type { Filter } from '../filter.js';
import type { ModuleSettings } from '../join/module-settings.js';
import type { ClassicImporter } from './classic-imports.js';

/** A specifier that the import map of a bundle's pages has. */
export interface MappedImport {
  readonly specifier: string;
  /** The vendored module that brings it, such as `npm/lit@3`. */
  readonly reference: string;
  /** True for the file that runs by a tag of its own, wherever it is imported. */
  readonly hasTag: boolean;
}

/** One bundle's way into the module graph. */
export interface GraphRoot extends ModuleSettings {
  /** The name of its output, before the hash. */
  readonly stem: string;
  /** Its classic scripts that call `import()`. */
  readonly importers: readonly ClassicImporter[];
  /** All its filters, for the stylesheets, images and workers that its scripts name. */
  readonly asked: readonly Filter[];
  readonly mapped: readonly MappedImport[];
}

/** The mapping that an import falls under. As in esbuild's `external`, a package's name covers its subpaths. */
export function mappingFor(specifier: string, mapped: readonly MappedImport[]): MappedImport | undefined {
  return (
    mapped.find((mapping) => mapping.specifier === specifier) ??
    mapped.find((mapping) => mapping.specifier.endsWith('/') && specifier.startsWith(mapping.specifier)) ??
    mapped.find((mapping) => specifier.startsWith(`${mapping.specifier}/`))
  );
}

/** The filters of several bundles, for a file that they share. Of two with one name, the first counts. */
export function unionOf(lists: readonly (readonly Filter[])[]): Filter[] {
  const all: Filter[] = [];
  for (const list of lists) all.push(...list.filter(({ name }) => !all.some((known) => known.name === name)));
  return all;
}
