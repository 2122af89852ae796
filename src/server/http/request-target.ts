export const MAX_PATH_LENGTH = 2048;

const ORIGIN = /^https?:\/\/[^/?#]*/i;

/** The path and query of a request's target, which proxies and `fetch` give as a whole URL. */
export function splitTarget(target: string): { path: string; query: string } {
  let rest = target.startsWith('/') ? target : target.replace(ORIGIN, '');
  const fragment = rest.indexOf('#');
  if (fragment >= 0) rest = rest.slice(0, fragment);
  const mark = rest.indexOf('?');
  return mark < 0 ? { path: rest, query: '' } : { path: rest.slice(0, mark), query: rest.slice(mark + 1) };
}

/** A path with each step decoded once. Dot steps are not resolved, so they find nothing. */
export function decodePath(path: string): string {
  const start = path.slice(0, MAX_PATH_LENGTH);
  return start.includes('%') ? start.split('/').map(decodeStep).join('/') : start;
}

function decodeStep(step: string): string {
  try {
    // An encoded slash is part of a name, and no file has such a name, just as none has a NUL.
    return decodeURIComponent(step).replaceAll('/', '\0');
  } catch (error) {
    if (!(error instanceof URIError)) throw error;
    return step;
  }
}
