/** The `filter` of a plugin's callback that lets only these specifiers and their subpaths through. */
export function filterFor(specifiers: readonly string[]): RegExp {
  const escaped = [...new Set(specifiers)].map((specifier) =>
    specifier.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'),
  );
  return new RegExp(`^(?:${escaped.join('|')})`);
}
