import { isLocalUrl } from '../../descriptor/url.js';
import { warning } from '../../support/problem.js';
import type { Rule } from '../rule.js';

export const NO_FALLBACK =
  '"fallback" cannot cover a script on a CDN that is async, deferred or a module. Make it a blocking script, or serve it locally.';

export function isUncovered({
  async,
  defer,
  type,
}: {
  async?: unknown;
  defer?: unknown;
  type?: unknown;
}): boolean {
  return Boolean(async || defer || type === 'module');
}

/** With `fallback` in the config, checks that each override on a CDN can fall back. */
export const fallback: Rule =
  () =>
  ({ entry }) =>
    entry?.source.override && !isLocalUrl(entry.url) && isUncovered(entry.descriptor)
      ? [warning('no-fallback', ['srcurl'], NO_FALLBACK)]
      : [];
