/** One thing that is wrong, with its place. The message ends with the fix. */
export interface Finding {
  /** From the current folder where it lies inside, else absolute. */
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly severity: 'error' | 'warning';
  readonly code: string;
  readonly message: string;
}

export interface Report {
  /** How many descriptors were checked. */
  readonly files: number;
  readonly findings: readonly Finding[];
}
