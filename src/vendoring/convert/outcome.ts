import { AssetryError } from '../../support/errors.js';
import { postOrder } from '../../support/graph.js';
import type { Bases } from '../base/bases.js';
import { formatId } from '../base/product-id.js';
import { installedProviders } from '../plan/installed.js';
import { Release } from '../plan/release.js';
import type { Choices } from '../select/choices.js';
import { scriptAt } from '../select/script-format.js';
import type { SelectedFile } from '../select/select-files.js';
import { isMainModule } from './conversion.js';
import type { Converter } from './converter.js';
import { entryFile } from './entries.js';

/**
 * Checks that a release has the modules that were asked of it.
 * @param isInherited Whether the choices were an earlier release's, so that a subpath may have gone.
 * @throws {AssetryError} `ERR_MISSING_ENGINE` or `ERR_NOTHING_FOR_BROWSERS`
 */
export function requireModules(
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
  // A theme that the table of known packages adds is of no use without the code.
  const isTheme = ({ path, mainVariant }: SelectedFile): boolean =>
    mainVariant === undefined &&
    choices.file.length === 0 &&
    (selection.bundle?.css?.includes(path) ?? false);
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
      'Add what it lacks, or name another subpath.',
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

/** That of the release, or of a package that it tried to import. */
function missingEngineOf(release: Release, { missingEngine }: Converter): AssetryError | undefined {
  const reached = postOrder([release], (next) =>
    next.providers.filter((provider) => provider instanceof Release),
  );
  return missingEngine.get(release) ?? reached.map((other) => missingEngine.get(other)).find(Boolean);
}

/** Node lets the second in a circle see the unfinished exports of the first, which modules cannot do. */
function isInCircle(release: Release): boolean {
  const required = ({ pkg, conversion, providers }: Release): Release[] => {
    const source = conversion?.modules.get(pkg.name)?.source;
    const isCommonJs = source !== undefined && scriptAt(pkg, source).format !== 'module';
    return isCommonJs ? providers.filter((provider) => provider instanceof Release) : [];
  };
  return postOrder(required(release), required).includes(release);
}

/** For a dependency that was converted although pages may be using its classic script. */
export function secondCopyWarnings(release: Release, bases: Bases): string[] {
  const { pkg, id, version } = release;
  const installed = installedProviders(bases, { name: pkg.name, wanted: version });
  const isNew =
    release.madeModule(pkg.name) !== null &&
    installed.some((before) => before.script && !before.offer('module', [pkg.name]));
  if (!isNew) return [];
  return [
    `${pkg.label}: modules now import it, and its classic script would be a second copy. On their pages, use ${formatId(id)}@${version}:module, and add what extends it with --module.`,
  ];
}

/** What the user has to know of a release that was converted, or should have been. */
export function conversionWarnings(release: Release, converter: Converter): string[] {
  const { pkg, selectedFiles, conversion, choices } = release;
  const main = selectedFiles.find(isMainModule);
  const missing = converter.missingEngine.get(release);
  if (missing) return [missing.message];
  if (!main) return [];
  const lost = [...(choices.main && entryFile(pkg, pkg.name) ? [pkg.name] : []), ...choices.imports].filter(
    (specifier) =>
      !main.modules?.has(specifier) && (conversion?.faults.has(specifier) || specifier === pkg.name),
  );
  const isOnPage = (path: string): boolean =>
    selectedFiles.some((file) => file.path === path && file.mainVariant !== undefined);
  const used = pkg.made(main.path) ? conversion : null;
  return [
    ...lost.map(
      (specifier) => `${specifier} was left out: ${conversion?.faults.get(specifier) ?? release.fault}.`,
    ),
    ...(used?.warnings ?? []),
    ...(used && isInCircle(release)
      ? [
          'it is CommonJS, and a package that it requires requires it in turn. One of them gets undefined for the other.',
        ]
      : []),
    ...(used?.stylesheets ?? [])
      .filter((path) => !isOnPage(path))
      .map(
        (path) =>
          `its code imports the stylesheet ${path}. Add that with --file ${path}, and put it on the page.`,
      ),
  ].map((text) => `${pkg.label}: ${text}`);
}
