import { join } from 'node:path';
import type { Catalog } from '../catalog/catalog.js';
import { checkDescriptors, DESCRIPTOR_RULES } from '../check/descriptors.js';
import { scopeOf } from '../check/scope.js';
import { DEFAULT_BASE } from '../config/config.js';
import { parseReference } from '../descriptor/reference.js';
import { groupBy } from '../support/maps.js';
import type { Bases } from '../vendoring/base/bases.js';
import type { ChangeSet } from '../vendoring/base/change-set.js';
import type { AddedFile, AddedRelease, InstallResult } from '../vendoring/install.js';
import { type CommonOptions, configOf } from './options.js';
import { paint, plain, print, printError, printJson, printWarning, table, withProgress } from './output.js';

export interface ReportOptions extends CommonOptions {
  readonly format: string;
}

export interface WriteOptions extends ReportOptions {
  readonly force?: boolean;
}

const MOST_CALLS = 12;

export async function openBases(options: CommonOptions, mayCreate = false): Promise<Bases> {
  const { Bases } = await import('../vendoring/base/bases.js');
  const { bases, packages, root } = configOf(options);
  // Without any base, the config means `vendor` beside it.
  const [first = join(root, DEFAULT_BASE), ...others] = bases;
  return new Bases({ bases: [first, ...others], packages }, mayCreate);
}

/** Locks the first base and only then lets a job read the bases, so that what it decides still holds when it writes. */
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

/** Fails the command where its report has gaps, so that an incomplete one is never taken for a good one. */
export function printUnchecked(reasons: readonly string[]): void {
  for (const reason of reasons)
    printError(`${paint('red', 'error', process.stderr)}: could not check: ${plain(reason)}`);
  if (reasons.length > 0) process.exitCode = 1;
}

/** What `add` or `update` has done, with the calls to paste. */
export function printInstalled(result: InstallResult, { format }: ReportOptions): void {
  for (const warning of result.warnings) printWarning(warning);
  if (format === 'json') printJson(result);
  else {
    for (const release of result.releases) printRelease(release);
    if (!result.changed) printError('Everything is up to date, so nothing was changed.');
  }
}

function printRelease(release: AddedRelease): void {
  const { vendor, product, version, license, asked, files } = release;
  print(
    `${paint('bold', `${vendor}/${product} ${version}`)} (${plain(license)})${asked ? '' : ', as a dependency'}`,
  );
  if (!asked) return;
  const twins = groupBy(files, ({ kind, name, variant }) =>
    [kind, name, variant?.replace(/(?:^|\.)min$/, '')].join('/'),
  );
  const rank = ({ main, kind, name }: AddedFile): number =>
    (main ? 0 : name === product ? 2 : 4) + Number((kind === 'js') === main);
  const best = [...twins.values()]
    .map((pair) => pair.find(({ variant }) => variant?.endsWith('min')) ?? (pair[0] as AddedFile))
    .sort((a, b) => rank(a) - rank(b));
  const shown = best.slice(0, MOST_CALLS);
  print(table(shown.map((file) => ['', callFor(file), remarkOn(file)])));
  if (best.length > shown.length)
    print(paint('dim', `  and ${best.length - shown.length} more: see "assetry list"`));
  if (shown[0])
    print(paint('dim', `  In a bundle or on a page, the first is "${plain(shown[0].reference)}".`));
}

function callFor({ kind, reference }: AddedFile): string {
  const { vendor, product, name, version, variant } = parseReference(reference);
  const args = [`'${vendor}'`, `'${product}'`, `'${name}'`, /^\d+$/.test(version) ? version : `'${version}'`];
  return `rm.${kind === 'js' ? 'getJavaScript' : 'getCSS'}(${[...args, ...(variant ? [`'${variant}'`] : [])].join(', ')})`;
}

function remarkOn({ module, requires }: AddedFile): string {
  const needed = requires.length > 3 ? `${requires.length} packages` : requires.join(', ');
  return [module && 'module', needed && `requires ${needed}`].filter(Boolean).join(', ');
}
