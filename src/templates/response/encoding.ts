// How tags are written into a body that is compressed, is not UTF-8, or is not HTML.
import { Transform } from 'node:stream';
import type * as Zlib from 'node:zlib';
import { quote } from '../../support/errors.js';
import { lazy } from '../../support/lazy.js';
import { unfilled } from '../markers.js';
import { type ResponseHead, typeOf } from './head.js';

const zlib = lazy<typeof Zlib>(() => require('node:zlib'));

export interface Coding {
  decode(bytes: Buffer): Buffer;
  encode(bytes: Buffer): Buffer;
  decoder(): Transform;
  /** Flushes after each chunk, so that compression does not delay a streamed page. */
  encoder(): Transform;
}

const flushing = (): Zlib.ZlibOptions => ({ flush: zlib().constants.Z_SYNC_FLUSH });
// Brotli's default quality takes a hundred times as long.
const quickBrotli = (): Zlib.BrotliOptions => ({ params: { [zlib().constants.BROTLI_PARAM_QUALITY]: 4 } });

const CODINGS = new Map<string, Coding>(
  Object.entries({
    gzip: {
      decode: (bytes) => zlib().gunzipSync(bytes),
      encode: (bytes) => zlib().gzipSync(bytes),
      decoder: () => zlib().createGunzip(),
      encoder: () => zlib().createGzip(flushing()),
    },
    deflate: {
      decode: (bytes) => zlib().inflateSync(bytes),
      encode: (bytes) => zlib().deflateSync(bytes),
      decoder: () => zlib().createInflate(),
      encoder: () => zlib().createDeflate(flushing()),
    },
    br: {
      decode: (bytes) => zlib().brotliDecompressSync(bytes),
      encode: (bytes) => zlib().brotliCompressSync(bytes, quickBrotli()),
      decoder: () => zlib().createBrotliDecompress(),
      encoder: () =>
        zlib().createBrotliCompress({ ...quickBrotli(), flush: zlib().constants.BROTLI_OPERATION_FLUSH }),
    },
  } satisfies Record<string, Coding>),
);

/** Node has Zstandard from 22.15 on, and some compression middleware then prefers it. */
interface Zstd {
  zstdDecompressSync(bytes: Buffer): Buffer;
  zstdCompressSync(bytes: Buffer): Buffer;
  createZstdDecompress(): Transform;
  createZstdCompress(options: { flush: number }): Transform;
  readonly constants: { readonly ZSTD_e_flush: number };
}

function zstdCoding(): Coding | undefined {
  if (!('createZstdCompress' in zlib())) return undefined;
  const zstd = zlib() as unknown as Zstd;
  return {
    decode: (bytes) => zstd.zstdDecompressSync(bytes),
    encode: (bytes) => zstd.zstdCompressSync(bytes),
    decoder: () => zstd.createZstdDecompress(),
    encoder: () => zstd.createZstdCompress({ flush: zstd.constants.ZSTD_e_flush }),
  };
}

function codingName(head: ResponseHead): string {
  return String(head.get('content-encoding') || 'identity').toLowerCase();
}

/** The body's compression. Undefined if it has none, or one that Node cannot decode. */
export function codingOf(head: ResponseHead): Coding | undefined {
  const name = codingName(head);
  return name === 'zstd' ? zstdCoding() : CODINGS.get(name);
}

/**
 * A stream to put before a decoder, which turns an empty body into a compressed empty body. A decoder fails if it gets
 * no bytes, and that is what a proxy gets for HEAD or a redirect.
 */
export function neverEmpty(coding: Coding): Transform {
  let isEmpty = true;
  return new Transform({
    transform(chunk: Buffer, _encoding, done) {
      isEmpty &&= chunk.length === 0;
      done(null, chunk);
    },
    flush: (done) => done(null, isEmpty ? coding.encode(Buffer.alloc(0)) : undefined),
  });
}

/** Why the body cannot be searched for markers, with the fix. Undefined if it can. */
export function whyUnreadable(head: ResponseHead): string | undefined {
  const name = codingName(head);
  if (name !== 'identity' && !codingOf(head))
    return `the body is encoded as ${quote(name)}. Mount the middleware that compresses it before assetry's.`;
  return /charset="?utf-?(?:16|32)/i.test(typeOf(head))
    ? 'the body is UTF-16 or UTF-32. Send UTF-8.'
    : undefined;
}

/** Escapes tags for a body of this type. In JSON, for example, a marker is inside a string. */
export function escapedFor(type: string, tags: string): string {
  if (/json|javascript/i.test(type)) return JSON.stringify(tags).slice(1, -1);
  return /event-stream/i.test(type) ? tags.replaceAll('\n', '\ndata: ') : tags;
}

/**
 * Encodes tags in the body's charset. Returns the bytes as a Latin-1 string, which is how a streamed body is searched.
 * @throws {AssetryError} `ERR_UNFILLED_MARKER`
 */
export function bytesFor(type: string, tags: string): string {
  const bytes = Buffer.from(tags).toString('latin1');
  if (bytes.length === tags.length || !/charset=(?!"?utf-?8)/i.test(type)) return bytes;
  if (/charset="?(?:iso-8859-1\b|latin1|windows-1252)/i.test(type) && !/[^\t\n -~\xA0-\xFF]/.test(tags))
    return tags;
  throw unfilled(`its tags have characters that cannot be written in ${quote(type)}. Send UTF-8.`);
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
