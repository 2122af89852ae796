import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { CONFIG_FILE } from '../config/config.js';
import { listOf, quote } from '../support/errors.js';
import { fieldAbove } from '../support/find-engine.js';
import { readJsonFile } from '../support/json-file.js';
import { withField } from '../support/json-insert.js';
import { fileError } from '../support/json-position.js';
import { displayPath, entryType } from '../support/paths.js';
import { error, invalidates } from '../support/problem.js';
import { isRecord } from '../support/schema.js';
import { commandLine } from '../support/shell.js';
import type { Edit } from './edit.js';

const MAX_MIB = 32;

const SCRIPTS = [
  { job: 'build', args: ['build'] },
  { job: 'check', args: ['validate', '--strict', '--site'] },
] as const;

/** The project's package.json. If it has none, the one that `init` will write. */
export interface PackageJson {
  readonly folder: string;
  readonly path: string;
  readonly bytes: Buffer;
  readonly fields: Readonly<Record<string, unknown>>;
}

/** The name of the script for each job. Null if other scripts have all the names that `init` tries. */
export type ScriptNames = Record<(typeof SCRIPTS)[number]['job'], string | null>;

/** @throws {AssetryError} `ERR_INVALID_PACKAGE` */
export function readPackageJson(folder: string): PackageJson {
  const path = join(folder, 'package.json');
  if (entryType(path) === null) {
    // Copy "type" from the package.json above, or Node would start to read this folder's modules as CommonJS.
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

/** The entries of a field such as `scripts` or `dependencies`. Empty if the field is missing. */
export function tableOf({ fields }: PackageJson, field: string): Map<string, string> {
  const table = fields[field];
  return new Map(Object.entries(isRecord(table) ? table : {}).map(([name, value]) => [name, String(value)]));
}

/**
 * Adds the missing scripts. If `build` is taken, the new script is `build:assets`, or else `build:assetry`.
 * @param config The config's path, relative to the folder of package.json.
 */
export function scriptsEdit(pkg: PackageJson, config: string): Edit & { names: ScriptNames } {
  const scripts = tableOf(pkg, 'scripts');
  const names: ScriptNames = { build: null, check: null };
  const [added, warnings]: [string[], string[]] = [[], []];
  let { bytes } = pkg;
  for (const { job, args } of SCRIPTS) {
    const command = commandLine(['assetry', ...args, ...configFlag(config)]);
    names[job] =
      [...scripts].find(([, script]) => script === command || runsCommand(script, args, config))?.[0] ?? null;
    if (names[job] !== null) continue;

    const candidates = [job, `${job}:assets`, `${job}:assetry`];
    const name = candidates.find((candidate) => !scripts.has(candidate));
    const file = displayPath(pkg.path);
    if (name === undefined) {
      warnings.push(
        `${file} already has the scripts ${listOf(candidates.map(quote))}. Add this one under another name: ${command}`,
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

/** The `--config` arguments for a command. None for the default config. */
export function configFlag(config: string): string[] {
  return config === CONFIG_FILE ? [] : ['--config', config];
}

/** Whether a script already runs `assetry` with these arguments and this config, alone or among other commands. */
function runsCommand(script: string, args: readonly string[], config: string): boolean {
  return [...script.matchAll(/\bassetry(?:@\S+)?\s+((?:"[^"]*"|'[^']*'|[^&|;])*)/g)].some(([, rest = '']) => {
    const words = rest.split(/\s+/);
    const named = /--config[\s=]+(?:"([^"]*)"|'([^']*)'|(\S+))/.exec(rest)?.slice(1).join('') ?? CONFIG_FILE;
    return (
      // In "assetry publish build", the word "build" is a folder.
      words[0] === args[0] &&
      args.every((arg) => words.includes(arg)) &&
      !words.some((word) => word === '--watch' || word === '--debug') &&
      posix.normalize(named) === config
    );
  });
}
