import { join, posix } from 'node:path';
import { Checksum } from '../descriptor/checksum.js';
import { AssetryError, quote } from '../support/errors.js';
import { readJsonFile } from '../support/json-file.js';
import { fileError } from '../support/json-position.js';
import { entryType, isSegment } from '../support/paths.js';
import { attempt, error, isError, type JsonPath } from '../support/problem.js';
import { isRecord } from '../support/schema.js';
import { MAX_CONFIG_MIB } from './config.js';
import { REFERENCE_KINDS, type ReferenceRecord, type References } from './references.js';

export const BUILD_MANIFEST = 'manifest.json';
/** Format 1 has no `references`. */
export const BUILD_FORMAT = 2;

/** A file that gets a tag or a URL. */
export interface BuildOutput {
  /** A key of `files`. */
  readonly file: string;
  /** True for a script that needs `type="module"`. */
  readonly module?: boolean;
}

/** Digests of what went into a build that had filters or loaders from code, which `validate --site` cannot run. */
export interface BuildInputs {
  readonly config: string;
  /** By a path or glob from the config's folder. */
  readonly sources: Readonly<Record<string, string>>;
}

/** `manifest.json` as it is stored. A reader ignores the fields that it does not know. */
export interface StoredBuildManifest {
  readonly format: typeof BUILD_FORMAT;
  /** Every public file by its path in the output folder, with its integrity. */
  readonly files: Readonly<Record<string, string>>;
  /** By `BuiltRun.key`, by `fileKey`, or by the key of a template's tag. */
  readonly outputs: Readonly<Record<string, readonly BuildOutput[]>>;
  /** What each of `files` goes on to load. */
  readonly references: Readonly<Record<string, References>>;
  readonly debug?: true;
  readonly inputs?: BuildInputs;
}

export interface BuildManifest {
  readonly files: ReadonlyMap<string, Checksum>;
  readonly outputs: ReadonlyMap<string, readonly BuildOutput[]>;
  readonly references: ReferenceRecord;
  readonly format: number;
  /** Always false for format 1, which does not record it. */
  readonly debug: boolean;
  readonly inputs: BuildInputs | null;
}

/** The content hash in the name of a build's output, or null. */
export function hashInName(name: string): string | null {
  return /-([\da-f]{12})(?:\.[^./]+(?:\.map)?)?$/.exec(name)?.[1] ?? null;
}

/** The key of a file that was copied under a hashed name, by its path from the config's folder. */
export function fileKey(path: string): string {
  return `file ${posix.normalize(path)}`;
}

/**
 * Null where nothing has been built.
 * @throws {AssetryError} `ERR_INVALID_MANIFEST`
 */
export function readBuildManifest(outDir: string): BuildManifest | null {
  const path = join(outDir, BUILD_MANIFEST);
  if (entryType(path) === null) return null;
  const json = readJsonFile(path, MAX_CONFIG_MIB);
  const problems = json.problems.filter(isError);
  const damaged = (at: JsonPath, what: string): void => {
    problems.push(error('invalid-manifest', at, `${what}. Run "assetry build" to write it again.`));
  };
  const stored = isRecord(json.value) ? json.value : {};
  const storedReferences = stored.format === 1 ? {} : stored.format === BUILD_FORMAT && stored.references;
  const files = new Map<string, Checksum>();
  const outputs = new Map<string, readonly BuildOutput[]>();
  const references = new Map<string, References>();

  if (typeof stored.format === 'number' && stored.format > BUILD_FORMAT) {
    problems.push(
      error(
        'invalid-manifest',
        ['format'],
        `has format ${stored.format}, from a newer assetry. Upgrade assetry, or run "assetry build".`,
      ),
    );
  } else if (!isRecord(stored.files) || !isRecord(stored.outputs) || !isRecord(storedReferences)) {
    damaged([], 'is not a build manifest of assetry');
  } else {
    for (const [file, integrity] of Object.entries(stored.files)) {
      const checksum = attempt(problems, 'invalid-manifest', ['files', file], () =>
        Checksum.parse(String(integrity).trim()),
      );
      if (!file.split('/').every(isSegment))
        damaged(['files', file], `${quote(file)} is not a path inside the output folder`);
      else if (checksum?.integrity) files.set(file, checksum);
      else if (checksum) damaged(['files', file], `${quote(file)} has no integrity`);
    }
    for (const [key, list] of Object.entries(stored.outputs)) {
      if (Array.isArray(list) && list.every((output) => files.has(output?.file))) outputs.set(key, list);
      else damaged(['outputs', key], `${quote(key)} names a file that is not in "files"`);
    }
    for (const [file, named] of Object.entries(storedReferences)) {
      if (isReferences(named)) references.set(file, named);
      else damaged(['references', file], `${quote(file)} must have lists of the files that it loads`);
    }
  }
  if (problems.length > 0) throw fileError('ERR_INVALID_MANIFEST', json, problems);
  const inputs = isInputs(stored.inputs) ? stored.inputs : null;
  return { files, outputs, references, format: Number(stored.format), debug: stored.debug === true, inputs };
}

function isInputs(value: unknown): value is BuildInputs {
  return isRecord(value) && typeof value.config === 'string' && isRecord(value.sources);
}

function isReferences(value: unknown): value is References {
  const isList = (list: unknown): boolean =>
    Array.isArray(list) && list.every((item) => typeof item === 'string');
  return isRecord(value) && REFERENCE_KINDS.every((kind) => isList(value[kind] ?? []));
}

/** Whether `build` wrote this file. A damaged one counts if it starts as ours do, so that a build can replace it. */
export function isOwnManifest(path: string): boolean {
  const { value, text, problems } = readJsonFile(path, MAX_CONFIG_MIB);
  if (isRecord(value))
    return typeof value.format === 'number' && isRecord(value.files) && isRecord(value.outputs);
  const opensAs = (opening: string): boolean =>
    opening.startsWith(text.replace(/\s/g, '').slice(0, opening.length));
  return (
    problems[0]?.code === 'syntax' &&
    [1, BUILD_FORMAT].some((format) => opensAs(`{"format":${format},"files":{`))
  );
}

/** Whether a folder is the output folder of a build. One config's may lie inside another's. */
export function holdsBuild(folder: string): boolean {
  const path = join(folder, BUILD_MANIFEST);
  return entryType(path) === 'file' && isOwnManifest(path);
}

export function notBuilt(what: string, manifest: BuildManifest | null): AssetryError {
  const restart = manifest
    ? ', and restart the site if its config has changed'
    : ', or use a DevServer in development';
  const state = manifest ? 'is not in the last build' : 'has not been built';
  return new AssetryError('ERR_NOT_BUILT', `${what} ${state}. Run "assetry build"${restart}.`);
}
