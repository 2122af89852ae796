import { pipeline, type Readable, type Transform } from 'node:stream';
import { constants, createBrotliCompress, createBrotliDecompress, createGunzip, createGzip } from 'node:zlib';
import { type HashedFile, piecesOf } from './hashed-file.js';

export type Coding = 'br' | 'gzip';

interface Codec {
  /** What `publish` appends to the name of the compressed file. */
  readonly extension: string;
  /** `best` is many times slower, and saves a few per cent. */
  compressor(size: number, best: boolean): Transform;
  decompressor(): Transform;
}

export const CODINGS: Readonly<Record<Coding, Codec>> = {
  br: {
    extension: '.br',
    compressor: (size, best) =>
      createBrotliCompress({
        params: {
          [constants.BROTLI_PARAM_QUALITY]: best ? 11 : 5,
          [constants.BROTLI_PARAM_SIZE_HINT]: Math.min(size, 2 ** 30),
          // A wider window costs memory, and one that is wider than the file gains nothing.
          [constants.BROTLI_PARAM_LGWIN]: Math.min(Math.max(Math.ceil(Math.log2(size + 16)), 16), 22),
        },
      }),
    decompressor: () => createBrotliDecompress(),
  },
  gzip: {
    extension: '.gz',
    compressor: (_size, best) => createGzip({ level: best ? 9 : 6 }),
    decompressor: () => createGunzip(),
  },
};

/** A file's bytes in a coding. A failure to read them destroys the stream with that error. */
export function compress(file: HashedFile, coding: Coding, best: boolean): Readable {
  return pipeline(piecesOf(file), CODINGS[coding].compressor(file.size, best), () => {});
}
