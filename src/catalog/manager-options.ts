import { parsePrefix, pathOfUrl } from '../descriptor/url.js';
import { AssetryError, quote } from '../support/errors.js';
import type { PathLike } from '../support/paths.js';

export interface ResourceManagerOptions {
  /** Goes before root-relative URLs: a path such as `/static`, or an `https://` origin with an optional path. */
  readonly prefix?: string | null | undefined;
  /** The start of the prefix's path that a proxy takes off before the application sees a request: `/shop`. */
  readonly strippedPrefix?: string | null | undefined;
  /** Notice added, changed and removed descriptors, and a link that has moved, within two seconds. */
  readonly watch?: boolean | undefined;
  /** Told once why a request gave null. The default is a process warning. */
  readonly onError?: ((error: AssetryError) => void) | undefined;
  /** Packages that lie outside the bases, by `vendor/product`. */
  readonly packages?: Readonly<Record<string, PathLike>> | undefined;
  /** Globs of the package files outside `assets/` that are public: `['acme/picker/{css,images}/**']`. */
  readonly expose?: readonly string[] | undefined;
  /** @internal The `vendor://` URLs that a config names. */
  readonly named?: readonly string[] | undefined;
  /** @internal The other folders and files of a site, which stay on one release with the bases. */
  readonly sitePaths?: readonly string[] | undefined;
}

/**
 * The decoded path that a proxy strips, without a last slash, so that none is the empty string.
 * @throws {AssetryError} `ERR_INVALID_PREFIX` unless the prefix's path starts with it.
 */
export function requireStripped(text: unknown, prefix: string): string {
  const stripped = parsePrefix(text);
  if (stripped === '') return '';
  const path = stripped?.startsWith('/') ? pathOfUrl(`${stripped}/`) : null;
  if (path !== null && pathOfUrl(`${prefix}/`).startsWith(path)) return path.slice(0, -1);
  throw new AssetryError(
    'ERR_INVALID_PREFIX',
    `The strippedPrefix ${quote(text)} is not a path that the prefix ${quote(prefix)} starts with. The prefix is what browsers ask for: for a proxy that strips "/shop", it is "/shop" or "/shop/static".`,
  );
}
