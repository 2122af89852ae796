/** One problem that `validate` found. */
export interface Finding {
  /** The file with the problem. The path is relative if the file is inside the current folder, else absolute. */
  readonly file: string;
  /** The line in that file, counted from 1. */
  readonly line: number;
  /** The column in that line, counted from 1. */
  readonly column: number;
  /** An error fails `assetry validate`. A warning fails it only with `--strict`. */
  readonly severity: 'error' | 'warning';
  /** The kind of problem. Test this, since the wording of a message may change. */
  readonly code: string;
  /** What is wrong, and how to fix it. */
  readonly message: string;
}

/** The result of `validate`. */
export interface Report {
  /** How many descriptors were checked. */
  readonly files: number;
  /** All errors and warnings. Empty if nothing is wrong. */
  readonly findings: readonly Finding[];
}
