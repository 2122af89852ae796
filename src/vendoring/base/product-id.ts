import type { Entry } from '../../catalog/entry.js';
import { fits, MAX_VERSION_LENGTH } from '../../descriptor/version.js';
import { AssetryError, quote } from '../../support/errors.js';

export interface ProductId {
  readonly vendor: string;
  readonly product: string;
}

/** A product and a version or range. A null version selects all its releases. */
export interface Selector extends ProductId {
  readonly version: string | null;
}

export function selects({ version }: Selector, release: string): boolean {
  return version === null || fits(release, version);
}

export function formatId({ vendor, product }: ProductId): string {
  return `${vendor}/${product}`;
}

/** `vendor/product@version`, of a release or of the one that a descriptor belongs to. */
export function formatRelease(release: (ProductId & { readonly version: string }) | Entry): string {
  return `${formatId(release)}@${'descriptor' in release ? release.descriptor.version : release.version}`;
}

/** `npm/NAME`, or `SCOPE/NAME` for a scoped package. */
export function idOfPackage(name: string): ProductId {
  const [product = '', vendor = 'npm'] = name.toLowerCase().replace('@', '').split('/').reverse();
  return { vendor, product };
}

const SELECTOR = /^@?([\w~][\w.~-]{0,213})\/([\w~-][\w.~-]{0,213})(?:@([^/\\:@]+))?$/;

/** @throws {AssetryError} `ERR_INVALID_ARGUMENT` */
export function parseSelector(text: string): Selector {
  const [, vendor, product, version] = SELECTOR.exec(text.trim()) ?? [];
  if (vendor && product && (version?.length ?? 0) <= MAX_VERSION_LENGTH)
    return { vendor: vendor.toLowerCase(), product: product.toLowerCase(), version: version?.trim() ?? null };
  const cause = version
    ? `has a version longer than the limit of ${MAX_VERSION_LENGTH} characters. Shorten it.`
    : `is not a product. Write VENDOR/PRODUCT, such as npm/${/^[\w.@-]{1,80}$/.test(text) ? text : 'NAME'}; "assetry list" shows those that are installed.`;
  throw new AssetryError('ERR_INVALID_ARGUMENT', `${quote(text)} ${cause}`);
}

/** @throws {AssetryError} `ERR_INVALID_ARGUMENT` */
export function parseProductId(text: string): ProductId {
  const { version, ...id } = parseSelector(text);
  if (version === null) return id;
  throw new AssetryError(
    'ERR_INVALID_ARGUMENT',
    `${quote(text)} takes no version here. Write ${formatId(id)}.`,
  );
}
