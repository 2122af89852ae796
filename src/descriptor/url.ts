import { AssetryError, quote } from '../support/errors.js';
import { decodePath } from '../support/paths.js';

// Browsers read a backslash as a slash and drop tabs and line ends, so "/\host" would leave the site.
const MISLEADING = /[\\\p{Cc}]/u;

/** Whether a URL is a path on the site itself. */
export function isLocalUrl(url: string): boolean {
  return url.startsWith('/') && !url.startsWith('//');
}

/** Whether a URL may travel unencrypted, which is safe only with an integrity. */
export function needsIntegrity(url: string): boolean {
  return url.startsWith('http://') || url.startsWith('//');
}

/** Whether an `http://` or `//` URL never leaves the machine. */
export function isLoopbackUrl(url: string): boolean {
  return /^(?:http:)?\/\/(?:(?:[^/?#]*\.)?localhost|127(?:\.\d+){3}|\[::1\])(?::\d+)?(?:[/?#]|$)/.test(url);
}

/**
 * The one rule for the URL of a resource: a path from the root, or an http or https URL. It stays as
 * written but for the scheme and host, which come in lower case and punycode.
 * @throws {AssetryError} `ERR_INVALID_URL`
 */
export function parseUrl(text: string): string {
  const refuse = (cause: string): AssetryError =>
    new AssetryError('ERR_INVALID_URL', `URL ${quote(text)} ${cause}`);
  if (MISLEADING.test(text))
    throw refuse('holds a backslash or a control character. Use "/" between its parts.');
  if (isLocalUrl(text)) return text;

  const [, scheme = '', authority, rest = ''] = /^(https?:)?\/\/([^/?#]+)(.*)$/is.exec(text) ?? [];
  if (authority === undefined)
    throw refuse('must start with "/", or with "https://" or "http://" and a host.');
  if (authority.includes('@')) throw refuse('holds a user name, which browsers refuse. Remove it.');
  if (!URL.canParse(`https://${authority}`)) throw refuse('has no valid host and port. Correct them.');
  const port = /:\d+$/.exec(authority)?.[0] ?? '';
  return `${scheme.toLowerCase()}//${new URL(`https://${authority}`).hostname}${port}${rest}`;
}

/** A prefix without its last slash, so that none is the empty string; null for a bad one. */
export function parsePrefix(text: unknown): string | null {
  if (text === null || text === undefined || text === '') return '';
  if (typeof text !== 'string' || !/^(?:\/(?!\/)|https:\/\/)[^?#]*$/i.test(text)) return null;
  if (/\/(?:\.|%2e){1,2}(?:\/|$)/i.test(text)) return null;
  try {
    return parseUrl(text).replace(/(?<!\/)\/+$/, '');
  } catch (error) {
    if (error instanceof AssetryError) return null;
    throw error;
  }
}

/** @throws {AssetryError} `ERR_INVALID_PREFIX` */
export function requirePrefix(text: unknown): string {
  const prefix = parsePrefix(text);
  if (prefix !== null) return prefix;
  throw new AssetryError(
    'ERR_INVALID_PREFIX',
    `The prefix ${quote(text)} is not valid. Use a path such as "/static" or an origin such as "https://assets.example", without a query.`,
  );
}

export function withPrefix(url: string, prefix: string): string {
  return isLocalUrl(url) ? prefix + url : url;
}

/** A relative file path, with forward slashes, as the path of a URL. */
export function encodePath(path: string): string {
  return encodeURI(Buffer.from(path).toString()).replace(/[?#]/g, encodeURIComponent);
}

/** The decoded path that a browser asks for when it is given a URL. */
export function pathOfUrl(url: string): string {
  if (/^(?:\/[\w@-][\w.@-]*)+$/.test(url)) return url;
  return decodePath(new URL(url, 'https://site.invalid').pathname);
}

/** Whether a URL starts with `http://`, `https://` or `//`. */
export function isRemote(url: string): boolean {
  return /^(?:https?:)?\/\//i.test(url);
}
