// Detects what affects an image's appearance besides its pixels, where sharp would not report or keep it.

interface Chunk {
  readonly type: string;
  /** With its length, type and checksum. */
  readonly bytes: Buffer;
}

const PNG_SIGNATURE_BYTES = 8;
const COLOUR_CHUNKS = ['iCCP', 'sRGB', 'gAMA', 'cHRM', 'cICP', 'mDCV', 'cLLI'];
/** These mark a gain map: a second picture in a JPEG that brightens the first on an HDR screen. */
const GAIN_MAP_MARKS = ['hdrgm:', 'urn:iso:std:iso:ts:21496', 'HDRGainMap'];
/** Animation, rotation, mirroring, cropping, pixel shape and a gain map. */
const AVIF_MARKS = ['avis', 'irot', 'imir', 'clap', 'pasp', 'tmap'];

function pngChunks(png: Buffer): Chunk[] {
  const chunks: Chunk[] = [];
  for (let at = PNG_SIGNATURE_BYTES; at + 12 <= png.length && chunks.at(-1)?.type !== 'IEND'; ) {
    const end = at + 12 + png.readUInt32BE(at);
    chunks.push({ type: png.toString('latin1', at + 4, at + 8), bytes: png.subarray(at, end) });
    at = end;
  }
  return chunks;
}

/** A PNG with the colour chunks of the original in place of its own. */
export function withColourOf(original: Buffer, png: Buffer): Buffer {
  const isColour = ({ type }: Chunk): boolean => COLOUR_CHUNKS.includes(type);
  const before = pngChunks(original);
  // Browsers ignore colour chunks that come after the palette or the pixels.
  const pixels = before.findIndex(({ type }) => type === 'PLTE' || type === 'IDAT');
  const chunks = pngChunks(png).filter((chunk) => !isColour(chunk));
  chunks.splice(1, 0, ...before.slice(0, pixels).filter(isColour));
  return Buffer.concat([png.subarray(0, PNG_SIGNATURE_BYTES), ...chunks.map(({ bytes }) => bytes)]);
}

/** Whether it is animated, or has EXIF data after its pixels, where sharp does not look for an orientation. */
export function isSpecialPng(png: Buffer): boolean {
  const types = pngChunks(png).map(({ type }) => type);
  return types.includes('acTL') || types.lastIndexOf('eXIf') > types.indexOf('IDAT');
}

export function isSpecialJpeg(jpeg: Buffer, exif: Buffer | undefined, width: number): boolean {
  return GAIN_MAP_MARKS.some((mark) => jpeg.includes(mark)) || (!!exif && setsOwnSize(exif, width));
}

/** Browsers show a JPEG at the width in its EXIF data, if that agrees with its pixels and resolution. */
function setsOwnSize(exif: Buffer, width: number): boolean {
  const tiff = exif.subarray('Exif\0\0'.length);
  const isLittle = tiff[0] === 0x49;
  const number = (at: number, size: number): number =>
    at + size > tiff.length ? 0 : isLittle ? tiff.readUIntLE(at, size) : tiff.readUIntBE(at, size);
  const field = (directory: number, tag: number): number => {
    for (let index = 0; index < number(directory, 2); index++) {
      const at = directory + 2 + index * 12;
      if (number(at, 2) === tag) return number(at + 8, number(at + 2, 2) === 3 ? 2 : 4);
    }
    return 0;
  };
  const [X_RESOLUTION, EXIF_DIRECTORY, PIXEL_X_DIMENSION] = [0x011a, 0x8769, 0xa002];
  const first = number(4, 4);
  const fraction = field(first, X_RESOLUTION);
  const shown = field(field(first, EXIF_DIRECTORY), PIXEL_X_DIMENSION);
  const dotsPerInch = number(fraction, 4) / number(fraction + 4, 4);
  return shown !== width && Math.abs((width * 72) / dotsPerInch - shown) < 1;
}

/** Whether it is anything but a plain still picture of 8 bits, in sRGB or with a colour profile. */
export function isSpecialAvif(avif: Buffer): boolean {
  const boxes = withoutPixels(avif);
  const after = (type: string, length: number): Buffer[] =>
    Array.from(boxes.toString('latin1').matchAll(new RegExp(type, 'g')), ({ index }) =>
      boxes.subarray(index + type.length, index + type.length + length),
    );
  const isDeep = (config: Buffer): boolean => ((config[2] ?? 0) & 0x40) !== 0;
  // Primaries and transfer curve, as ITU-T H.273 numbers them. 2 means "not specified".
  const isSrgb = (colour: Buffer): boolean => /^000[12]000[d2]$/.test(colour.toString('hex'));
  return (
    AVIF_MARKS.some((mark) => boxes.includes(mark)) ||
    after('av1C', 3).some(isDeep) ||
    !after('colrnclx', 4).every(isSrgb)
  );
}

/** All boxes except `mdat`, whose pixel data could match a mark by chance. */
function withoutPixels(avif: Buffer): Buffer {
  const boxes: Buffer[] = [];
  for (let at = 0; at + 8 <= avif.length; ) {
    const size = avif.readUInt32BE(at);
    const end = size < 8 ? avif.length : at + size;
    if (avif.toString('latin1', at + 4, at + 8) !== 'mdat') boxes.push(avif.subarray(at, end));
    at = end;
  }
  return Buffer.concat(boxes);
}
