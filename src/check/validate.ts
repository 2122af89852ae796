import { Catalog } from '../catalog/catalog.js';
import { absolutePath, displayPath, entryType, type PathLike } from '../support/paths.js';
import { checkDescriptors, DESCRIPTOR_RULES } from './descriptors.js';
import { findingAbout } from './findings.js';
import type { Report } from './report.js';
import { scopeOf } from './scope.js';

export interface ValidateOptions {
  /** Where files and references are looked up besides `paths`, and what is checked when there are no paths. */
  readonly base?: PathLike | readonly PathLike[] | undefined;
}

/**
 * Checks descriptors and the files that they name, and reports every finding. Finding no descriptor is an error.
 * @param paths Bases, product folders, `etc` folders or single descriptors.
 * @example
 * const { findings } = validate(['vendor']);
 */
export function validate(paths: PathLike | readonly PathLike[] = [], options: ValidateOptions = {}): Report {
  const asked = [paths].flat().map((path) => absolutePath(path));
  const bases = [options.base ?? []].flat().map((path) => absolutePath(path));
  const missing = bases.filter((base) => entryType(base) !== 'folder');
  const scope = scopeOf(asked, {
    bases: bases.filter((base) => !missing.includes(base)),
    packages: new Map(),
  });
  const report = checkDescriptors(new Catalog(scope.searchPath), scope.targets, DESCRIPTOR_RULES);

  const findings = [
    ...missing.map((base) =>
      findingAbout(base, 'path-not-found', 'this base is not a folder. Correct the path.'),
    ),
    ...scope.findings,
    ...report.findings,
  ];
  if (report.files === 0) {
    const places = asked.length > 0 ? asked : bases;
    const message = `no descriptor was found in ${places.map(displayPath).join(', ') || 'any base'}. Name the folder that holds VENDOR/PRODUCT/etc/.`;
    findings.push(findingAbout(places[0] ?? absolutePath('.'), 'no-descriptors', message));
  }
  return { files: report.files, findings };
}
