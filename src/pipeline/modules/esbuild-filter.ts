/** A `filter` for an esbuild plugin's callback. It matches whatever starts with one of these specifiers or paths. */
export function filterFor(specifiers: readonly string[]): RegExp {
  const escaped = [...new Set(specifiers)].map((specifier) =>
    specifier.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'),
  );
  return new RegExp(`^(?:${escaped.join('|')})`);
}
