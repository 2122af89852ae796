import { decodePath } from '../../support/paths.js';

export const MAX_PATH_LENGTH = 2048;

const TARGET = /^(?:https?:\/\/[^/?#]*)?([^?#]*)(?:\?([^#]*))?/i;

/** The path and query of a request's target, which proxies and `fetch` give as a whole URL. */
export function splitTarget(target: string): { path: string; query: string } {
  const [, path = '', query = ''] = TARGET.exec(target) ?? [];
  return { path, query };
}

/** A path with each step decoded once. Dot steps are not resolved, so they find nothing. */
export function decodeSteps(path: string): string {
  const steps = path.slice(0, MAX_PATH_LENGTH).split('/');
  // An encoded slash is part of a name, and no file has such a name, just as none has a NUL.
  return steps.map((step) => decodePath(step).replaceAll('/', '\0')).join('/');
}
