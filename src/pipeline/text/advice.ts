import { isAbsolute, join, sep } from 'node:path';
import { packageOf, readFields } from '../../support/node-packages.js';
import { realPath } from '../../support/paths.js';
import { displayName } from './place.js';

const MISSING_PACKAGE = /^Could not resolve "[^./]/;
const MISSING_FILE =
  /^(?:Could not resolve|Can't resolve|Can't find stylesheet|failed to locate)|was not found/;
/** Matches if the missing import is a package name, not a relative path. */
const NAMES_PACKAGE = /(?:^| )["'][~@\w]|^failed to locate @\w+ file [~@\w]/;

/** The name and version of the installed package that a file is in. Null for the user's own files and workspaces. */
export function packageHolding(file: string): string | null {
  const real = isAbsolute(file) ? (realPath(file) ?? file) : file;
  // Checks the relative path, since the project itself may be inside a node_modules folder.
  if (!displayName(real).includes('node_modules')) return null;
  const steps = real.split(/[/\\]/);
  const at = steps.lastIndexOf('node_modules') + 1;
  if (at === 0) return null;
  const name = packageOf(steps.slice(at).join('/'));
  const { version } = readFields(join(steps.slice(0, at).join(sep), name, 'package.json'));
  return typeof version === 'string' ? `${name} ${version}` : name;
}

export function isMissingImport(complaint: string): boolean {
  return MISSING_FILE.test(complaint);
}

/** The fix for a compile error. An error in a package gets other advice, since the next install would undo an edit. */
export function adviceFor(file: string, complaint: string): string {
  const owner = packageHolding(file);
  const isMissing = isMissingImport(complaint);
  if (owner !== null) {
    return isMissing
      ? `The package ${owner} imports it. Install that package's dependencies with npm, or install another version of it.`
      : `This is in the package ${owner}. Check how your own file uses it, or install another version of it.`;
  }
  if (MISSING_PACKAGE.test(complaint))
    return 'Correct the name, or install its package with npm. A module from "assetry add" must be in the bundle\'s "js" instead.';
  return isMissing && NAMES_PACKAGE.test(complaint)
    ? 'Correct the name, or install its package with npm.'
    : 'Correct the source at this place.';
}
