import { postOrder } from '../../support/graph.js';
import type { Bases } from '../base/bases.js';
import { formatId } from '../base/product-id.js';
import { installedProviders } from '../plan/installed.js';
import type { Release } from '../plan/release.js';
import { scriptAt } from '../select/script-format.js';
import { isMain, isMainModule } from '../select/selected-file.js';
import type { Converter } from './converter.js';
import { entryFile } from './entries.js';

/**
 * Whether CommonJS packages require each other. Node gives one the unfinished exports of the other, which modules
 * cannot do.
 */
function isInCircle(release: Release): boolean {
  const required = ({ pkg, conversion, plannedProviders }: Release): Release[] => {
    const source = conversion?.modules.get(pkg.name)?.source;
    const isCommonJs = source !== undefined && scriptAt(pkg, source).format !== 'module';
    return isCommonJs ? plannedProviders : [];
  };
  return postOrder(required(release), required).includes(release);
}

/** Warns when a dependency gets a converted module, although pages may already load its classic script. */
export function secondCopyWarnings(release: Release, bases: Bases): string[] {
  const { pkg, id, version } = release;
  const installed = installedProviders(bases, { name: pkg.name, wanted: version });
  const isNew =
    release.madeModule(pkg.name) !== null &&
    installed.some((before) => before.script && !before.offer('module', [pkg.name]));
  if (!isNew) return [];
  return [
    `${pkg.label}: other packages now import it as a module, so its classic script would be a second copy. On pages that load them, use ${formatId(id)}@${version}:module, and add its plugins with --module.`,
  ];
}

/** The warnings for a release that was converted, or should have been. */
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
    selectedFiles.some((file) => file.path === path && isMain(file));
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
          `its code imports the stylesheet ${path}. Add the package again with --file ${path}, and put the stylesheet on the page.`,
      ),
  ].map((text) => `${pkg.label}: ${text}`);
}
