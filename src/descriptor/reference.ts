import { AssetryError, quote } from '../support/errors.js';
import { MAX_VERSION_LENGTH } from './version.js';

/** A parsed `vendor/product[/name]@version[:variant]`. It may stand for a script or a stylesheet. */
export interface Reference {
  readonly vendor: string;
  readonly product: string;
  readonly name: string;
  readonly version: string;
  readonly variant: string | null;
}

const SEGMENT = '([^\\s./\\\\:@][^/\\\\:@]*)';
const REFERENCE = new RegExp(
  `^${SEGMENT}/${SEGMENT}(?:/${SEGMENT})?@\\s*([^\\s/\\\\:@][^/\\\\:@]*)(?::([^/\\\\:]+))?$`,
);

/** Whether a source is a reference, as opposed to a URL such as `img/logo@2x.js`. */
export function isReference(text: string): boolean {
  return REFERENCE.test(text) && !/\.(?:m?js|css)$/i.test(text) && !/[?#{]/.test(text);
}

/**
 * Reads `vendor/product[/name]@version[:variant]`.
 * @throws {AssetryError} `ERR_INVALID_REFERENCE`
 */
export function parseReference(text: string): Reference {
  const [, vendor, product, name, version, variant] = REFERENCE.exec(text.trim()) ?? [];
  const refuse = (cause: string): AssetryError =>
    new AssetryError('ERR_INVALID_REFERENCE', `${quote(text)} ${cause}`);
  if (!vendor || !product || !version || !isReference(text.trim())) {
    throw refuse(
      'is not a reference. Write vendor/product[/name]@version[:variant], such as npm/NAME@3:min; "assetry list" shows those that are installed.',
    );
  }
  if (version.length > MAX_VERSION_LENGTH) {
    throw refuse(`has a version longer than the limit of ${MAX_VERSION_LENGTH} characters. Shorten it.`);
  }
  return {
    vendor: vendor.toLowerCase(),
    product: product.toLowerCase(),
    name: name ?? product.toLowerCase(),
    version: version.trim(),
    variant: variant ?? null,
  };
}

export function formatReference({ vendor, product, name, version, variant }: Reference): string {
  return `${vendor}/${product}${name === product ? '' : `/${name}`}@${version}${variant ? `:${variant}` : ''}`;
}
