import type { Filter } from '../filter.js';
import type { ModuleSettings } from '../join/module-settings.js';
import type { ClassicImporter } from './classic-imports.js';
import type { MappedImport } from './mapped-import.js';

/** What one bundle contributes to the module graph. */
export interface GraphRoot extends ModuleSettings {
  /** The bundle's name. */
  readonly name: string;
  /** The name of its output, before the hash. */
  readonly stem: string;
  /** Its classic scripts that call `import()`. */
  readonly importers: readonly ClassicImporter[];
  /** All its filters, for the stylesheets, images and workers that its scripts name. */
  readonly asked: readonly Filter[];
  readonly mapped: readonly MappedImport[];
}

/**
 * Merges the filters of several bundles, for a file that they share. If two filters have the same name, the
 * first wins.
 */
export function mergeFilters(lists: readonly (readonly Filter[])[]): Filter[] {
  const all: Filter[] = [];
  for (const list of lists) all.push(...list.filter(({ name }) => !all.some((known) => known.name === name)));
  return all;
}
