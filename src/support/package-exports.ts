import type * as Resolver from 'resolve.exports';
import { messageOf } from './errors.js';
import { lazy } from './lazy.js';

const resolver = lazy<typeof Resolver>(() => require('resolve.exports'));

/** The paths that a package's `exports` offers for `.` or `./sub`, or its `imports` for `#name`. `default` always applies. */
export function exportTargets(manifest: object, subpath: string, conditions: readonly string[]): string[] {
  const resolve = subpath.startsWith('#') ? resolver().imports : resolver().exports;
  try {
    return resolve(manifest, subpath, { unsafe: true, conditions }) || [];
  } catch (error) {
    // It has no class for "not exported", and makes a RegExp of each pattern, which may not be a valid one.
    if (error instanceof SyntaxError || /^(?:Missing|No known conditions)/.test(messageOf(error))) return [];
    throw error;
  }
}
