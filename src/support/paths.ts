import { readdirSync, realpathSync, statSync } from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { AssetryError, codeOf, isFileError, messageOf, quote } from './errors.js';

/** A string or a `URL`. Where it names a file, it is a path or a `file:` URL. */
export type PathLike = string | { readonly href: string };

interface PathRules {
  isAbsolute(path: string): boolean;
  relative(from: string, to: string): string;
  sep: string;
}

const native: PathRules = { isAbsolute, relative, sep };

export function absolutePath(path: PathLike, from = '.'): string {
  const text: unknown = typeof path === 'string' ? path : path?.href;
  if (typeof text === 'string' && text.startsWith('file:')) return resolve(fileURLToPath(text));
  if (typeof path === 'string' && path !== '') return resolve(from, path);
  throw new AssetryError('ERR_INVALID_ARGUMENT', `Expected a path or a file: URL, but got ${quote(path)}.`);
}

/** `path` relative to `folder`, with forward slashes. Null if it is outside the folder. Symlinks are not resolved. */
export function pathWithin(folder: string, path: string, rules: PathRules = native): string | null {
  const fromFolder = rules.relative(folder, path);
  const steps = fromFolder.split(rules.sep);
  return steps[0] === '..' || rules.isAbsolute(fromFolder) ? null : steps.join('/');
}

/** `path` relative to `folder`, with forward slashes on every system. It is `.` for the folder itself. */
export function relativePath(folder: string, path: string): string {
  return relative(folder, path).split(sep).join('/') || '.';
}

const ABSENT = ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG'];
const OUT_OF_REACH = [...ABSENT, 'ELOOP', 'EACCES', 'EPERM', 'EINVAL', 'ERR_INVALID_ARG_VALUE'];

/** The path with its symlinks resolved. Null if it is missing or inaccessible. */
export function realPath(path: string): string | null {
  try {
    return realpathSync.native(path);
  } catch (error) {
    if (OUT_OF_REACH.includes(codeOf(error) ?? '')) return null;
    throw error;
  }
}

/** What is at a path, following symlinks. Null if it is missing or inaccessible. */
export function entryType(path: string): 'file' | 'folder' | null {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() ? 'file' : stats?.isDirectory() ? 'folder' : null;
  } catch (error) {
    if (OUT_OF_REACH.includes(codeOf(error) ?? '')) return null;
    throw error;
  }
}

/** The sorted names in a folder; none where there is no such folder. */
export function listFolder(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch (error) {
    if (ABSENT.includes(codeOf(error) ?? '')) return [];
    if (!isFileError(error)) throw error;
    throw new AssetryError(
      'ERR_UNREADABLE',
      `${displayPath(folder)}: cannot list this folder (${messageOf(error)}). Check its permissions.`,
      { cause: error },
    );
  }
}

/** The text with its percent-escapes decoded, or as it is where one is malformed. */
export function decodePath(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch (error) {
    if (error instanceof URIError) return text;
    throw error;
  }
}

/** A path for a message: relative if it is inside the current folder, and otherwise absolute. */
export function displayPath(path: string): string {
  const inside = pathWithin(process.cwd(), path);
  return inside === null ? path : inside || '.';
}

/** Whether a text is a single file or folder name that does not start with a dot. */
export function isSegment(text: string): boolean {
  return text.length <= 255 && /^[^./\\:\0][^/\\:\0]*$/.test(text);
}
