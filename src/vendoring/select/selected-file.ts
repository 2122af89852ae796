import type { PackageImportMap } from './import-map.js';
import type { Name, Nameable } from './naming.js';

/** A file that gets a descriptor. */
export interface SelectedFile extends Name, Nameable {
  /** Null for all but a module. */
  readonly modules: PackageImportMap | null;
  /** A second name that also resolves to the file. Commands do not print it. */
  readonly alias?: Name | undefined;
  /** The generated file that a page takes in its place. */
  readonly replacement?: SelectedFile;
}

/** Whether the file is a main script or stylesheet, which is named after the product. */
export function isMain(file: SelectedFile): boolean {
  return file.mainVariant !== undefined;
}

export function isMainScript(file: SelectedFile): boolean {
  return isMain(file) && file.kind === 'js';
}

export function isMainModule(file: SelectedFile): boolean {
  return isMain(file) && file.modules !== null;
}
