/** A specifier that the import map of a bundle's pages has. */
export interface MappedImport {
  readonly specifier: string;
  /** The vendored module that brings it, such as `npm/lit@3`. */
  readonly reference: string;
  /** True for the file that runs by a tag of its own, wherever it is imported. */
  readonly hasTag: boolean;
}

/** The mapping that an import falls under. As in esbuild's `external`, a package's name covers its subpaths. */
export function mappingFor(specifier: string, mapped: readonly MappedImport[]): MappedImport | undefined {
  return (
    mapped.find((mapping) => mapping.specifier === specifier) ??
    mapped.find((mapping) => mapping.specifier.endsWith('/') && specifier.startsWith(mapping.specifier)) ??
    mapped.find((mapping) => specifier.startsWith(`${mapping.specifier}/`))
  );
}
