import type { PackageImportMap } from './import-map.js';
import type { Name, Nameable } from './naming.js';

/** A file that gets a descriptor. */
export interface SelectedFile extends Name, Nameable {
  /** Null for all but a module. */
  readonly modules: PackageImportMap | null;
  /** A second way to ask for it, which is not offered. */
  readonly alias?: Name | undefined;
  /** The generated file that a page takes in its place. */
  readonly replacement?: SelectedFile;
}
