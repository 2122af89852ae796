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
 * The files that bundled code names by URL. What cannot be followed gives a warning.
 * @param inputs The paths of the files that the code was made from.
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

    const folder = dirname(holderOf(code, link, inputs, context));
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

/** Where a package ships a source map, a place leads to the source that its file was made from. */
function holderOf(
  code: TracedText,
  link: ScriptLink,
  inputs: ReadonlySet<string>,
  context: BuildContext,
): string {
  const traced = code.trace(link.start)?.source.name ?? '';
  if (inputs.has(traced)) return traced;
  const real = isAbsolute(traced) ? realPath(traced) : null;
  if (real !== null && inputs.has(real)) return real;
  const shared = (path: string): number =>
    [...`${path}\0`].findIndex((letter, index) => letter !== traced[index]);
  const spelling = [...inputs].filter(
    (path) => context.has(path) && context.read(path).includes(link.specifier ?? ''),
  );
  return spelling.sort((a, b) => shared(b) - shared(a))[0] ?? traced;
}

/** @throws {AssetryError} `ERR_UNSAFE_LINK` for a file that a script must not make public. */
export function requirePublic({ link, path }: NamedFile, code: TracedText, context: BuildContext): void {
  // Packages may be installed above the project, and name their own WebAssembly or data.
  if (isInPackage(path) && !basename(path).startsWith('.')) return;
  const asInStylesheet = { ...link, url: link.specifier ?? '', isImport: false, quoted: true };
  requirePublishable(asInStylesheet, { file: path, exists: true, suffix: '' }, code, context);
}
