import { decodePath } from '../../support/paths.js';

export const MAX_PATH_LENGTH = 2048;

const TARGET = /^(?:https?:\/\/[^/?#]*)?([^?#]*)(?:\?([^#]*))?/i;

/** The path and query of a request's target, which proxies and `fetch` give as a whole URL. */
export function splitTarget(target: string): { path: string; query: string } {
  const [, path = '', query = ''] = TARGET.exec(target) ?? [];
  return { path, query };
}

/** Decodes each segment of a path once. `.` and `..` are not resolved, so they find nothing. */
export function decodeSteps(path: string): string {
  const steps = path.slice(0, MAX_PATH_LENGTH).split('/');
  // An encoded slash must not separate segments. As a NUL, it matches no file.
  return steps.map((step) => decodePath(step).replaceAll('/', '\0')).join('/');
}
