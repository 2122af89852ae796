import { posix } from 'node:path';
import { groupBy } from '../../support/maps.js';
import { kindOfPath, stemOf } from '../../vendoring/select/conventions.js';
import type { FoundUrl } from './find-urls.js';
import { type CdnFile, parseCdnUrl } from './parse-url.js';

/** The folders in which `add` looks for a package's main files. */
const USUAL_FOLDER = /^(?:\.|(?:dist|build|lib|umd|js|css|min)(?:\/(?:js|css|umd|min))?)$/;
const MAIN_ENDING = /[.-](?:bundle|umd|global|iife|production|development|module|esm|es|esm-browser)$/;

export interface CdnTag {
  readonly file: string;
  readonly line: number;
  readonly url: string;
}

/** The tags for one release, and what replaces them. */
export interface Replacement {
  /** The arguments of each `assetry add`. Empty if the URL names no known package. */
  readonly calls: readonly (readonly string[])[];
  readonly tags: readonly CdnTag[];
  readonly notes: readonly string[];
}

interface Wanted {
  readonly file: CdnFile;
  readonly isModule: boolean;
}

/** One replacement for each release, in the order of their first tags. */
export function replacementsFor(found: readonly (FoundUrl & CdnTag)[]): Replacement[] {
  const uses = found.flatMap(({ isModule, ...tag }) =>
    parseCdnUrl(tag.url).map((parsed) => ({ ...parsed, tag, isModule })),
  );
  const releases = groupBy(uses, ({ file, tag }) => (file ? specOf(file) : tag.url));
  return [...releases.values()].map((group) => {
    const wanted = group.flatMap(({ file, isModule }) => (file ? [{ file, isModule }] : []));
    const tags = [...new Set(group.map(({ tag }) => tag))];
    const notes = [...new Set(group.flatMap(({ note }) => note ?? []))];
    return { calls: wanted.length > 0 ? callsFor(wanted) : [], tags, notes };
  });
}

function specOf({ name, version }: CdnFile): string {
  return version === '' ? name : `${name}@${version}`;
}

function callsFor(wanted: readonly Wanted[]): string[][] {
  const files = wanted.map(({ file }) => file);
  const flags = (flag: string, some: readonly CdnFile[]): string[] =>
    [...new Set(some.map(globOf))].flatMap((glob) => [flag, glob]);
  const included = files.filter(isOnlyCopied);
  const code = files.filter((file) => !included.includes(file));
  const named = code.filter(({ path, isConverted }) => kindOfPath(path) !== null && !isConverted);
  const asksModule = wanted.some(({ file, isModule }) => file.isConverted || (isModule && isMain(file)));
  const start = [specOf(files[0] as CdnFile), ...(asksModule ? ['--module'] : [])];
  const end = [...flags('--include', included), '--save'];
  if (named.every(isMain)) return [[...start, ...end]];
  // With `--file`, `add` skips the main files. If another URL needs those and does not name them, add them first.
  return [...(named.length < code.length ? [start] : []), [...start, ...flags('--file', named), ...end]];
}

/** Whether a file needs `--include` and no tag: a folder, an image, a font, or a module other than the main one. */
function isOnlyCopied(file: CdnFile): boolean {
  return kindOfPath(file.path) === null
    ? /\/$|\.(?!min$)[a-z]\w*$/i.test(file.path)
    : file.isConverted && !isMain(file);
}

/** Whether `add` picks the file by default, as it does `dist/js/bootstrap.bundle.min.js`. */
function isMain({ name, path }: CdnFile): boolean {
  if (kindOfPath(path) === null) return true;
  const { folder, stem } = stemOf(path.toLowerCase());
  const own = posix.basename(name).toLowerCase();
  const names = [own, own.replace(/[.-]?(?:js|css|org|dist|client)$/, '')];
  return USUAL_FOLDER.test(folder) && names.includes(stem.replace(MAIN_ENDING, ''));
}

function globOf({ path, isWholePath, minifies }: CdnFile): string {
  const glob = minifies ? path.replace(/\.min(\.(?:m?js|css))$/, '{,.min}$1') : path;
  return (isWholePath ? '' : '**/') + glob.replace(/\/$/, '');
}
