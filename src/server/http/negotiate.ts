import Negotiator from 'negotiator';
import type { Coding } from '../content/codings.js';

export type ReplyCoding = Coding | 'identity';

/** What an `Accept-Encoding` header allows. */
export interface Acceptance {
  readonly best: ReplyCoding;
  readonly identity: boolean;
}

const PREFERRED: readonly ReplyCoding[] = ['br', 'gzip', 'identity'];

export const ONLY_IDENTITY: Acceptance = { best: 'identity', identity: true };

/** By RFC 9110, 12.5.3. Where the client refuses everything, it gets the file as it is. */
export function negotiate(header: string): Acceptance {
  const headers = { 'accept-encoding': header.replace(/\bx-gzip\b/gi, 'gzip') };
  // The typings are older than the second parameter.
  const negotiator = new Negotiator({ headers }) as {
    encodings(available: readonly string[], options: { preferred: readonly string[] }): string[];
  };
  const accepted = negotiator.encodings(PREFERRED, { preferred: PREFERRED }) as ReplyCoding[];
  const [best] = accepted;
  return best ? { best, identity: accepted.includes('identity') } : ONLY_IDENTITY;
}
