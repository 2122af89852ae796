import { join } from 'node:path';
import type { Catalog } from '../catalog/catalog.js';
import { checkDescriptors, DESCRIPTOR_RULES } from '../check/descriptors.js';
import { scopeOf } from '../check/scope.js';
import { DEFAULT_BASE } from '../config/config.js';
import type { Bases } from '../vendoring/base/bases.js';
import type { ChangeSet } from '../vendoring/base/change-set.js';
import { type CommonOptions, configOf } from './options.js';
import { paint, plain, printError, printWarning, withProgress } from './output.js';

export interface ReportOptions extends CommonOptions {
  readonly format: string;
}

export interface WriteOptions extends ReportOptions {
  readonly force?: boolean;
}

export async function openBases(options: CommonOptions, mayCreate = false): Promise<Bases> {
  const { Bases } = await import('../vendoring/base/bases.js');
  const { bases, packages, root } = configOf(options);
  // A config that names no base uses the folder `vendor` beside it.
  const [first = join(root, DEFAULT_BASE), ...others] = bases;
  return new Bases({ bases: [first, ...others], packages }, mayCreate);
}

/** Runs a job that changes the first base. It reads under the lock, so no other command can change what it has read. */
export async function changeBases<Result>(
  options: WriteOptions,
  { mayCreate }: { readonly mayCreate: boolean },
  job: (changes: ChangeSet, onProgress: (text: string) => void) => Promise<Result>,
): Promise<Result> {
  const { withLock } = await import('../support/lock.js');
  const { ChangeSet } = await import('../vendoring/base/change-set.js');
  const bases = await openBases(options, mayCreate);
  return withProgress((show) =>
    withLock(
      bases.base,
      (lock) => job(new ChangeSet(bases.reread(), lock, options.force ?? false), show),
      show,
    ),
  );
}

/** The errors that `validate` finds in some descriptors. */
export function errorsIn(catalog: Catalog, descriptors: readonly string[]): string[] {
  // Without paths, the scope would be every descriptor.
  if (descriptors.length === 0) return [];
  return checkDescriptors(catalog, scopeOf(descriptors, catalog.searchPath).targets, DESCRIPTOR_RULES)
    .findings.filter(({ severity }) => severity === 'error')
    .map(({ file, message }) => `${file}: ${message}`);
}

export function warnOfInvalid(bases: Bases): void {
  for (const problem of bases.problems()) printWarning(problem);
}

/** Fails the command if something could not be checked, so that an incomplete report does not look like a clean one. */
export function printUnchecked(reasons: readonly string[]): void {
  for (const reason of reasons)
    printError(`${paint('red', 'error', process.stderr)}: could not check: ${plain(reason)}`);
  if (reasons.length > 0) process.exitCode = 1;
}
