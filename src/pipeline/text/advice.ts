import { isAbsolute, join, sep } from 'node:path';
import { AssetryError } from '../../support/errors.js';
import { packageOf, readFields } from '../../support/node-packages.js';
import { realPath } from '../../support/paths.js';
import { displayName } from './place.js';

const MISSING_PACKAGE = /^Could not resolve "[^./]/;
const MISSING_FILE =
  /^(?:Could not resolve|Can't resolve|Can't find stylesheet|failed to locate)|was not found/;
/** The missing name is not a relative path. */
const NAMES_PACKAGE = /(?:^| )["'][~@\w]|^failed to locate @\w+ file [~@\w]/;

/** The name and version of the installed package that holds a file. Null for the user's own, a linked workspace too. */
export function packageHolding(file: string): string | null {
  const real = isAbsolute(file) ? (realPath(file) ?? file) : file;
  // The project itself may lie in a node_modules.
  if (!displayName(real).includes('node_modules')) return null;
  const steps = real.split(/[/\\]/);
  const at = steps.lastIndexOf('node_modules') + 1;
  if (at === 0) return null;
  const name = packageOf(steps.slice(at).join('/'));
  try {
    const { version } = readFields(join(steps.slice(0, at).join(sep), name, 'package.json'));
    return typeof version === 'string' ? `${name} ${version}` : name;
  } catch (error) {
    // The error at hand is another, and must not be hidden by this one.
    if (error instanceof AssetryError) return name;
    throw error;
  }
}

export function isMissingImport(complaint: string): boolean {
  return MISSING_FILE.test(complaint);
}

/** What to do about a compiler's complaint in a file. Nobody can correct a file that the next install replaces. */
export function adviceFor(file: string, complaint: string): string {
  const owner = packageHolding(file);
  const isMissing = isMissingImport(complaint);
  if (owner !== null) {
    return isMissing
      ? `The package ${owner} imports it. Install what that package needs with npm, or another version of it.`
      : `This is in the package ${owner}. Check how your own file uses it, or install another version of it.`;
  }
  if (MISSING_PACKAGE.test(complaint))
    return 'Correct the name, or install its package with npm. A module from "assetry add" must be in the bundle\'s "js" instead.';
  return isMissing && NAMES_PACKAGE.test(complaint)
    ? 'Correct the name, or install its package with npm.'
    : 'Correct the source at this place.';
}
