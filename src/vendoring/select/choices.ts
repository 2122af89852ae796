/** What was asked of a release. Descriptors store these, and adding the release again merges new choices into them. */
export interface Choices {
  /** The main script and stylesheet, with the files beside them. */
  readonly main: boolean;
  readonly module: boolean;
  /** The globs of `--file` and of `--include`. */
  readonly file: readonly string[];
  readonly include: readonly string[];
  /** The subpaths that the command named or that other packages import, as specifiers such as `react-dom/client`. */
  readonly imports: readonly string[];
  /** The CommonJS exports that other packages import but the lexer cannot find, each as `SPECIFIER NAME`. */
  readonly names: readonly string[];
  readonly bundle: boolean;
  readonly noMaps: boolean;
  /** Keeps the plain name for the classic script, because the module loads only if other packages are converted. */
  readonly classic: boolean;
}

export const NO_CHOICES: Choices = readChoices({});

export function joinName(specifier: string, name: string): string {
  return `${specifier} ${name}`;
}

export function splitName(text: string): [specifier: string, name: string] {
  const [specifier = '', ...rest] = text.split(' ');
  return [specifier, rest.join(' ')];
}

export function mergeChoices(a: Choices, b: Partial<Choices>): Choices {
  const both = (list: 'file' | 'include' | 'imports' | 'names'): string[] => [
    ...new Set([...a[list], ...(b[list] ?? [])]),
  ];
  return {
    main: a.main || Boolean(b.main),
    module: a.module || Boolean(b.module),
    file: both('file'),
    include: both('include'),
    imports: both('imports').sort(),
    names: both('names').sort(),
    bundle: a.bundle || Boolean(b.bundle),
    noMaps: a.noMaps || Boolean(b.noMaps),
    classic: a.classic || Boolean(b.classic),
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
    names: texts(fields.names),
    bundle: fields.bundle === true,
    noMaps: fields.noMaps === true,
    classic: fields.classic === true,
  };
}
