import { basename, dirname, isAbsolute, resolve } from 'node:path';
import { isRemote } from '../../descriptor/url.js';
import { mimeOfFile } from '../../resource/make-resource.js';
import { decode } from '../../support/decode-text.js';
import { quote } from '../../support/errors.js';
import { displayPath, entryType, pathWithin, realPath } from '../../support/paths.js';
import { type CssLink, cssString } from '../../syntax/css/stylesheet.js';
import { relativeTarget } from '../../syntax/urls.js';
import type { BuildContext } from '../build-context.js';
import { type Content, folderOf } from '../content.js';
import { nearFile } from '../find-files.js';
import { packageHolding } from '../text/advice.js';
import { errorAt } from '../text/location.js';
import { placeAt } from '../text/place.js';
import type { Edit } from '../text/splice.js';
import type { Origin, TracedText } from '../text/traced-text.js';
import { findInPackages, firstFound } from './package-files.js';

/** The absolute URL of a relative link in a remote stylesheet. Null in a local stylesheet. */
export function remoteTarget(css: TracedText, offset: number, url: string, entry: Content): string | null {
  const holder = css.trace(offset)?.source.name ?? entry.facts.name;
  if (!isRemote(holder) || url === '' || url.startsWith('#') || URL.canParse(url)) return null;
  return URL.canParse(url, holder) ? new URL(url, holder).href : null;
}

const containsPath = (text: string, path: string): boolean =>
  ['(', '"', "'"].some((opening) => text.includes(opening + path));

function hasUrlOnLine({ source, offset }: Origin): boolean {
  return source.text
    .slice(offset, source.offsetAt(source.positionAt(offset).line + 1, 0))
    .toLowerCase()
    .includes('url(');
}

/** Finds the stylesheet that contains a path. The source map misses it if the path went through a function or mixin. */
function fileContaining(path: string, entry: Content, context: BuildContext): string | undefined {
  const read = [...context.dependencies]
    .filter(([dependency, state]) => state !== '' && /^file .*\.(?:s[ac]ss|less|styl)$/.test(dependency))
    .map(([dependency]) => dependency.slice('file '.length))
    .sort();
  const { name } = entry.facts;
  return [...read.filter((file) => file === name), ...read].find((file) =>
    containsPath(decode(context.read(file)).text, path),
  );
}

/** The folders to resolve a relative path from, best first: that of the file it was written in, then the entry's. */
export function startFolders(
  path: string,
  css: TracedText,
  offset: number,
  entry: Content,
  context: BuildContext,
): string[] {
  // A source map may trace a value to the variable that held it, and the start of its line to the rule that used it.
  const lineStart = offset - css.positionAt(offset).column;
  const indent = css.text.slice(lineStart, Math.min(offset, lineStart + 200)).search(/\S|$/);
  const traced = [css.trace(offset), css.trace(lineStart + indent)].flatMap((origin) =>
    origin && isAbsolute(origin.source.name) ? origin : [],
  );
  const writer = traced.find(({ source }) => containsPath(source.text, path));
  // If the path is computed, the file with the url() wins over another file that happens to contain the path.
  const likely = writer
    ? [writer.source.name]
    : [traced.find(hasUrlOnLine)?.source.name, fileContaining(path, entry, context)];
  const holders = [...likely, ...traced.map(({ source }) => source.name)].flatMap((file) =>
    file ? dirname(file) : [],
  );
  return [...new Set([...holders, folderOf(entry, context)])];
}

interface LinkTarget {
  readonly file: string;
  readonly exists: boolean;
  /** The query and fragment. */
  readonly suffix: string;
}

/** Null for a link that is not relative. */
export function targetOf(link: CssLink, content: Content, context: BuildContext): LinkTarget | null {
  const target = relativeTarget(link.url);
  if (!target) return null;
  const path = target.path.replaceAll('\\', '/');
  const folders = startFolders(path, content.traced, link.start, content, context);
  const places = folders.map((folder) => resolve(folder, path));
  const fileAt = (place: string): string | undefined => (context.has(place) ? place : undefined);
  const rules = { conditions: ['style'], fields: [], isUsable: () => true, spellings: () => [], fileAt };
  const found = firstFound(places, fileAt) ?? findInPackages(path, folders[0] as string, rules, context);
  return { file: found ?? (places[0] as string), exists: found !== undefined, suffix: target.suffix };
}

export function missingFile(css: TracedText, offset: number, url: string, file: string): Error {
  const isFolder = entryType(file) === 'folder';
  const owner = packageHolding(placeAt(css, offset)?.name ?? '');
  const ownFix = (): string =>
    isFolder ? ' Name a file in it.' : nearFile(file) || ' Add the file, or correct the path.';
  const fix = owner
    ? ` This is in the package ${owner}. Check the path variables that you set for it. Or install its dependencies, or another version of it.`
    : ownFix();
  if (!owner && /^(?:pkg:|[~@])/.test(url)) {
    const message = `${quote(url)} was not found in any installed package. Correct the name, or install its package with npm.`;
    return errorAt('ERR_ASSET_NOT_FOUND', css, offset, message);
  }
  const problem = `${isFolder ? 'is a folder' : 'does not exist'}.${fix}`;
  return errorAt(
    'ERR_ASSET_NOT_FOUND',
    css,
    offset,
    `${quote(url)} leads to ${displayPath(file)}, which ${problem}`,
  );
}

/**
 * Refuses a link to a hidden file or one outside the project, except media. A package's CSS must not publish
 * secrets.
 */
export function requirePublishable(
  link: CssLink,
  { file, exists }: LinkTarget,
  css: TracedText,
  context: BuildContext,
): void {
  if (!exists) throw missingFile(css, link.start, link.url, file);
  const real = realPath(file) ?? file;
  const inside = pathWithin(realPath(context.root) ?? context.root, real);
  const isMedia = /^(?:image|font|video|audio)\/|font/.test(mimeOfFile(real));
  const hidden = (inside ?? basename(real)).split('/').some((step) => step.startsWith('.'));
  if (isMedia || (inside !== null && !hidden)) return;
  throw errorAt(
    'ERR_UNSAFE_LINK',
    css,
    link.start,
    `${quote(link.url)} would make ${displayPath(real)} public, but that file is ${hidden ? 'hidden' : 'outside the project'} and is not an image or font. Remove the link, or move the file.`,
  );
}

/** The edit that gives a link another URL. */
export function relink({ start, end, quoted }: CssLink, url: string): Edit {
  const bare = /^[^\s"'()\\\p{Cc}]+$/u.test(url) ? url : cssString(url);
  return { start, end, instead: quoted ? cssString(url) : `url(${bare})` };
}
