/** What was asked of a release. Adding it again only ever adds to this. */
export interface Choices {
  /** The main script and stylesheet, with the files beside them. */
  readonly main: boolean;
  readonly module: boolean;
  /** The globs of `--file` and of `--include`. */
  readonly file: readonly string[];
  readonly include: readonly string[];
  /** The specifiers that other packages import from it, beyond those that it lists in `exports`. */
  readonly imports: readonly string[];
}

export const NO_CHOICES: Choices = { main: false, module: false, file: [], include: [], imports: [] };

export function mergeChoices(a: Choices, b: Partial<Choices>): Choices {
  const both = (list: 'file' | 'include' | 'imports'): string[] => [
    ...new Set([...a[list], ...(b[list] ?? [])]),
  ];
  return {
    main: a.main || Boolean(b.main),
    module: a.module || Boolean(b.module),
    file: both('file'),
    include: both('include'),
    imports: both('imports').sort(),
  };
}

/** The stored form leaves out what is false or empty. */
export function storeChoices(choices: Choices): Partial<Choices> {
  return Object.fromEntries(
    Object.entries(choices).filter(([, value]) => value === true || value.length > 0),
  );
}

export function readChoices(fields: Readonly<Record<string, unknown>>): Choices {
  const texts = (list: unknown): string[] => [list].flat().filter((item) => typeof item === 'string');
  return {
    main: fields.main === true,
    module: fields.module === true,
    file: texts(fields.file),
    include: texts(fields.include),
    imports: texts(fields.imports),
  };
}
