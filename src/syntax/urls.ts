import { decodePath } from '../support/paths.js';

/** Splits a relative URL into its decoded path and its query and fragment. Null for any other URL. */
export function relativeTarget(url: string): { path: string; suffix: string } | null {
  const [, path, suffix = ''] = /^(?![a-z][a-z\d+.-]*:|\/)([^?#]+)(.*)$/is.exec(url) ?? [];
  return path === undefined ? null : { path: decodePath(path), suffix };
}
