import { Checksum } from '../../descriptor/checksum.js';
import { messageOf } from '../../support/errors.js';
import { MAX_BYTES } from '../package/limits.js';
import {
  contentTypeFault,
  corsFault,
  redirectFault,
  resourcePolicyFault,
  usesCors,
} from './browser-rules.js';
import type { Load } from './loads.js';

export interface CdnRequest extends Load {
  readonly url: string;
  /** Undefined where no descriptor declares one. */
  readonly checksum: Checksum | undefined;
  readonly withCredentials: boolean;
}

/** Why a browser would refuse the file, or else the URL that answered in the end. */
type Outcome = { readonly fault: string } | { readonly finalUrl: string };

const ORIGIN = 'https://site.invalid';
const REDIRECTS = [301, 302, 303, 307, 308];
const MOST_REDIRECTS = 20;
const TIMEOUT_MS = 30_000;

/** Downloads a file as a browser would for a page of another site. */
export async function tryDownload(request: CdnRequest): Promise<Outcome> {
  try {
    return await follow(request, AbortSignal.timeout(TIMEOUT_MS));
  } catch (error) {
    // `fetch` gives a failure of the network as a TypeError with a cause.
    const isExpected =
      error instanceof Error &&
      (error.name === 'TimeoutError' || (error.name === 'TypeError' && error.cause));
    if (!isExpected) throw error;
    return { fault: `cannot be downloaded (${messageOf(error.cause ?? error)})` };
  }
}

async function follow(request: CdnRequest, signal: AbortSignal): Promise<Outcome> {
  const isCors = usesCors(request.use);
  let address = new URL(request.url);
  let origin = ORIGIN;
  for (let hop = 0; hop <= MOST_REDIRECTS; hop++) {
    const response = await fetch(address, { headers: isCors ? { origin } : {}, redirect: 'manual', signal });
    const { headers, status } = response;
    const location = REDIRECTS.includes(status) ? headers.get('location') : null;
    const next = location === null ? null : URL.parse(location, address.href);
    const fault =
      (response.ok || location !== null ? null : `answers with the status ${status}`) ??
      (isCors ? corsFault(headers, origin, request.withCredentials) : resourcePolicyFault(headers)) ??
      (location === null ? contentTypeFault(headers, request) : redirectFault(address, next, location));
    const way = hop > 0 ? `leads to ${address.href}, which ` : '';
    if (fault || next) await response.body?.cancel();
    if (fault) return { fault: way + fault };
    if (!next)
      return (await bodyMatches(response, request.checksum))
        ? { finalUrl: address.href }
        : { fault: `${way}has other bytes than the checksum declares` };
    // After a redirect to another origin, browsers send `Origin: null`.
    if (next.origin !== address.origin) origin = 'null';
    address = next;
  }
  return { fault: `redirects more than ${MOST_REDIRECTS} times` };
}

async function bodyMatches({ body }: Response, checksum: Checksum | undefined): Promise<boolean> {
  const hasher = checksum && Checksum.hasher(checksum.algorithm);
  let size = 0;
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    size += chunk.length;
    if (size > MAX_BYTES) return false;
    hasher?.update(chunk);
  }
  return !hasher || checksum.agreesWith(hasher.finish()) === true;
}
