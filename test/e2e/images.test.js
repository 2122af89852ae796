// Chromium decodes each image before and after the filter, and must see the same.
import { image, StringAsset } from 'assetry/pipeline';
import { expect, it } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { listen } from '../helpers/http.js';
import { sampleImages } from '../helpers/images.js';

const visit = useBrowser();

/** Runs in the page. Gives the size, the timing, and the colour in the middle of each quarter of each frame. */
async function lookOf([base64, type]) {
  const data = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  const element = Object.assign(new Image(), { src: URL.createObjectURL(new Blob([data], { type })) });
  await element.decode();
  const decoder = new ImageDecoder({ data, type });
  await Promise.all([decoder.tracks.ready, decoder.completed]);
  const { frameCount, repetitionCount } = decoder.tracks.selectedTrack;
  const frames = [];
  for (let frameIndex = 0; frameCount > 1 && frameIndex < frameCount; frameIndex++)
    frames.push((await decoder.decode({ frameIndex })).image);
  const colours = [element, ...frames].flatMap((source) => {
    const canvas = new OffscreenCanvas(64, 64).getContext('2d');
    canvas.fillStyle = 'yellow';
    canvas.fillRect(0, 0, 64, 64);
    canvas.drawImage(source, 0, 0, 64, 64);
    return [16, 48].flatMap((y) => [16, 48].flatMap((x) => [...canvas.getImageData(x, y, 1, 1).data]));
  });
  const timing = frames.length > 0 && [String(repetitionCount), ...frames.map(({ duration }) => duration)];
  return { size: [element.naturalWidth, element.naturalHeight], timing, colours };
}

it.each([{}, { quality: 90 }])('image(%j) changes the look of no image', async (options) => {
  const { page } = await visit(await listen((_, response) => response.end('<p>')));
  for (const [name, before] of Object.entries(await sampleImages())) {
    const after = Buffer.from(await new StringAsset(before, [image(options)]).dump());
    const look = (bytes) => page.evaluate(lookOf, [bytes.toString('base64'), `image/${name.split('.')[1]}`]);
    const [was, is] = [await look(before), await look(after)];
    const difference = Math.max(...was.colours.map((value, index) => Math.abs(value - is.colours[index])));
    const isLossless = name.endsWith('.gif') || (name.endsWith('.png') && !options.quality);
    expect.soft([is.size, is.timing], name).toEqual([was.size, was.timing]);
    expect.soft(difference, name).toBeLessThanOrEqual(isLossless ? 0 : 5);
    if (name.startsWith('animated')) expect.soft(was.timing, name).not.toBe(false);
    if (name.startsWith('smaller')) expect.soft(after.length, name).toBeLessThan(before.length);
    if (name.includes('bits')) expect.soft(after.equals(before), name).toBe(true);
  }
});
