/** @param comment The comment's text, without the `//` or `/*` that opens it. */
export function isSourceMapComment(comment: string): boolean {
  return /^[#@] ?source(?:Mapping)?URL=/.test(comment);
}

/** The URL in the `sourceMappingURL` comment that ends a file. `tail` need only be the end of the file. */
export function sourceMapUrlOf(tail: string): string | null {
  const comment = tail.slice(Math.max(0, tail.lastIndexOf(' sourceMappingURL=') - 1));
  return /^[#@] sourceMappingURL=([^\s*]+)[\s*/]*$/.exec(comment)?.[1] ?? null;
}
