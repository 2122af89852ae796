import type { ServerResponse } from 'node:http';
import type OnHeaders from 'on-headers';
import { lazy } from '../../support/lazy.js';

// CDNs cache a 404 that has no Cache-Control. During a deployment, that would hide a
// file of the new version if the first request for it reached the old one.

const onHeaders = lazy<typeof OnHeaders>(() => require('on-headers'));

/** Makes the application's own answer uncacheable, if that turns out to be a 404. */
export function neverCacheMiss(response: ServerResponse): void {
  onHeaders()(response, () => {
    if (response.statusCode === 404) response.setHeader('Cache-Control', 'no-store');
  });
}

/** The same for the response that a fetch server's `next` returned. */
export function withUncachedMiss(answer: unknown): unknown {
  if (!isResponse(answer) || answer.status !== 404) return answer;
  try {
    // In place, since a framework may hold on to this very object.
    answer.headers.set('Cache-Control', 'no-store');
    return answer;
  } catch (error) {
    // The headers of a response that came from `fetch` cannot be changed.
    if (!(error instanceof TypeError)) throw error;
    return withUncachedMiss(new Response(answer.body, answer));
  }
}

// Some servers put a class of their own in the place of `Response`, so `instanceof` would miss the real one.
function isResponse(value: unknown): value is Response {
  return typeof (value as Response | undefined)?.headers?.set === 'function';
}
