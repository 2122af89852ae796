import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { CONFIG_FILE } from '../config/config.js';
import { quote } from '../support/errors.js';
import { fieldAbove } from '../support/find-engine.js';
import { readJsonFile } from '../support/json-file.js';
import { withField } from '../support/json-insert.js';
import { fileError } from '../support/json-position.js';
import { displayPath, entryType } from '../support/paths.js';
import { error, invalidates } from '../support/problem.js';
import { isRecord } from '../support/schema.js';
import type { Edit } from './edit.js';
import { scriptLine } from './shell.js';

const MAX_MIB = 32;

const SCRIPTS = [
  { job: 'build', args: ['build'] },
  { job: 'check', args: ['validate', '--strict', '--site'] },
] as const;

/** The project's package.json, or the one that it will get. */
export interface PackageJson {
  readonly folder: string;
  readonly path: string;
  readonly bytes: Buffer;
  readonly fields: Readonly<Record<string, unknown>>;
}

/** The name of the script for each job. Null where every name that `init` would give is taken. */
export type ScriptNames = Record<(typeof SCRIPTS)[number]['job'], string | null>;

/** @throws {AssetryError} `ERR_INVALID_PACKAGE` */
export function readPackageJson(folder: string): PackageJson {
  const path = join(folder, 'package.json');
  if (entryType(path) === null) {
    // A new package.json must not change how Node reads the scripts that are here already.
    const fields = { private: true, ...(fieldAbove(folder, 'type') === 'module' && { type: 'module' }) };
    return { folder, path, fields, bytes: Buffer.from(`${JSON.stringify(fields, null, 2)}\n`) };
  }
  const json = readJsonFile(path, MAX_MIB);
  const { value: fields } = json;
  const problems = json.problems.filter(invalidates);
  if (problems.length === 0 && !isRecord(fields))
    problems.push(error('invalid-field', [], 'expected an object. Write {}.'));
  if (isRecord(fields) && 'scripts' in fields && !isRecord(fields.scripts))
    problems.push(
      error('invalid-field', ['scripts'], '"scripts" must be an object. Write {}, or remove the field.'),
    );
  if (problems.length > 0 || !isRecord(fields)) throw fileError('ERR_INVALID_PACKAGE', json, problems);
  return { folder, path, fields, bytes: readFileSync(path) };
}

/** A field such as `scripts` or `dependencies`. */
export function tableOf({ fields }: PackageJson, field: string): Map<string, string> {
  const table = fields[field];
  return new Map(Object.entries(isRecord(table) ? table : {}).map(([name, value]) => [name, String(value)]));
}

/**
 * Adds the scripts that are missing, each under the first of its names that is free.
 * @param config The config file, from the folder of package.json.
 */
export function scriptsEdit(pkg: PackageJson, config: string): Edit & { names: ScriptNames } {
  const scripts = tableOf(pkg, 'scripts');
  const names: ScriptNames = { build: null, check: null };
  const [added, warnings]: [string[], string[]] = [[], []];
  let { bytes } = pkg;
  for (const { job, args } of SCRIPTS) {
    const command = scriptLine(['assetry', ...args, ...configFlag(config)]);
    names[job] =
      [...scripts].find(([, script]) => script === command || runs(script, args, config))?.[0] ?? null;
    if (names[job] !== null) continue;

    const name = [job, `${job}:assets`, `${job}:assetry`].find((free) => !scripts.has(free));
    const file = displayPath(pkg.path);
    if (name === undefined) {
      warnings.push(
        `${file} has other scripts under all names for this one. Add it under a name of your own: ${command}`,
      );
      continue;
    }
    if (name !== job)
      warnings.push(
        `${file} has a script ${quote(job)} already, so the new one is ${quote(name)}. Run it wherever you run ${quote(job)}.`,
      );
    bytes = withField(bytes, 'scripts', name, JSON.stringify(command));
    names[job] = name;
    added.push(name);
  }
  return { names, warnings, files: added.length > 0 ? [{ path: pkg.path, bytes, added }] : [] };
}

/** What a command needs to find the config. */
export function configFlag(config: string): string[] {
  return config === CONFIG_FILE ? [] : ['--config', config];
}

/** Whether a script does a job for this config already, alone or among other commands. */
function runs(script: string, args: readonly string[], config: string): boolean {
  return [...script.matchAll(/\bassetry(?:@\S+)?\s+((?:"[^"]*"|'[^']*'|[^&|;])*)/g)].some(([, rest = '']) => {
    const words = rest.split(/\s+/);
    const named = /--config[\s=]+(?:"([^"]*)"|'([^']*)'|(\S+))/.exec(rest)?.slice(1).join('') ?? CONFIG_FILE;
    return (
      args.every((arg) => words.includes(arg)) &&
      !words.some((word) => word === '--watch' || word === '--debug') &&
      posix.normalize(named) === config
    );
  });
}
