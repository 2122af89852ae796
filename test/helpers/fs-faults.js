import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { onTestFinished } from 'vitest';

/** Makes a function of `node:fs` fail with a code where `applies` says so, until the test ends or the result is called. */
export function failWith(name, code, applies) {
  const real = fs[name];
  const use = (implementation) => {
    fs[name] = implementation;
    syncBuiltinESMExports();
  };
  use((...args) => {
    if (!applies(...args)) return real(...args);
    throw Object.assign(new Error(`${code}: ${name} failed`), { code, syscall: name });
  });
  onTestFinished(() => use(real));
  return () => use(real);
}
