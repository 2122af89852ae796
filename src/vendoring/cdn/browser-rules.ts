import { kindOfMime, mimeEssence } from '../../descriptor/descriptor.js';
import { isLoopbackUrl } from '../../descriptor/url.js';
import { quote } from '../../support/errors.js';
import type { Load, Use } from './loads.js';

// The checks that the Fetch standard applies to a cross-origin response. Each returns the fault, or null.

/** A stylesheet's imports and images load without CORS. Everything else needs it, by its type or for its integrity. */
export function usesCors(use: Use): boolean {
  return use !== 'import' && use !== 'image';
}

/** @param origin The request's `Origin` header. */
export function corsFault(headers: Headers, origin: string, withCredentials: boolean): string | null {
  const allowed = headers.get('access-control-allow-origin');
  if (withCredentials)
    return allowed === origin && headers.get('access-control-allow-credentials') === 'true'
      ? null
      : 'lacks the CORS headers that "crossorigin": "use-credentials" needs: the origin by name, and "Access-Control-Allow-Credentials: true"';
  if (allowed === '*' || allowed === origin) return null;
  return allowed === null
    ? 'lacks the CORS header "Access-Control-Allow-Origin: *", without which browsers block it'
    : `has the CORS header "Access-Control-Allow-Origin" with ${quote(allowed)}, and not with "*"`;
}

/** Browsers apply this header only to requests without CORS. */
export function resourcePolicyFault(headers: Headers): string | null {
  const policy = headers.get('cross-origin-resource-policy');
  return policy === 'same-origin' || policy === 'same-site'
    ? `has "Cross-Origin-Resource-Policy: ${policy}", which keeps other sites from using it`
    : null;
}

/** @param next Null where `location` is no URL. */
export function redirectFault(from: URL, next: URL | null, location: string): string | null {
  if (!next || !/^https?:$/.test(next.protocol) || next.username || next.password)
    return `redirects to ${quote(location)}, which browsers do not follow`;
  const wasSecure = from.protocol === 'https:' || isLoopbackUrl(from.href);
  const isSecure = next.protocol === 'https:' || (isLoopbackUrl(from.href) && isLoopbackUrl(next.href));
  return wasSecure && !isSecure ? `redirects to ${quote(location)}, which an https page may not load` : null;
}

type Accepts = (type: string, isStrict: boolean, path: string) => boolean;

const isStylesheet: Accepts = (type, isStrict) => type === 'text/css' || (type === '' && !isStrict);
// Browsers tell an image by its bytes, except for SVG.
const isImage: Accepts = (type, _, path) => !/\.svg$/i.test(path) || type === 'image/svg+xml';
// The types that browsers block in a cross-origin response without CORS (opaque response blocking).
const NEVER_SNIFFED = /^(?:application\/(?:pdf|zip|(?:x-)?gzip|x-protobuf)|text\/(?:csv|event-stream))$/;
const DOCUMENT = /^text\/(?:html|plain)$|^(?!image\/).*[/+](?:json|xml)$/;

const ACCEPTS: Record<Use, Accepts> = {
  script: (type, isStrict) =>
    kindOfMime(type) === 'js' || !(isStrict || /^(?:image|audio|video)\/|^text\/csv$/.test(type)),
  module: (type) => kindOfMime(type) === 'js',
  json: (type) => /^(?:application|text)\/json$|\+json$/.test(type),
  stylesheet: isStylesheet,
  import: isStylesheet,
  font: () => true,
  mask: isImage,
  image: (type, isStrict, path) =>
    isImage(type, isStrict, path) && !NEVER_SNIFFED.test(type) && !(isStrict && DOCUMENT.test(type)),
};

export function contentTypeFault(headers: Headers, { use, path }: Load): string | null {
  // If a header is repeated, browsers use the last `Content-Type` and the first `X-Content-Type-Options`.
  const types = (headers.get('content-type') ?? '').split(',').map(mimeEssence);
  const type = types.findLast((text) => /^[^\s/*"]+\/[^\s/"]+$/.test(text)) ?? '';
  const isStrict = /^nosniff\s*(?:,|$)/i.test(headers.get('x-content-type-options') ?? '');
  if (ACCEPTS[use](type, isStrict, path)) return null;
  return `is served ${type ? `as ${type}` : 'without a Content-Type'}${isStrict ? ' with "nosniff"' : ''}, which browsers refuse for this kind of file`;
}
