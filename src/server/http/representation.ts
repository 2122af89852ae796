import type { Catalog } from '../../catalog/catalog.js';
import { contentVersion } from '../../config/project.js';
import type { Checksum } from '../../descriptor/checksum.js';
import { BoundedCache } from '../../support/bounded-cache.js';
import type { CachedFile } from '../content/cached-file.js';
import { isCompressible } from '../content/media-type.js';
import type { PublicFile } from '../urls/public-file.js';
import { failedCondition, rangeApplies, type Validators } from './conditions.js';
import { type HeaderFields, type HttpReply, type HttpRequest, refusal } from './message.js';
import { type Acceptance, negotiate, ONLY_IDENTITY, type ReplyCoding } from './negotiate.js';
import { type ByteRange, parseRange } from './range.js';

const IMMUTABLE = 'public, max-age=31536000, immutable';
/** Earlier times are placeholders: 0 and 1 s in images and Nix, 1980 in zip files, 1985 in npm's packages. */
const EARLIEST_DATE = Date.UTC(2000, 0, 2);
const MOST_ACCEPTANCES = 16;

/** One coding of a file under one caching rule, with its replies made once. */
interface EncodedVariant extends Validators {
  readonly coding: ReplyCoding;
  readonly notModified: HttpReply;
  /** All but the length. */
  readonly headers: HeaderFields;
  whole?: HttpReply;
}

/** A file whose bytes have been verified, ready to answer any GET or HEAD. */
export class Representation {
  readonly #common: HeaderFields;
  readonly #compresses: boolean;
  readonly #contentVersion: string;
  readonly #immutableVariants: Partial<Record<ReplyCoding, EncodedVariant>> = {};
  readonly #revalidatedVariants: Partial<Record<ReplyCoding, EncodedVariant>> = {};
  readonly #acceptances = new BoundedCache<Acceptance>(MOST_ACCEPTANCES, () => 1);

  constructor(
    readonly file: PublicFile,
    readonly content: CachedFile,
    readonly contentType: string,
    readonly computed: Checksum | null,
    common: HeaderFields,
    /** Told when the file turns out to have changed while it is being streamed. */
    readonly onInterrupt: (error: unknown) => void,
  ) {
    this.#common = isCompressible(file.mime) ? { ...common, Vary: 'Accept-Encoding' } : common;
    this.#compresses = content.canEncode && isCompressible(file.mime);
    this.#contentVersion = contentVersion(content.source.digest);
  }

  /** False once a tag has been given an integrity that these bytes were not checked against. */
  isCurrent(catalog: Catalog): boolean {
    return this.content.isCached && catalog.checksums.computed(this.file.path) === this.computed;
  }

  reply(request: HttpRequest): HttpReply | Promise<HttpReply> {
    const accepted = this.#acceptance(request.headers['accept-encoding']);
    const variant = this.#variant(accepted.best, request);
    const failed = failedCondition(request.headers, variant);
    if (failed === 304) return variant.notModified;
    const { range } = request.headers;
    const ranged = range !== undefined && request.method === 'GET' && accepted.identity;
    const part = ranged ? this.#part(range, request) : null;
    if (part) return part;
    if (failed) return refusal(412, request, this.#common);
    return variant.whole ? forMethod(variant.whole, request) : this.#whole(variant, request);
  }

  #whole(variant: EncodedVariant, request: HttpRequest): HttpReply | Promise<HttpReply> {
    const replyWith = (body: HttpReply['body'], length: number): HttpReply => {
      const reply = { status: 200, headers: { ...variant.headers, 'Content-Length': String(length) }, body };
      if (body instanceof Uint8Array) variant.whole = reply;
      return forMethod(reply, request);
    };
    const { size } = this.content.source;
    if (variant.coding === 'identity') return replyWith(this.#slice({ start: 0, end: size - 1 }), size);
    return this.content.encoded(variant.coding).then((bytes) => replyWith(bytes, bytes.length));
  }

  /** Null where the range is ignored. Ranges count uncompressed bytes, since compressed ones may differ between machines. */
  #part(header: string, request: HttpRequest): HttpReply | null {
    const { size } = this.content.source;
    const plain = this.#variant('identity', request);
    const failed = failedCondition(request.headers, plain);
    if (failed) return failed === 304 ? plain.notModified : null;
    const range = rangeApplies(request.headers, plain) ? parseRange(header, size) : null;
    if (range === null) return null;
    if (range === 'unsatisfiable')
      return refusal(416, request, { ...this.#common, 'Content-Range': `bytes */${size}` });
    const headers = {
      ...plain.headers,
      // If a proxy or middleware compressed this part, the range's numbers would be wrong.
      'Cache-Control': `${plain.headers['Cache-Control']}, no-transform`,
      'Content-Range': `bytes ${range.start}-${range.end}/${size}`,
      'Content-Length': String(range.end - range.start + 1),
    };
    return { status: 206, headers, body: this.#slice(range) };
  }

  #acceptance(header: string | undefined): Acceptance {
    if (header === undefined || !this.#compresses) return ONLY_IDENTITY;
    return this.#acceptances.get(header, () => negotiate(header));
  }

  /** Whether the URL that was asked for can never mean other bytes. */
  #isImmutable({ path, query }: HttpRequest): boolean {
    const { immutable, isServiceWorker, namesVersion } = this.file;
    if (isServiceWorker) return false;
    if (immutable) return true;
    if (query !== '' && new URLSearchParams(query).get('v') === this.#contentVersion) return true;
    return namesVersion?.(path, query) ?? false;
  }

  #variant(coding: ReplyCoding, request: HttpRequest): EncodedVariant {
    const isImmutable = this.#isImmutable(request);
    const variants = isImmutable ? this.#immutableVariants : this.#revalidatedVariants;
    variants[coding] ??= this.#makeVariant(coding, isImmutable);
    return variants[coding];
  }

  #makeVariant(coding: ReplyCoding, isImmutable: boolean): EncodedVariant {
    const { digest, modified: written, hasOwnTime } = this.content.source;
    const etag = `"${digest.hex.slice(0, 24)}${coding === 'identity' ? '' : `-${coding}`}"`;
    // RFC 9110, 8.8.2.1: never later than the response's own date.
    const time = Math.floor(Math.min(this.file.modified ?? written, Date.now()) / 1000) * 1000;
    const modified = time < EARLIEST_DATE ? Number.NaN : time;
    const provenBy = isImmutable
      ? 'same or later'
      : this.file.modified !== null || hasOwnTime
        ? 'same'
        : 'none';
    const caching = { ETag: etag, 'Cache-Control': isImmutable ? IMMUTABLE : 'no-cache', ...this.#common };
    const headers = {
      'Content-Type': this.contentType,
      ...(coding === 'identity' ? { 'Accept-Ranges': 'bytes' } : { 'Content-Encoding': coding }),
      ...(time >= EARLIEST_DATE && { 'Last-Modified': new Date(time).toUTCString() }),
      ...caching,
    };
    return {
      coding,
      etag,
      modified,
      provenBy,
      headers,
      notModified: { status: 304, headers: caching, body: null },
    };
  }

  #slice({ start, end }: ByteRange): HttpReply['body'] {
    const { bytes } = this.content.source;
    if (bytes) return bytes.subarray(start, end + 1);
    return this.content.pieces(start, end + 1, this.onInterrupt);
  }
}

function forMethod(reply: HttpReply, { method }: HttpRequest): HttpReply {
  return method === 'HEAD' ? { ...reply, body: null } : reply;
}
