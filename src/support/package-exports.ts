import type * as Resolver from 'resolve.exports';
import { messageOf } from './errors.js';
import { lazy } from './lazy.js';

const resolver = lazy<typeof Resolver>(() => require('resolve.exports'));

/**
 * Resolves `.` or `./sub` through a package's `exports`, or `#name` through its `imports`. `default` always
 * applies.
 */
export function exportTargets(manifest: object, subpath: string, conditions: readonly string[]): string[] {
  const resolve = subpath.startsWith('#') ? resolver().imports : resolver().exports;
  try {
    return resolve(manifest, subpath, { unsafe: true, conditions }) || [];
  } catch (error) {
    // resolve.exports has no error class for "not exported". It also compiles each pattern to a RegExp, which may fail.
    if (error instanceof SyntaxError || /^(?:Missing|No known conditions)/.test(messageOf(error))) return [];
    throw error;
  }
}
