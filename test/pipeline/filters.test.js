import { join } from 'node:path';
import { cssembed, FileAsset, image, postcss, StringAsset, svg } from 'assetry/pipeline';
import autoprefixer from 'autoprefixer';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { buildIn, built, failureOf, linkPackages, originOf, projectWith } from '../helpers/building.js';
import { folderWith, writeFiles } from '../helpers/files.js';

const through = async (text, ...filters) => String(await new StringAsset(text, filters).dump());

it('minify keeps licence comments, in scripts, modules and stylesheets', async () => {
  const files = {
    'a.js': '/*! A */\n/* note */ var a = 1',
    'm.js': '/** @license M */\nexport {}; log()',
    'a.css': '/*! C */\n/* note */ a { top: 0 }',
  };
  const text = (await built(files, { js: './*.js', css: './a.css', filters: 'minify' })).outputs
    .map((output) => output.text)
    .join('');
  expect(text.match(/! A|@license M|! C|note/g)).toEqual(['! C', '! A', '@license M']);
});

describe('tailwind', () => {
  const project = (css) =>
    linkPackages(
      projectWith(
        { 'a.css': css, 'views/a.njk': '<p class="underline">', 'i.png': 'I' },
        { css: './a.css', filters: ['tailwind', 'minify'] },
      ),
      'tailwindcss',
    );

  it('makes the classes that the project uses now', async () => {
    const root = project('@import "tailwindcss";\n.own { @apply flex; background: url(i.png) }');
    const result = await buildIn(root);
    expect(result.css[0].text).toMatch(/\.underline{[\s\S]*\.own{display:flex;background:url\(i-/);
    expect(originOf(result, result.css[0], '.own')).toBe('a.css:2');
    writeFiles(root, { 'views/a.njk': '', 'views/new/b.njk': '<p class="italic">' });
    const { css } = await buildIn(root);
    expect([css[0].text.includes('.italic{'), css[0].text.includes('.underline{')]).toEqual([true, false]);
  });

  it('finds its own stylesheets where the project has not installed them', async () => {
    const files = { 'a.css': '@import "tailwindcss";', 'a.html': '<p class="flex">' };
    expect((await built(files, { css: './a.css', filters: 'tailwind' })).css[0].text).toContain('.flex');
  });

  it('names the place of an unknown class', async () => {
    const error = await failureOf(buildIn(project('@import "tailwindcss";\n.a { @apply flx }')));
    expect(error.message).toMatch(/a\.css:2:13: .*flx/);
  });
});

describe('postcss', () => {
  const CSS = 'a { user-select: none }';
  const browsers = { overrideBrowserslist: ['safari 12'] };

  it('runs plugins that are given in code', async () => {
    expect(await through(CSS, postcss([autoprefixer(browsers)]))).toContain('-webkit-user-select');
  });

  it.each([
    [{ plugins: { autoprefixer: browsers } }, {}],
    [{ plugins: ['autoprefixer'] }, { '.browserslistrc': 'safari 12' }],
    [
      {},
      { 'postcss.config.mjs': `export default ${JSON.stringify({ plugins: [['autoprefixer', browsers]] })}` },
    ],
  ])('runs the plugins of %j and %j on imported files too', async (options, more) => {
    const files = { 'a.css': '@import "b.css";', 'b.css': CSS, ...more };
    const { css } = await built(files, { css: './a.css', filters: [{ name: 'postcss', options }] });
    expect(css[0].text).toContain('-webkit-user-select');
  });

  it('gives the install line of a missing plugin', async () => {
    const error = await failureOf(through(CSS, postcss({ plugins: ['postcss-absent'] })));
    expect(error.code).toBe('ERR_MISSING_ENGINE');
    expect(error.message).toContain('npm install --save-dev postcss-absent');
  });
});

it('cssembed embeds small images, and leaves the rest to be linked', async () => {
  const files = {
    'a.css': 'a{top:url(s.png);left:url("big.png");right:url(i.svg#a)}',
    's.png': 'S',
    'big.png': 'BIG',
    'i.svg': 'I',
  };
  const { css } = await built(files, {
    css: './a.css',
    filters: [{ name: 'cssembed', options: { maxBytes: 2 } }],
  });
  expect(css[0].text).toMatch(/url\(data:image\/png;base64,Uw==\).*"big-\w+\.png".*i-\w+\.svg#a/);
  expect(String(await new FileAsset(join(folderWith(files), 'a.css'), [cssembed()]).dump())).toContain(
    'base64,QklH',
  );
});

describe('images', () => {
  const picture = () =>
    sharp(Buffer.from(Array.from({ length: 64 * 64 * 3 }, (_, n) => (n * 7) % 251)), {
      raw: { width: 64, height: 64, channels: 3 },
    });
  const SVG =
    '<?xml version="1.0"?>\n<!-- note -->\n<svg xmlns="http://www.w3.org/2000/svg">\n  <symbol id="icon"><path d="M 0.000 0 L 10 10 L 0 10"/></symbol>\n</svg>';

  it('image makes a PNG smaller and keeps its pixels', async () => {
    const png = await picture().png({ compressionLevel: 0 }).toBuffer();
    const result = await new StringAsset(png, [image()]).dump();
    expect(result.length).toBeLessThan(png.length);
    expect(await sharp(result).raw().toBuffer()).toEqual(await picture().raw().toBuffer());
  });

  it('image makes a JPEG smaller and upright, and nothing larger', async () => {
    const jpeg = await picture()
      .resize(64, 32)
      .withMetadata({ orientation: 6 })
      .jpeg({ quality: 100 })
      .toBuffer();
    const result = await new StringAsset(jpeg, [image()]).dump();
    expect(result.length).toBeLessThan(jpeg.length);
    expect(await sharp(result).metadata()).toMatchObject({ format: 'jpeg', width: 32, height: 64 });
    const small = await picture().jpeg({ quality: 1, mozjpeg: true }).toBuffer();
    expect(await new StringAsset(small, [image({ quality: 100 })]).dump()).toEqual(small);
  });

  it('svg minifies, keeps what a fragment may name, and makes nothing larger', async () => {
    const result = await through(SVG, svg());
    expect(result).toMatch(/^<svg [^\n]*id="icon"/);
    expect(await through('<svg/>', svg({ js2svg: { pretty: true } }))).toBe('<svg/>');
    expect((await failureOf(through('<svg>\n<a></svg>', svg()))).message).toMatch(/:2:\d+: /);
  });

  it("a bundle's image filters apply to the files that its stylesheets name", async () => {
    const png = await picture().png({ compressionLevel: 0 }).toBuffer();
    const sources = { 'a.css': 'a{top:url(a.png);left:url(b.svg)}', 'a.png': png, 'b.svg': SVG };
    const { files } = await built(sources, { css: './a.css', filters: ['image', 'svg', 'minify'] });
    const size = (ending) => files.find(({ file }) => file.endsWith(ending)).bytes.length;
    expect([size('.png') < png.length, size('.svg') < SVG.length]).toEqual([true, true]);
  });

  it('image names a file that is no image', async () => {
    const error = await failureOf(
      new FileAsset(join(folderWith({ 'a.png': 'text' }), 'a.png'), [image()]).dump(),
    );
    expect(error.message).toMatch(/a\.png: the filter "image" failed/);
  });
});
