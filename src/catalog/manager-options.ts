import { parsePrefix, pathOfUrl } from '../descriptor/url.js';
import { AssetryError, quote } from '../support/errors.js';
import type { PathLike } from '../support/paths.js';

/** The options of `new ResourceManager()`. */
export interface ResourceManagerOptions {
  /** Goes before every URL that starts with `/`. It is a path such as `/static`, or an `https://` URL. */
  readonly prefix?: string | null | undefined;
  /** The start of the prefix that a proxy removes before the app sees a request, such as `/shop`. */
  readonly strippedPrefix?: string | null | undefined;
  /** If true, a changed descriptor or a moved link takes effect within two seconds. There is nothing to close. */
  readonly watch?: boolean | undefined;
  /** Called once for each reason why a lookup returned null. The default prints a process warning. */
  readonly onError?: ((error: AssetryError) => void) | undefined;
  /** The folders of products that are outside the bases, such as `{ 'acme/lib': 'libs/acme' }`. */
  readonly packages?: Readonly<Record<string, PathLike>> | undefined;
  /** Makes package files outside `assets/` public, by globs such as `['acme/picker/{css,images}/**']`. */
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
