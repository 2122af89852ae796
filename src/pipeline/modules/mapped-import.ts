/** A specifier that is in the import map of every page with a given bundle. */
export interface MappedImport {
  readonly specifier: string;
  /** The vendored module that brings it, such as `npm/lit@3`. */
  readonly reference: string;
  /** True if the file also has its own script tag, so that an import does not decide when it runs. */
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
