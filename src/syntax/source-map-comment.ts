/** @param comment Without the marks that open it. */
export function isSourceMapComment(comment: string): boolean {
  return /^[#@] ?source(?:Mapping)?URL=/.test(comment);
}

/** The URL in the comment that ends a script or stylesheet. Only the end is needed, as the source map standard allows. */
export function sourceMapUrlOf(tail: string): string | null {
  const comment = tail.slice(Math.max(0, tail.lastIndexOf(' sourceMappingURL=') - 1));
  return /^[#@] sourceMappingURL=([^\s*]+)[\s*/]*$/.exec(comment)?.[1] ?? null;
}
