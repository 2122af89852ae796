import type { Catalog } from '../../catalog/catalog.js';
import { contentVersion } from '../../config/project.js';
import type { Checksum } from '../../descriptor/checksum.js';
import type { CachedFile } from '../content/cached-file.js';
import { contentType, isCompressible } from '../content/media-type.js';
import { holdsVersion, type PublicFile } from '../urls/public-file.js';
import { failedCondition, rangeApplies, type Validators } from './conditions.js';
import { type HeaderFields, type HttpReply, type HttpRequest, refusal } from './message.js';
import { type Acceptance, type Choice, negotiate, ONLY_IDENTITY } from './negotiate.js';
import { type ByteRange, parseRange } from './range.js';

const IMMUTABLE = 'public, max-age=31536000, immutable';
const MOST_ACCEPTANCES = 16;

/** One coding of a file under one caching rule, with its replies made once. */
interface EncodedVariant extends Validators {
  readonly choice: Choice;
  readonly notModified: HttpReply;
  /** All but the length. */
  readonly headers: HeaderFields;
  whole?: HttpReply;
}

/** Told when a file that is being streamed turns out to have changed. */
type OnInterrupt = (file: PublicFile, error: unknown) => void;

/** A file whose bytes have been verified, ready to answer any GET or HEAD. */
export class Representation {
  readonly file: PublicFile;
  readonly #content: CachedFile;
  readonly #computed: Checksum | null;
  readonly #common: HeaderFields;
  readonly #compresses: boolean;
  readonly #lasting: Partial<Record<Choice, EncodedVariant>> = {};
  readonly #passing: Partial<Record<Choice, EncodedVariant>> = {};
  readonly #acceptances = new Map<string, Acceptance>();
  #lastUrl = { path: '', query: '', lasts: false };

  constructor(file: PublicFile, content: CachedFile, computed: Checksum | null, common: HeaderFields) {
    this.file = file;
    this.#content = content;
    this.#computed = computed;
    this.#compresses = content.canEncode && isCompressible(file.mime);
    this.#common = isCompressible(file.mime) ? { ...common, Vary: 'Accept-Encoding' } : common;
  }

  /** False once a tag has been given an integrity that these bytes were not checked against. */
  isCurrent(catalog: Catalog): boolean {
    return this.#content.isCached && catalog.checksums.computed(this.file.path) === this.#computed;
  }

  reply(request: HttpRequest, onInterrupt: OnInterrupt): HttpReply | Promise<HttpReply> {
    const accepted = this.#acceptance(request.headers['accept-encoding']);
    const variant = this.#variant(accepted.best, request);
    const failed = failedCondition(request.headers, variant);
    if (failed === 304) return variant.notModified;
    const { range } = request.headers;
    const ranged = range !== undefined && request.method === 'GET' && accepted.identity;
    const part = ranged ? this.#part(range, request, onInterrupt) : null;
    if (part) return part;
    if (failed) return refusal(412, request, this.#common);
    return variant.whole ? forMethod(variant.whole, request) : this.#whole(variant, request, onInterrupt);
  }

  #whole(
    variant: EncodedVariant,
    request: HttpRequest,
    onInterrupt: OnInterrupt,
  ): HttpReply | Promise<HttpReply> {
    const replyWith = (body: HttpReply['body'], length: number): HttpReply => {
      const reply = { status: 200, headers: { ...variant.headers, 'Content-Length': String(length) }, body };
      if (body instanceof Uint8Array) variant.whole = reply;
      return forMethod(reply, request);
    };
    const { size } = this.#content.source;
    if (variant.choice === 'identity')
      return replyWith(this.#slice({ start: 0, end: size - 1 }, onInterrupt), size);
    return this.#content.encoded(variant.choice).then((bytes) => replyWith(bytes, bytes.length));
  }

  /** Null where the range is ignored. It is of the plain bytes: compressed ones may differ between machines. */
  #part(header: string, request: HttpRequest, onInterrupt: OnInterrupt): HttpReply | null {
    const { size } = this.#content.source;
    const plain = this.#variant('identity', request);
    const failed = failedCondition(request.headers, plain);
    if (failed) return failed === 304 ? plain.notModified : null;
    const range = rangeApplies(request.headers, plain) ? parseRange(header, size) : null;
    if (range === null) return null;
    if (range === 'unsatisfiable')
      return refusal(416, request, { ...this.#common, 'Content-Range': `bytes */${size}` });
    const headers = {
      ...plain.headers,
      'Content-Range': `bytes ${range.start}-${range.end}/${size}`,
      'Content-Length': String(range.end - range.start + 1),
    };
    return { status: 206, headers, body: this.#slice(range, onInterrupt) };
  }

  #acceptance(header: string | undefined): Acceptance {
    if (header === undefined || !this.#compresses) return ONLY_IDENTITY;
    let acceptance = this.#acceptances.get(header);
    if (!acceptance) {
      acceptance = negotiate(header);
      if (this.#acceptances.size < MOST_ACCEPTANCES && header.length < 128)
        this.#acceptances.set(header, acceptance);
    }
    return acceptance;
  }

  /** Whether the URL that was asked for can never mean other bytes. */
  #lasts({ path, query }: HttpRequest): boolean {
    const { immutable, version } = this.file;
    if (immutable) return true;
    if (path !== this.#lastUrl.path || query !== this.#lastUrl.query) {
      const asked = query === '' ? null : new URLSearchParams(query).get('v');
      const lasts =
        asked === contentVersion(this.#content.source.digest) ||
        (version !== null && holdsVersion(`${path}?${query}`, version));
      this.#lastUrl = { path, query, lasts };
    }
    return this.#lastUrl.lasts;
  }

  #variant(choice: Choice, request: HttpRequest): EncodedVariant {
    const lasts = this.#lasts(request);
    const variants = lasts ? this.#lasting : this.#passing;
    variants[choice] ??= this.#makeVariant(choice, lasts);
    return variants[choice];
  }

  #makeVariant(choice: Choice, lasts: boolean): EncodedVariant {
    const { digest, modified: written } = this.#content.source;
    const etag = `"${digest.hex.slice(0, 24)}${choice === 'identity' ? '' : `-${choice}`}"`;
    // RFC 9110, 8.8.2.1: never later than the response's own date.
    const modified = Math.floor(Math.min(this.file.modified ?? written, Date.now()) / 1000) * 1000;
    const caching = { ETag: etag, 'Cache-Control': lasts ? IMMUTABLE : 'no-cache', ...this.#common };
    const headers = {
      'Content-Type': contentType(this.file.mime),
      ...(choice === 'identity' ? { 'Accept-Ranges': 'bytes' } : { 'Content-Encoding': choice }),
      'Last-Modified': new Date(modified).toUTCString(),
      ...caching,
    };
    return { choice, etag, modified, headers, notModified: { status: 304, headers: caching, body: null } };
  }

  #slice({ start, end }: ByteRange, onInterrupt: OnInterrupt): HttpReply['body'] {
    const { bytes } = this.#content.source;
    if (bytes) return bytes.subarray(start, end + 1);
    return this.#content.pieces(start, end + 1, (error) => onInterrupt(this.file, error));
  }
}

function forMethod(reply: HttpReply, { method }: HttpRequest): HttpReply {
  return method === 'HEAD' ? { ...reply, body: null } : reply;
}
