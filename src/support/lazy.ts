/**
 * Loads a package on first use, so that a process pays only for what it uses. Bundlers and tracers
 * follow a `require` only where the name is written out. dist/ is CommonJS, and vitest supplies `require` too.
 *
 * @example const acorn = lazy<typeof Acorn>(() => require('acorn'));
 */
export function lazy<Module>(load: () => Module): () => Module {
  let loaded: Module | undefined;
  return () => (loaded ??= load());
}
