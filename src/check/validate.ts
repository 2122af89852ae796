import { basename } from 'node:path';
import { Catalog } from '../catalog/catalog.js';
import { makeSearchPath } from '../catalog/search-path.js';
import { CONFIG_FILE, type Config, readConfig } from '../config/config.js';
import { asOptions } from '../support/errors.js';
import { absolutePath, displayPath, entryType, type PathLike } from '../support/paths.js';
import { invalidates } from '../support/problem.js';
import { checkConfig, usablePart } from './config.js';
import { checkDescriptors, DESCRIPTOR_RULES } from './descriptors.js';
import { findingAbout, findingsIn } from './findings.js';
import type { Report } from './report.js';
import { fallback } from './rules/fallback.js';
import { teamSchemas } from './rules/team-schemas.js';
import { scopeOf } from './scope.js';

/** The options of `validate()`. */
export interface ValidateOptions {
  /** Where files and references are looked up besides `paths`, and what is checked when there are no paths. */
  readonly base?: PathLike | readonly PathLike[] | undefined;
  /** A config file. It gives the bases unless `base` does, and is checked itself when there are no paths. */
  readonly config?: PathLike | undefined;
  /** Files with a JSON Schema of your own, which each descriptor must fit too. */
  readonly schema?: PathLike | readonly PathLike[] | undefined;
}

/**
 * Checks descriptors, the files that they name and a config, and reports every finding. Finding no descriptor is an error.
 * @param paths Bases, product folders, `etc` folders, single descriptors, or the config file.
 * @example
 * const { findings } = validate(['vendor']);
 */
export function validate(paths: PathLike | readonly PathLike[] = [], settings?: ValidateOptions): Report {
  const options = asOptions(settings);
  const given = [paths].flat().map((path) => absolutePath(path));
  const chosen = options.config === undefined ? undefined : absolutePath(options.config);
  const configFile = given.find((path) => basename(path) === CONFIG_FILE) ?? chosen;
  const asked = given.filter((path) => path !== configFile);
  const bases =
    options.base === undefined ? undefined : [options.base].flat().map((path) => absolutePath(path));
  const missing = (bases ?? []).filter((base) => entryType(base) !== 'folder');
  const existing = bases?.filter((base) => !missing.includes(base));

  const config =
    configFile === undefined ? null : { ...readConfig(configFile), ...(existing && { bases: existing }) };
  const usable = config && usablePart(config);
  const scope = scopeOf(asked, makeSearchPath(usable?.bases ?? existing ?? [], usable?.packages));
  const schemaFiles = [options.schema ?? []].flat().map((path) => absolutePath(path));
  const schemas = schemaFiles.length > 0 ? teamSchemas(schemaFiles) : null;
  const rules = [
    ...DESCRIPTOR_RULES,
    ...(config?.fallback ? [fallback] : []),
    ...(schemas ? [schemas.rule] : []),
  ];
  const report = checkDescriptors(new Catalog(scope.searchPath), scope.targets, rules);

  // A config that cannot be read is reported in any case, since the bases come from it.
  const wholeConfig = asked.length === 0 || asked.length < given.length;
  const findings = [
    ...(config?.json
      ? findingsIn(config.json, wholeConfig ? [...checkConfig(config)] : config.problems.filter(invalidates))
      : []),
    ...missing.map((base) =>
      findingAbout(base, 'path-not-found', 'this base is not a folder. Correct the path.'),
    ),
    ...(schemas?.findings() ?? []),
    ...scope.findings,
    ...report.findings,
  ];
  if (report.files === 0 && !(config && asked.length === 0 && needsNoDescriptors(config))) {
    const places = asked.length > 0 ? asked : (bases ?? config?.bases ?? []);
    const message = `no descriptor was found in ${places.map(displayPath).join(', ') || 'any base'}. Name the folder that holds VENDOR/PRODUCT/etc/.`;
    findings.push(findingAbout(places[0] ?? absolutePath('.'), 'no-descriptors', message));
  }
  return { files: report.files, findings };
}

/** A site may have no base, or one with only packages that it takes files from. */
function needsNoDescriptors({ bases, bundles, expose }: Config): boolean {
  const entries = [...bundles.values()].flatMap(({ js, css }) => [...js, ...css]);
  return bases.length === 0 || expose.length > 0 || entries.some(({ source }) => source.type === 'vendor');
}
