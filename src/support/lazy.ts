import { createRequire } from 'node:module';

/** Loads a package when it is first called for, so that a process pays only for what it uses. */
export function lazy<Module>(specifier: string): () => Module {
  let loaded: Module | undefined;
  return () => {
    loaded ??= createRequire(import.meta.url)(specifier) as Module;
    return loaded;
  };
}
