import { basename, dirname, isAbsolute, resolve } from 'node:path';
import { quote } from '../../support/errors.js';
import { packagePlaces } from '../../support/node-packages.js';
import { displayPath, entryType, realPath } from '../../support/paths.js';
import type { ScriptLink } from '../../syntax/js/links.js';
import { relativeTarget } from '../../syntax/urls.js';
import type { BuildContext } from '../build-context.js';
import { isInPackage } from '../file-names.js';
import { requirePublishable } from '../filters/link-target.js';
import { nearFile } from '../find-files.js';
import type { TracedText } from '../text/traced-text.js';
import { warnOfIndirectUrls } from './indirect-urls.js';
import { warnAt, warnOfComputed } from './link-warnings.js';

/** The file that a `new URL(…, import.meta.url)` names. */
export interface NamedFile {
  readonly link: ScriptLink;
  readonly path: string;
  /** The query and fragment. */
  readonly suffix: string;
}

/**
 * The files that bundled code names with `new URL(…, import.meta.url)`. Warns of each URL that it cannot follow.
 * @param inputs The paths of the files that were bundled into the code.
 */
export function filesNamedIn(
  code: TracedText,
  links: readonly ScriptLink[],
  inputs: ReadonlySet<string>,
  context: BuildContext,
): NamedFile[] {
  warnOfIndirectUrls(code, links, context);
  return links.flatMap((link): NamedFile | [] => {
    if (link.how !== 'url') return [];
    if (link.specifier === null) warnOfComputed(code, link, context);
    const target = relativeTarget(link.specifier ?? '');
    if (!target) return [];

    const folder = dirname(fileContaining(code, link, inputs, context));
    const places = [resolve(folder, target.path), ...packagePlaces(target.path, folder)];
    const path = places.find((place) => context.has(place));
    if (path !== undefined) return { link, path: realPath(path) ?? path, suffix: target.suffix };
    const [missing = ''] = places;
    const problem =
      entryType(missing) === 'folder'
        ? 'is a folder, and only files are copied. Name each file, or serve the folder as a namespace.'
        : `does not exist.${nearFile(missing) || ' Add the file, or correct the path.'}`;
    warnAt(
      code,
      link.start,
      `${quote(link.specifier)} leads to ${displayPath(missing)}, which ${problem}`,
      context,
    );
    return [];
  });
}

/**
 * The bundled file that contains a link. If a package ships a source map, tracing ends at an original source
 * that was not bundled. Then this picks the input with the same URL text whose path is closest to that source.
 */
function fileContaining(
  code: TracedText,
  link: ScriptLink,
  inputs: ReadonlySet<string>,
  context: BuildContext,
): string {
  const traced = code.trace(link.start)?.source.name ?? '';
  if (inputs.has(traced)) return traced;
  const real = isAbsolute(traced) ? realPath(traced) : null;
  if (real !== null && inputs.has(real)) return real;
  const commonPrefix = (path: string): number =>
    [...`${path}\0`].findIndex((letter, index) => letter !== traced[index]);
  const candidates = [...inputs].filter(
    (path) => context.has(path) && context.read(path).includes(link.specifier ?? ''),
  );
  return candidates.sort((a, b) => commonPrefix(b) - commonPrefix(a))[0] ?? traced;
}

/** @throws {AssetryError} `ERR_UNSAFE_LINK` for a file that a script must not make public. */
export function requirePublic({ link, path }: NamedFile, code: TracedText, context: BuildContext): void {
  // A package may name its own WebAssembly or data, even if it is installed above the project's folder.
  if (isInPackage(path) && !basename(path).startsWith('.')) return;
  const asInStylesheet = { ...link, url: link.specifier ?? '', isImport: false, quoted: true };
  requirePublishable(asInStylesheet, { file: path, exists: true, suffix: '' }, code, context);
}
