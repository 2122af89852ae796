import { decodePath } from '../../support/paths.js';
import type { PublicFile } from './public-file.js';

// In a descriptor's own URL, any other word after the version is a variant, as in lib-1.2.3-slim.js.
const LONGER_VERSION =
  /^(?:[-.]?\d|\+|[ab]\d|[-._]?(?:alpha|beta|rc|pre|preview|dev|next|canary|nightly|snapshot)(?![a-z]))/i;
// On the app's own route, a visitor chooses the URL, so any word after the version counts as a prerelease.
const ANY_SUFFIX = /^(?!(?:[-.]min)?(?:\.[a-z][a-z\d]*)?(?:\/|$))/i;

/** Whether a decoded URL has a version as a whole: `lib-1.2.30.js` and `lib-1.2.3-rc.1.js` do not have 1.2.3. */
export function holdsVersion(url: string, version: string, goesOn = LONGER_VERSION): boolean {
  const runsOn = /^\d+$/.test(version) ? /(?:\d\.|[\da-uw-z%])$/i : /\d\.?$/;
  for (let at = url.indexOf(version); at >= 0 && version !== ''; at = url.indexOf(version, at + 1)) {
    if (!runsOn.test(url.slice(Math.max(at - 2, 0), at)) && !goesOn.test(url.slice(at + version.length)))
      return true;
  }
  return false;
}

/** For a srcurl such as `/js/lib.js?v=1.2.3`, which is immutable only when it is requested with that query. */
export function declaredQuery(srcurl: string, version: string): PublicFile['namesVersion'] {
  const declared = /^[^?#]*\?([^#]*)/.exec(srcurl)?.[1] ?? '';
  if (!holdsVersion(decodePath(declared), version)) return null;
  const wanted = new URLSearchParams(declared);
  return (_, query) => {
    if (query === declared) return true;
    const given = new URLSearchParams(query);
    return [...wanted.keys()].every((name) => given.getAll(name).join() === wanted.getAll(name).join());
  };
}

/** For the app's own route, which may send this file for any URL. Only a URL with this very version is immutable. */
export function anyRoute(srcurl: string, version: string): PublicFile['namesVersion'] {
  const isVersion = (text: string): boolean => [version, `v${version}`].includes(decodePath(text));
  const isOwnUrl = holdsVersion(decodePath(srcurl), version);
  return (path, query) => {
    const values = query.split('&').map((field) => field.split('=').at(-1) as string);
    // Beside another version, this one may be there by chance.
    if (values.some((value) => /^v?\d+\.\d/.test(value) && !isVersion(value))) return false;
    if (isOwnUrl && path.endsWith(srcurl)) return true;
    return values.some(isVersion) || holdsVersion(decodePath(path), version, ANY_SUFFIX);
  };
}
