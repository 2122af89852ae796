// The sources of a policy, as Content Security Policy Level 3 defines them.
import { isLocalUrl, isRemote } from '../../descriptor/url.js';
import { AssetryError, quote } from '../../support/errors.js';
import { percentEncoded, urlForHeader } from './header-text.js';

export const SELF = "'self'";
export const NONE = "'none'";
export const UNSAFE_INLINE = "'unsafe-inline'";
export const STRICT_DYNAMIC = "'strict-dynamic'";

const HOST_SOURCE = /^(?:([a-z][a-z\d+.-]*:)\/\/)?(\*|(?:\*\.)?[a-z\d.-]+)(?::(\d+|\*))?(\/.*)?$/i;
const DEFAULT_PORTS: Readonly<Record<string, string>> = { 'http:': '80', 'https:': '443' };

export function has(sources: readonly string[], keyword: string): boolean {
  return sources.some((source) => source.toLowerCase() === keyword);
}

export function isNonceOrHash(source: string): boolean {
  return /^'(?:nonce|sha256|sha384|sha512)-/i.test(source);
}

/** Whether a source allows files by their URL: a scheme, a host, a path or `'self'`. */
export function isByUrl(source: string): boolean {
  return !source.startsWith("'") || source.toLowerCase() === SELF;
}

/** Whether `'unsafe-inline'` is in effect. A nonce or a hash switches it off, and for scripts so does `'strict-dynamic'`. */
export function allowsInline(sources: readonly string[], directive: string): boolean {
  return (
    has(sources, UNSAFE_INLINE) &&
    !sources.some(isNonceOrHash) &&
    !(directive.startsWith('script-') && has(sources, STRICT_DYNAMIC))
  );
}

export function originError(origin: string): AssetryError | null {
  if (/^https?:\/\/[a-z\d.:[\]-]+\/?$/i.test(origin)) return null;
  return new AssetryError(
    'ERR_INVALID_ARGUMENT',
    `The origin ${quote(origin)} is not valid. Write it as "https://example.com".`,
  );
}

/** Returns the URL with its host. Null for a local URL if `origin` is missing, and for a URL relative to the page. */
function fullUrl(url: string, origin: string | undefined): string | null {
  if (isRemote(url)) return url;
  if (origin === undefined || !isLocalUrl(url)) return null;
  const error = originError(origin);
  if (error) throw error;
  return origin.replace(/\/$/, '') + url;
}

/**
 * The source that allows just this URL, or null if its host is unknown. It has no query, since browsers ignore that.
 */
export function sourceOf(url: string, origin: string | undefined): string | null {
  const full = fullUrl(url, origin)
    ?.replace(/^\/\//, '')
    .replace(/[?#].*/s, '');
  return full === undefined ? null : urlForHeader(full).replace(/[;,'*]/g, percentEncoded);
}

/** Whether these sources certainly allow a URL. In doubt it returns false, which only adds a needless source. */
export function allowsUrl(sources: readonly string[], url: string, origin: string | undefined): boolean {
  const byUrl = sources.filter(isByUrl);
  if (byUrl.length === 0) return false;
  if (byUrl.includes('*') || (!isRemote(url) && has(byUrl, SELF))) return true;
  const full = fullUrl(url, origin)?.replace(/^\/\//, 'https://');
  if (full === undefined || !URL.canParse(full)) return false;
  const target = new URL(full);
  return byUrl.some((source) => matches(source, target));
}

function matches(source: string, { protocol, hostname, port, pathname }: URL): boolean {
  const fitsScheme = (scheme: string): boolean =>
    scheme === protocol || (scheme === 'http:' && protocol === 'https:');
  if (source.endsWith(':')) return fitsScheme(source.toLowerCase());
  const [, scheme = 'https:', written, ownPort, path = '/'] = HOST_SOURCE.exec(source) ?? [];
  const host = written?.toLowerCase();
  return (
    host !== undefined &&
    fitsScheme(scheme.toLowerCase()) &&
    (host.startsWith('*') ? hostname.endsWith(host.slice(1)) : hostname === host) &&
    (ownPort === undefined ? port === '' : ['*', port || DEFAULT_PORTS[protocol]].includes(ownPort)) &&
    (path.endsWith('/') ? pathname.startsWith(path) : pathname === path)
  );
}
