/** The offsets of a stretch of text. `end` is the first that is not in it. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** What keeps a script or stylesheet from being read. */
export interface SyntaxProblem {
  readonly offset: number;
  readonly message: string;
}
