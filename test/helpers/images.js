// Small images in each form that changes how a browser shows the same pixels.
import { crc32, deflateSync } from 'node:zlib';
import sharp from 'sharp';

const [WIDTH, HEIGHT] = [96, 64];
const COLOURS = [
  [200, 40, 40],
  [40, 160, 60],
  [50, 70, 210],
  [128, 128, 128],
];
/** Each format at its largest, so that there is something to gain. */
const WASTEFUL = {
  png: { compressionLevel: 0 },
  jpeg: { quality: 100, chromaSubsampling: '4:4:4' },
  webp: { quality: 100 },
  avif: { quality: 100, effort: 0 },
  gif: { effort: 1 },
};

/** Four quarters of different colours, which each frame shifts. With four channels, each has its own opacity. */
function pixels(channels, frames = 1) {
  const bytes = [];
  for (let y = 0; y < HEIGHT * frames; y++)
    for (let x = 0; x < WIDTH; x++) {
      const quarter =
        (Math.floor((2 * y) / HEIGHT) * 2 + Math.floor((2 * x) / WIDTH) + Math.floor(y / HEIGHT)) % 4;
      const grain = (x * 7 + y * 13) % 3;
      bytes.push(...[...COLOURS[quarter].map((value) => value + grain), quarter * 85].slice(0, channels));
    }
  return Buffer.from(bytes);
}

function picture(channels = 3, frames = 1) {
  const raw = { width: WIDTH, height: HEIGHT * frames, channels, pageHeight: HEIGHT };
  return sharp(pixels(channels, frames), { raw });
}

/** A comment, or bytes after the end, make any file larger than it need be. */
const padded = (bytes) =>
  Buffer.concat([bytes, Buffer.from('\0\0\x10\x08free', 'latin1'), Buffer.alloc(4096)]);
const saved = async (image, format, more) =>
  padded(await image.toFormat(format, { ...WASTEFUL[format], ...more }).toBuffer());

const numbers = (...values) =>
  Buffer.from(values.map((value) => value.toString(16).padStart(8, '0')).join(''), 'hex');

function chunk(type, data) {
  const body = Buffer.concat([Buffer.from(type), data]);
  return Buffer.concat([numbers(data.length), body, numbers(crc32(body))]);
}

function withChunks(png, before, ...chunks) {
  const at = png.indexOf(before) - 4;
  return Buffer.concat([png.subarray(0, at), ...chunks, png.subarray(at)]);
}

/** EXIF data, from 32-bit words that follow its header. */
const tiff = (hex) => Buffer.from(`4d4d002a00000008${hex.replaceAll(' ', '')}`, 'hex');
const TURNED = tiff('0001 0112 0003 00000001 00060000 00000000');
/** 144 dots to the inch, and a size of half the pixels. */
const DENSE = tiff(
  '0004 011a 0005 00000001 0000003e 011b 0005 00000001 0000003e 0128 0003 00000001 00020000' +
    '8769 0004 00000001 00000046 00000000 00000090 00000001' +
    '0002 a002 0003 00000001 00300000 a003 0003 00000001 00200000 00000000',
);

function withExif(jpeg, exif) {
  const head = Buffer.from([0xff, 0xe1, 0, exif.length + 8, ...Buffer.from('Exif\0\0')]);
  return Buffer.concat([jpeg.subarray(0, 2), head, exif, jpeg.subarray(2)]);
}

function animatedPng(png) {
  const control = (index) =>
    chunk('fcTL', Buffer.concat([numbers(index, WIDTH, HEIGHT, 0, 0, 0x10005), Buffer.alloc(2)]));
  const black = deflateSync(Buffer.alloc((WIDTH * 3 + 1) * HEIGHT));
  const first = withChunks(png, 'IDAT', chunk('acTL', numbers(2, 0)), control(0));
  return withChunks(first, 'IEND', control(1), chunk('fdAT', Buffer.concat([numbers(2), black])));
}

/** Swaps the colour profile of an AVIF for numbers that say "Display P3", and pads the box to its size. */
function withWideGamut(avif) {
  const at = avif.indexOf('colr') + 4;
  const copy = Buffer.from(avif).fill(0, at, at - 8 + avif.readUInt32BE(at - 8));
  Buffer.from('6e636c78000c000d000680', 'hex').copy(copy, at);
  return copy;
}

/** From file name to bytes. Those whose name starts with "smaller" must shrink. */
export async function sampleImages() {
  const png = await saved(picture(), 'png');
  const grey = await saved(picture().toColourspace('b-w'), 'png');
  const tagged = (type, data, file = png) => withChunks(file, 'IDAT', chunk(type, data));
  const samples = {
    'smaller-gamma.png': tagged('gAMA', numbers(100_000)),
    'smaller-grey-gamma.png': tagged('gAMA', numbers(100_000), grey),
    'smaller-primaries.png': tagged(
      'cHRM',
      numbers(31270, 32900, 70800, 29200, 17000, 79700, 13100, 4600),
      tagged('gAMA', numbers(45455)),
    ),
    'smaller-cicp.png': tagged('cICP', Buffer.from([12, 13, 0, 1])),
    'smaller-colour-key.png': tagged('tRNS', Buffer.from([0, 200, 0, 40, 0, 40])),
    'smaller-palette.png': await saved(picture(4), 'png', { palette: true }),
    'smaller-grey-alpha.png': await saved(picture(4).toColourspace('b-w'), 'png'),
    'early-exif.png': tagged('eXIf', TURNED),
    'late-exif.png': withChunks(png, 'IEND', chunk('eXIf', TURNED)),
    'animated.png': animatedPng(png),
    '16-bits.png': await saved(picture().toColourspace('rgb16'), 'png'),
    '16-bits-grey.png': await saved(picture().toColourspace('grey16'), 'png'),
    '10-bits.avif': await saved(picture(), 'avif', { bitdepth: 10 }),
    'wide-gamut.avif': withWideGamut(await saved(picture().withIccProfile('p3'), 'avif')),
    'cmyk.jpeg': await saved(picture().toColourspace('cmyk').withIccProfile('cmyk'), 'jpeg'),
    'dense.jpeg': withExif(await saved(picture(), 'jpeg'), DENSE),
    'smaller-grey.jpeg': await saved(picture().toColourspace('b-w'), 'jpeg'),
  };
  for (const format of Object.keys(WASTEFUL)) {
    samples[`smaller-plain.${format}`] = await saved(picture(), format);
    if (format !== 'jpeg') samples[`smaller-transparent.${format}`] = await saved(picture(4), format);
    if (format === 'gif') continue;
    samples[`smaller-profile.${format}`] = await saved(picture().withIccProfile('p3'), format);
    for (let orientation = 1; orientation <= 8; orientation++) {
      const name = `${format === 'jpeg' ? 'smaller-' : ''}orientation-${orientation}.${format}`;
      samples[name] = await saved(picture().withMetadata({ orientation }), format);
    }
  }
  for (const format of ['gif', 'webp'])
    for (const loop of [0, 1, 3])
      samples[`animated-${loop}.${format}`] = await saved(picture(4, 3), format, {
        loop,
        delay: [50, 300, 120],
      });
  return samples;
}
