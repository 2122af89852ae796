import { parseAttributes } from '../../config/attributes.js';
import { Checksum } from '../../descriptor/checksum.js';
import { isRemote, parseUrl } from '../../descriptor/url.js';
import { AssetryError, quote } from '../../support/errors.js';
import type { PathLike } from '../../support/paths.js';
import type { BuildContext } from '../build-context.js';
import { type ContentFacts, typeOfPath } from '../content.js';
import type { Filter } from '../filter.js';
import { type Download, download } from './download.js';
import { SourceAsset } from './source-asset.js';

/** The options of `new HttpAsset()`. */
export interface HttpAssetOptions {
  /** The checksum that the download must have. It is required for an `http://` URL, except on localhost. */
  readonly integrity?: string;
  /** How long the download may take, in milliseconds. The default is 30,000. */
  readonly timeout?: number;
}

/** A file on another server. It is downloaded again on each `dump`. */
export class HttpAsset extends SourceAsset {
  readonly #url: URL;
  readonly #options: HttpAssetOptions;
  readonly #checksum: Checksum | null;
  /** The charset from the last download's `Content-Type`. */
  #charset: string | null = null;

  /** Makes an asset for the file at `url`. */
  constructor(url: PathLike, options?: HttpAssetOptions);
  /** Makes an asset for the file at `url`, with filters. */
  constructor(url: PathLike, filters: Iterable<Filter>, options?: HttpAssetOptions);
  constructor(
    source: PathLike,
    second: Iterable<Filter> | HttpAssetOptions = [],
    third: HttpAssetOptions = {},
  ) {
    const text = typeof source === 'string' ? source : source.href;
    if (!isRemote(text))
      throw new AssetryError(
        'ERR_INVALID_URL',
        `URL ${quote(text)} must start with "https://" or "http://".`,
      );
    const url = new URL(parseUrl(text).replace(/^\/\//, 'https://'));
    const [filters, options] = Symbol.iterator in second ? [second, third] : [[], second];
    super(filters, url.origin, url.pathname.slice(1));
    // A checksum under any other name would be ignored, and protect nothing.
    if (
      typeof options !== 'object' ||
      Object.keys(options).some((key) => !/^(?:integrity|timeout)$/.test(key))
    )
      throw new AssetryError(
        'ERR_INVALID_ARGUMENT',
        'An HttpAsset takes only the options { integrity, timeout }. Correct or remove the others.',
      );
    const { integrity } = parseAttributes({ integrity: options.integrity });
    this.#url = url;
    this.#options = options;
    this.#checksum = typeof integrity === 'string' ? Checksum.parse(integrity) : null;
  }

  /** Downloads the file, and returns its `Last-Modified` header in seconds since 1970, or null. */
  override async getLastModified(): Promise<number | null> {
    return (await this.#download()).lastModified;
  }

  /** @internal */
  facts(): ContentFacts {
    const { href, pathname } = this.#url;
    return {
      name: href,
      path: null,
      sourceRoot: null,
      type: typeOfPath(pathname),
      module: false,
      charset: this.#charset,
    };
  }

  /** @internal */
  async fetch(context: BuildContext): Promise<Buffer> {
    context.preventCaching();
    const { bytes, charset } = await this.#download();
    this.#charset = charset;
    return bytes;
  }

  /** @internal */
  withFilters(filters: readonly Filter[]): HttpAsset {
    return new HttpAsset(this.#url, filters, this.#options);
  }

  #download(): Promise<Download> {
    return download(this.#url.href, this.#checksum, this.#options.timeout ?? 30_000);
  }
}
