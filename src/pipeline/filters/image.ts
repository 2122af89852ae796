import type Sharp from 'sharp';
import { isSpecialAvif, isSpecialJpeg, isSpecialPng, withColourOf } from '../engines/image-format.js';
import type { Filter } from '../filter.js';
import { filterBase, invalidFilter } from './options.js';

/** The options of the `image` filter. */
export interface ImageOptions {
  /** From 1 to 100. The default is 85 for JPEG, WebP and AVIF. With it, a PNG is reduced to a palette. */
  readonly quality?: number;
}

type Picture = ReturnType<typeof Sharp>;
type Metadata = Awaited<ReturnType<Picture['metadata']>>;

interface Format {
  encode(picture: Picture, quality: number | undefined): Picture;
  /** Whether the file has something that encoding it again would lose. */
  isSpecial?(bytes: Buffer, metadata: Metadata): boolean;
}

/** By the format that sharp finds in the bytes. */
const FORMATS: Readonly<Record<string, Format>> = {
  jpeg: {
    // The orientation is removed with the other metadata, so the pixels are rotated instead.
    encode: (picture, quality = 85) => picture.rotate().jpeg({ quality, mozjpeg: true }),
    isSpecial: (bytes, { exif, width }) => isSpecialJpeg(bytes, exif, width),
  },
  png: {
    encode: (picture, quality) =>
      picture.png({
        compressionLevel: 9,
        adaptiveFiltering: true,
        ...(quality && { quality, palette: true }),
      }),
    isSpecial: isSpecialPng,
  },
  webp: { encode: (picture, quality = 85) => picture.webp({ quality }) },
  heif: {
    encode: (picture, quality = 85) => picture.avif({ quality }),
    isSpecial: (bytes, { compression }) => compression !== 'av1' || isSpecialAvif(bytes),
  },
  gif: { encode: (picture) => picture.gif() },
};

/** Compresses an image again with sharp, in its own format. The result is never larger, and looks the same. */
export function image(options: ImageOptions = {}): Filter {
  const base = filterBase('image', options, { quality: 'a number' }, 'refused');
  const { quality } = options;
  if (quality !== undefined && !(Number.isInteger(quality) && quality >= 1 && quality <= 100))
    throw invalidFilter('image', 'needs a whole number from 1 to 100 for "quality". Correct the option.');
  return {
    ...base,
    accepts: ['png', 'jpg', 'webp', 'avif', 'gif'],
    async apply({ bytes, context }) {
      const sharp = await context.engine<typeof Sharp>('sharp', 'The filter "image"');
      // The colours are not converted, so the original profile still applies.
      const open = (file: Buffer): Picture => sharp(file, { animated: true, ignoreIcc: true });
      const before = await open(bytes).metadata();
      const format = FORMATS[before.format];
      if (!format || !isPlain(before) || format.isSpecial?.(bytes, before)) return bytes;

      const picture = open(bytes).keepIccProfile();
      if (before.space === 'b-w') picture.toColourspace('b-w');
      const encoded = await format.encode(picture, quality).toBuffer();
      const result = before.format === 'png' ? withColourOf(bytes, encoded) : encoded;
      if (result.length >= bytes.length || !describesAlike(before, await open(result).metadata()))
        return bytes;
      // sharp makes a new palette for each frame of a GIF, which may lose colours.
      const keepsPixels = before.format !== 'gif' || (await hasSamePixels(open(bytes), open(result)));
      return keepsPixels ? result : bytes;
    },
  };
}

function isPlain({ format, depth, space, orientation = 1 }: Metadata): boolean {
  // All browsers apply a JPEG's orientation. For other formats they differ, so a rotated file is left as it is.
  return (
    depth === 'uchar' && (space === 'srgb' || space === 'b-w') && (orientation === 1 || format === 'jpeg')
  );
}

/** Whether the colour profile and the animation's timing are unchanged. */
function describesAlike(before: Metadata, after: Metadata): boolean {
  const facts = ({ icc, space, pages = 1, delay, loop }: Metadata): string =>
    // A profile for grey does not apply to colours.
    JSON.stringify([icc && [icc.toString('base64'), space], pages > 1 && [pages, delay, loop]]);
  return facts(before) === facts(after);
}

async function hasSamePixels(first: Picture, second: Picture): Promise<boolean> {
  const pixelsOf = (picture: Picture): Promise<Buffer> => picture.ensureAlpha().raw().toBuffer();
  const [a, b] = await Promise.all([pixelsOf(first), pixelsOf(second)]);
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at += 4) {
    const isVisible = a[at + 3] !== 0 || b[at + 3] !== 0;
    if (isVisible && a.readUInt32LE(at) !== b.readUInt32LE(at)) return false;
  }
  return true;
}
