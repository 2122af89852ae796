import { posix } from 'node:path';
import type { SiteConfig } from './site-config.js';

export interface ServiceWorkerSettings {
  /** From the root, with forward slashes and no `./`. */
  readonly src: string;
  /** A path on the site's own origin, which needs no decoding. */
  readonly url: string;
  /** Where the build manifest lists its output. */
  readonly key: string;
}

export function parseServiceWorker(
  given: NonNullable<SiteConfig['build']>['serviceWorker'],
): ServiceWorkerSettings | null {
  if (given === undefined) return null;
  const { src: written, url = '/sw.js' } = typeof given === 'string' ? { src: given } : given;
  const src = posix.normalize(written.trim().replaceAll('\\', '/'));
  return { src, url, key: `service worker ${src}` };
}
