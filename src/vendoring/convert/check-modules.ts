import { AssetryError } from '../../support/errors.js';
import { postOrder } from '../../support/graph.js';
import type { Release } from '../plan/release.js';
import type { Choices } from '../select/choices.js';
import type { SelectedFile } from '../select/selected-file.js';
import { isMainModule } from '../select/selected-file.js';
import type { Converter } from './converter.js';
import { entryFile } from './entries.js';

/**
 * Checks that a release has the modules that were asked for.
 * @param isInherited Whether the choices come from an earlier release. A subpath that has gone is then no error.
 * @throws {AssetryError} `ERR_MISSING_ENGINE` or `ERR_NOTHING_FOR_BROWSERS`
 */
export function checkAskedModules(
  release: Release,
  asked: Partial<Choices>,
  converter: Converter,
  isInherited: boolean,
): void {
  const { pkg, selectedFiles, selection, conversion, choices, fault } = release;
  const main = selectedFiles.find(isMainModule);
  const named = (asked.imports ?? []).filter(
    (specifier) => !isInherited || entryFile(pkg, specifier) !== null,
  );
  const lacking = named.find((specifier) => !main?.modules?.has(specifier));
  const isUnjoined = choices.bundle && main !== undefined && !pkg.made(main.path);
  // A theme from the table of known packages is useless without the package's code, so it does not count.
  const isTheme = ({ path, mainVariant }: SelectedFile): boolean =>
    mainVariant === undefined && choices.file.length === 0 && (selection.bundle.css?.includes(path) ?? false);
  const isEmpty =
    selectedFiles.every(isTheme) || (asked.module && !selectedFiles.some(({ modules }) => modules));
  const missing = missingEngineOf(release, converter);
  if (missing && (lacking || isUnjoined || isEmpty)) throw missing;

  const refuse = (cause: string, why: string | null | undefined, fix: string): AssetryError =>
    new AssetryError('ERR_NOTHING_FOR_BROWSERS', `${pkg.label} ${cause}${why ? ` (${why})` : ''}. ${fix}`);
  if (lacking && !isInherited) {
    const why = conversion?.faults.get(lacking) ?? unmetImport(release, lacking) ?? fault;
    throw refuse(
      `has no ${lacking} that a browser can load`,
      why,
      'Add the packages that it needs, or name another subpath.',
    );
  }
  if (isUnjoined) throw refuse('cannot be joined', fault, 'Add it without --bundle.');
}

function unmetImport({ conversion, pkg }: Release, specifier: string): string | null {
  const source = conversion?.modules.get(specifier)?.source;
  const optional = pkg.dependencyNames().filter((name) => pkg.dependency(name)?.optional);
  if (source === undefined) return null;
  return `${source} imports a package that has no module for browsers${optional.length > 0 ? `, or one of the optional ${optional.join(', ')}` : ''}`;
}

/** The error for a missing esbuild, if the release or one of its dependencies needed converting. */
function missingEngineOf(release: Release, { missingEngine }: Converter): AssetryError | undefined {
  const reached = postOrder([release], (next) => next.plannedProviders);
  return missingEngine.get(release) ?? reached.map((other) => missingEngine.get(other)).find(Boolean);
}
