import { postOrder } from '../support/graph.js';

/** The ways in which a built file names another. */
export const REFERENCE_KINDS = [
  /** Modules that load before it runs. */
  'imports',
  /** Modules that load when it calls `import()`. */
  'lazyImports',
  /** For a script, the stylesheets that its page needs, in order. For a stylesheet, its `@import` rules. */
  'styles',
  /** Stylesheets that arrive with a lazy import. */
  'lazyStyles',
  'workers',
  /** Scripts for `addModule()`. A built one is also in `workers`, since one file can serve as both. */
  'worklets',
  /** Images, fonts and other files. */
  'assets',
  /** The references, such as `npm/lit@3`, whose modules it leaves to the import map. */
  'libraries',
] as const;

export type ReferenceKind = (typeof REFERENCE_KINDS)[number];

/** What a built file goes on to load. An item is another file of the build, or else a URL or specifier as it is written. */
export type References = { readonly [Kind in ReferenceKind]?: readonly string[] };

/** By the path of a file in the output folder. A file that loads nothing is left out. */
export type ReferenceRecord = ReadonlyMap<string, References>;

/** Whether a URL starts at the root or with `http(s):`, so that it means the same in any built file. */
export function isRootOrHttpUrl(url: string): boolean {
  return /^(?:\/|https?:)/i.test(url);
}

/** A file and all that it loads through these kinds of reference, dependencies first. */
export function reachedFrom(
  record: ReferenceRecord,
  file: string,
  kinds: readonly ReferenceKind[],
): string[] {
  return postOrder([file], (name) => namedBy(record, [name], kinds));
}

/** What these files load directly through these kinds of reference, without repeats. */
export function namedBy(
  record: ReferenceRecord,
  files: readonly string[],
  kinds: readonly ReferenceKind[],
): string[] {
  return [...new Set(files.flatMap((file) => kinds.flatMap((kind) => record.get(file)?.[kind] ?? [])))];
}
