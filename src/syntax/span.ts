/** A range of offsets in a text. `end` is exclusive. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A syntax error in a script or stylesheet. */
export interface SyntaxProblem {
  readonly offset: number;
  readonly message: string;
}
