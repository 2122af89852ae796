import { join } from 'node:path';
import {
  coffee,
  command,
  cssembed,
  FileAsset,
  FilterManager,
  image,
  jsx,
  less,
  minify,
  postcss,
  StringAsset,
  sass,
  stylus,
  svg,
  typescript,
} from 'assetry/pipeline';
import autoprefixer from 'autoprefixer';
import Handlebars from 'handlebars/runtime.js';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import {
  buildIn,
  built,
  failureOf,
  linkPackages,
  originOf,
  projectWith,
  runScripts,
} from '../helpers/building.js';
import { folderWith, thrownBy, writeFiles } from '../helpers/files.js';

const through = async (text, ...filters) => String(await new StringAsset(text, filters).dump());
const node = (code, ...args) => [process.execPath, '-e', code, ...args];

describe('compilers', () => {
  it.each([
    ['typescript', typescript(), 'enum A { b = 2 } log.push(A.b as number)'],
    ['jsx', jsx({ jsxFactory: 'log.push' }), '<a />; log = [log.length]'],
    ['coffee', coffee(), 'log.push (n * 2 for n in [1])...'],
  ])('%s makes JavaScript', async (_name, filter, text) => {
    expect([...runScripts([await through(text, filter)]).log]).toEqual([2]);
  });

  it.each([
    ['sass', sass(), '$x: 1px; a { b { top: $x * 2 } }'],
    ['less', less(), '@x: 1px; a { b { top: @x * 2 } }'],
    ['stylus', stylus(), 'x = 1px\na\n  b\n    top x * 2'],
  ])('%s makes CSS', async (_name, filter, text) => {
    expect(await through(text, filter, minify())).toBe('a b{top:2px}\n');
  });

  it.each([
    ['a.scss', 'a {\n  top: $gone;\n}', /a\.scss:2:8: Undefined variable/],
    ['a.sass', 'a\n  top: 0\n@import gone', /a\.sass:3:9: Can't find stylesheet.*gone/],
    ['a.less', 'a {\n  top: @gone;\n}', /a\.less:2:8: .*@gone/],
    ['a.less', '\n@import "gone";', /a\.less:2:1: "gone" was not found/],
    ['a.styl', 'a\n  top 0\n@import "gone"', /a\.styl:3:\d+: .*gone/],
    ['a.coffee', 'a = 1\nb = ) 2', /a\.coffee:2:5: unmatched/],
    ['a.jsx', 'a;\n<a></b>', /a\.jsx:2:6: /],
    ['a.hbs', '<p>\n{{#if a}}{{/each}}', /a\.hbs:2:4: if doesn't match each/],
    ['a.hbs', '<p>\n{{a', /a\.hbs:2:1: Expecting/],
  ])('name the place of a mistake in %s', async (name, text, message) => {
    const kind = /ss$|styl$/.test(name) ? 'css' : 'js';
    const error = await failureOf(built({ [name]: text }, { [kind]: `./${name}` }));
    expect(error.code).toBe('ERR_COMPILE_FAILED');
    expect(error.message).toMatch(message);
  });

  it.each([
    ['sass', 'scss', 'loadPaths', '@use "own"; @use "lib/theme";'],
    ['less', 'less', 'paths', '@import "own"; @import "lib/theme";'],
    ['stylus', 'styl', 'paths', '@import "own"\n@import "lib/theme"'],
  ])('%s imports from its option and from packages', async (name, type, option, entry) => {
    const files = {
      [`s/a.${type}`]: entry,
      [`more/own.${type}`]: 'a { top: 1px }',
      [`node_modules/lib/theme.${type}`]: 'b { top: 2px }',
    };
    const { css } = await built(files, {
      css: `./s/a.${type}`,
      filters: [{ name, options: { [option]: ['more'] } }, 'minify'],
    });
    expect(css[0].text).toContain('a{top:1px}b{top:2px}');
  });

  it("Sass's warnings have their place, and partials in a glob are not entries", async () => {
    const files = { 'a.scss': '@import "b";', '_b.scss': 'b { top: 0 }' };
    const { warnings, css } = await built(files, { css: './*.scss' });
    expect(warnings).toEqual([expect.stringMatching(/a\.scss:1:9: .*deprecated/)]);
    expect(css[0].text.match(/top/g)).toHaveLength(1);
  });

  it('jsx reads .js files where it is asked for, in modules too', async () => {
    const files = {
      'a.js': 'log.push(<a />)',
      'b.js': 'import { c } from "./lib/c.js"; log.push(c)',
      'lib/c.js': 'export const c = <i />',
    };
    const { js } = await built(files, {
      js: './*.js',
      filters: [{ name: 'jsx', options: { jsxFactory: 'String' } }],
    });
    expect(runScripts(js).log).toEqual(['a', 'i']);
  });

  it('handlebars names a template after its file', async () => {
    const files = { 'views/users/row.hbs': '<b>{{name}}</b>' };
    const filters = [{ name: 'handlebars', options: { root: 'views' } }];
    for (const more of [[], filters])
      runScripts((await built(files, { js: './views/**', filters: more })).js, { Handlebars });
    for (const name of ['row', 'users/row'])
      expect(Handlebars.templates[name]({ name: '<' })).toBe('<b>&lt;</b>');
  });
});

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

describe('command', () => {
  it('pipes much content through a program, with its arguments as they are', async () => {
    const filter = command(
      node('process.stdout.write(process.argv[1]); process.stdin.pipe(process.stdout)', '$HOME; `x` *'),
    );
    expect(await through('a'.repeat(1e6), filter)).toBe(`$HOME; \`x\` *${'a'.repeat(1e6)}`);
  });

  it('can be the compiler of a type, and leaves other types alone', async () => {
    const options = { command: node('console.log("log.push(2)")'), accepts: ['elm'], produces: 'js' };
    const { js } = await built(
      { 's/a.js': 'log.push(1)', 's/b.elm': '?' },
      { js: './s/*', filters: [{ name: 'command', options }] },
    );
    expect(runScripts(js).log).toEqual([1, 2]);
  });

  it.each([
    [node('console.error("bad input"); process.exit(3)'), /status 3:\nbad input/],
    [['absent-program'], /"absent-program" cannot be started \(ENOENT\)\. Install it/],
    [['absent-program --flag'], /each argument as items of a list/],
    [{ command: node('setInterval(() => {}, 1000)'), timeout: 200 }, /did not end within 200 ms/],
  ])('reports the failure of %j', async (given, message) => {
    const error = await failureOf(through('a'.repeat(1e6), command(given)));
    expect(error.code).toBe('ERR_FILTER_FAILED');
    expect(error.message).toMatch(message);
  });
});

describe("a user's filter", () => {
  it('can be named in the config, and its map is followed', async () => {
    const filters = new FilterManager();
    const map = { sources: ['a.js'], mappings: ';AAAA;AACA' };
    filters.set('banner', {
      name: 'banner',
      accepts: ['.js'],
      apply: ({ text }) => ({ text: `/*! Acme */\n${text}`, map }),
    });
    const result = await built(
      { 'a.js': 'one();\ntwo();', 'a.css': 'a{top:0}' },
      { js: './a.js', css: './a.css', filters: ['banner', 'minify'] },
      { filters },
    );
    expect(result.outputs.map(({ text }) => text.includes('Acme'))).toEqual([false, true]);
    expect(originOf(result, result.js[0], 'two')).toBe('a.js:2');
  });

  it('is named with the file when it fails or gives nothing', async () => {
    const file = join(folderWith({ 'a.js': '' }), 'a.js');
    const failure = (apply) => failureOf(new FileAsset(file, [{ name: 'mine', apply }]).dump());
    expect((await failure(() => Promise.reject(new Error('no')))).message).toMatch(
      /a\.js: the filter "mine" failed: no/,
    );
    expect((await failure(() => {})).message).toMatch(/gave no result/);
  });
});

it('a mistake in options is refused', async () => {
  expect(thrownBy(() => cssembed({ maxbytes: 1 })).message).toMatch(/Did you mean "maxBytes"/);
  expect(thrownBy(() => sass({ loadPaths: 'lib' })).message).toMatch(/a list of strings for "loadPaths"/);
  expect(thrownBy(() => command({})).message).toMatch(/needs a program/);
  expect((await failureOf(through('a()', minify({ tagret: 'es2017' })))).code).toBe('ERR_INVALID_FILTER');
});
