import { parseReference } from '../descriptor/reference.js';
import { listOf } from '../support/errors.js';
import type { InstallResult } from '../vendoring/install.js';
import type { ReleaseBundle } from '../vendoring/plan/release-bundle.js';
import type { AddedFile, AddedRelease } from '../vendoring/plan/release-summary.js';
import {
  counted,
  formatSize,
  paint,
  plain,
  print,
  printError,
  printJson,
  printWarning,
  table,
} from './output.js';
import type { ReportOptions } from './vendoring.js';

const MOST_NAMED = 4;

/** What `--save` has done. */
export interface Saved {
  /** The config. */
  readonly file: string;
  /** The names that it has gained. */
  readonly bundles: readonly string[];
}

/** What `add` or `update` has done, starting with what to paste. Warnings come last, where they are seen. */
export function printInstalled(
  result: InstallResult & { readonly saved?: Saved },
  { format }: ReportOptions,
): void {
  if (format === 'json') printJson(result);
  else {
    const { releases, changed, written, saved } = result;
    for (const release of releases.filter(({ asked }) => asked)) printRelease(release);
    const others = releases.filter(({ asked }) => !asked).map(titleOf);
    const noun = others.length === 1 ? 'dependency' : 'dependencies';
    if (others.length > 0) print(`With ${others.length} ${noun}: ${listOf(others, MOST_NAMED)}.`);
    if (written.files > 0) print(`Wrote ${counted(written.files, 'file')}, ${formatSize(written.bytes)}.`);
    for (const name of saved?.bundles ?? [])
      print(plain(`Saved in ${saved?.file}: use page.add('${name}').`));
    if (!changed) printError('Everything is up to date, so nothing was changed.');
  }
  for (const warning of result.warnings) printWarning(warning);
}

/** A bundle as JSON on one line. */
export function bundleText(bundle: ReleaseBundle): string {
  const fields = Object.entries(bundle).map(
    ([field, list]) => `"${field}": [${list.map((reference) => JSON.stringify(reference)).join(', ')}]`,
  );
  return `{ ${fields.join(', ')} }`;
}

function titleOf({ vendor, product, version, license }: AddedRelease): string {
  return plain(`${vendor}/${product} ${version} (${license})`);
}

function printRelease(release: AddedRelease): void {
  const { bundle = {}, files, global, specifiers = [], offersModule } = release;
  const shown = Object.entries(bundle).flatMap(([field, references]) =>
    references.flatMap((text) =>
      files.filter(({ kind, reference }) => reference === text && (kind === 'css') === (field === 'css')),
    ),
  );
  const rest = files.length - shown.length;
  const notes = [
    global && `Global: ${global}`,
    specifiers.length > 0 &&
      `Import: ${listOf(
        specifiers.map((specifier) => `'${specifier}'`),
        MOST_NAMED,
      )}`,
    offersModule && 'To import it as a module instead, add it with --module.',
  ];
  print(paint('bold', titleOf(release)));
  print(`  ${paint('green', plain(bundleText(bundle)))}`);
  if (shown.length > 0) print(table(shown.map((file) => ['', callFor(file), remarkOn(file)])));
  for (const note of notes) if (note) print(`  ${plain(note)}`);
  if (rest > 0) print(paint('dim', `  And ${counted(rest, 'more file')}: see "assetry list".`));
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
