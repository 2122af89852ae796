import type Sharp from 'sharp';
import type { Filter } from '../filter.js';
import { filterBase, invalidFilter } from './options.js';

export interface ImageOptions {
  /** From 1 to 100. The default is 85 for JPEG, WebP and AVIF. With it, a PNG is reduced to a palette. */
  readonly quality?: number;
}

/** By the format that sharp finds in the bytes. */
const ENCODINGS: Readonly<
  Record<string, (quality?: number) => Parameters<ReturnType<typeof Sharp>['toFormat']>>
> = {
  jpeg: (quality = 85) => ['jpeg', { quality, mozjpeg: true }],
  png: (quality) => [
    'png',
    { compressionLevel: 9, adaptiveFiltering: true, ...(quality && { quality, palette: true }) },
  ],
  webp: (quality = 85) => ['webp', { quality }],
  heif: (quality = 85) => ['avif', { quality }],
  gif: () => ['gif', {}],
};

/** Compresses an image again with sharp, in its own format. The result is never larger. */
export function image(options: ImageOptions = {}): Filter {
  const base = filterBase('image', options, { quality: 'a number' }, 'refused');
  const { quality } = options;
  if (quality !== undefined && !(Number.isInteger(quality) && quality >= 1 && quality <= 100))
    throw invalidFilter('image', 'needs a whole number from 1 to 100 for "quality". Correct the option.');
  return {
    ...base,
    accepts: ['png', 'jpg', 'webp', 'avif', 'gif'],
    async apply({ bytes, context }) {
      const sharp = context.engine<typeof Sharp>('sharp', 'The filter "image"');
      const picture = sharp(bytes, { animated: true });
      const { format = '', depth } = await picture.metadata();
      const encoding = ENCODINGS[format]?.(quality);
      // sharp would keep one frame of an animated PNG, and 8 of 16 bits.
      if (!encoding || depth === 'ushort' || (format === 'png' && bytes.includes('acTL'))) return bytes;
      // The orientation goes with the other metadata, so it is applied to the pixels.
      const upright = format === 'jpeg' ? picture.rotate() : picture;
      const result = await upright
        .keepIccProfile()
        .toFormat(...encoding)
        .toBuffer();
      return result.length < bytes.length ? result : bytes;
    },
  };
}
