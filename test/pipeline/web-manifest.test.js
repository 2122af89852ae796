import { expect, it } from 'vitest';
import { buildIn, projectWith } from '../helpers/building.js';
import { writeFiles } from '../helpers/files.js';

const IMAGES = { 'web/img/a b.png': 'A', 'web/img/shot.jpg': 'S', 'web/go.svg': '<svg/>' };

async function manifestIn(root, name) {
  const result = await buildIn(root);
  const [{ file }] = result.manifest.outputs[`file ${name}`];
  return { ...result, file, text: result.read(file) };
}

function withManifest(name, content, config) {
  return projectWith({ ...IMAGES, [name]: content }, null, {
    ...config,
    build: { files: [name, 'web/*.svg'] },
  });
}

it.each(['web/site.webmanifest', 'web/manifest.json'])('%s follows its renamed images', async (name) => {
  const root = withManifest(name, {
    id: 'shop',
    start_url: '/',
    icons: [
      { src: 'img/a%20b.png' },
      { src: '/go.svg' },
      { src: '/own.png' },
      { src: 'https://x.example/a.png' },
    ],
    screenshots: [{ src: './img/shot.jpg?v=1' }],
    shortcuts: [{ url: '/go', icons: [{ src: 'go.svg#arrow' }] }],
  });
  const { file, text, read, manifest, warnings } = await manifestIn(root, name);
  const assets = manifest.references[file].assets.toSpliced(2, 1);
  expect(manifest.references[file].assets[2]).toBe('/own.png');
  expect([assets.map(read), warnings]).toEqual([['A', '<svg/>', 'S'], []]);
  expect(JSON.parse(text)).toEqual({
    id: 'shop',
    start_url: '/',
    icons: [{ src: assets[0] }, { src: assets[1] }, { src: '/own.png' }, { src: 'https://x.example/a.png' }],
    screenshots: [{ src: `${assets[2]}?v=1` }],
    shortcuts: [{ url: '/go', icons: [{ src: `${assets[1]}#arrow` }] }],
  });
  writeFiles(root, { 'web/img/shot.jpg': 'S2' });
  expect((await manifestIn(root, name)).file).not.toBe(file);
});

it('warns of what changes its meaning or leads to no image, and copies none of that', async () => {
  const text =
    '{ "start_url": ".",\n"scope": "./",\n"icons": [{ "src": "gone.png" },\n{ "src": "../assetry.config.json" }] }';
  const { warnings, files } = await buildIn(withManifest('web/a.webmanifest', text));
  expect(warnings).toEqual([
    expect.stringMatching(/a\.webmanifest:1:16: .*"start_url".*\/build\/.*from the root/),
    expect.stringMatching(/:2:10: .*"scope"/),
    expect.stringMatching(/:3:\d+: "gone\.png" .* does not exist/),
    expect.stringMatching(/:4:\d+: .* is no image/),
  ]);
  expect(files).toHaveLength(2);
});

it('warns of a start_url that would lead to the CDN, and of broken JSON', async () => {
  const onCdn = withManifest('a.webmanifest', { start_url: '/' }, { prefix: 'https://cdn.example' });
  expect((await buildIn(onCdn)).warnings).toEqual([expect.stringContaining('Give the whole URL')]);
  const broken = withManifest('a.webmanifest', '{\n"name": "a",\n}');
  expect((await buildIn(broken)).warnings).toEqual([expect.stringMatching(/:3:1: .*not valid JSON/)]);
});

it("copies another tool's manifest.json as it is", async () => {
  const text = '{ "a.js": { "file": "a-1.js" }, "scope": "admin", "icons": { "16": "a.png" } }';
  expect(await manifestIn(withManifest('manifest.json', text), 'manifest.json')).toMatchObject({
    text,
    warnings: [],
  });
});
