import { describe, expect, it } from 'vitest';
import { buildIn, built, failureOf, projectWith } from '../helpers/building.js';
import { folderWith, readCases } from '../helpers/files.js';

function linksOf(result, keeps = []) {
  return [...result.css[0].text.matchAll(/url\(\s*["']?([\w.@-]+-[\da-f]{12}\.\w+)/gi)]
    .filter(([, url]) => !keeps.includes(url))
    .map(([, url]) => result.read(url));
}

describe.each([[[]], [['minify']]])('the shared cases, with the filters %j', (more) => {
  it.each(readCases('stylesheets').cases)('$title', async (example) => {
    const { files, sources = ['./styles/main.css'], filters = more, links, keeps = [], drops = [] } = example;
    const building = built(files, { css: sources, filters });
    if (example.fails) return expect((await failureOf(building)).message).toMatch(new RegExp(example.fails));
    const result = await building;
    const [{ text }] = result.css;
    expect(result.css).toHaveLength(1);
    if (links) expect(linksOf(result, keeps)).toEqual(links.map((link) => files[link]));
    for (const kept of keeps) expect(text).toContain(kept);
    for (const dropped of drops) expect(text).not.toContain(dropped);
    for (const [late, early] of Object.entries(example.notAfter ?? {}))
      expect(text.lastIndexOf(late)).toBeLessThan(text.indexOf(early));
  });
});

const cssOf = async (files, css = './a.css') =>
  (await built(files, { css })).css[0].text
    .replace(/\/\*#.*\n$/, '')
    .replace(/\s+/g, ' ')
    .trim();

describe('@import', () => {
  it('keeps layer, supports and media', async () => {
    const css = await cssOf({
      'a.css': '@import "b.css" layer(base) supports(display: grid) screen and (min-width: 1px);',
      'b.css': 'b{top:0}',
    });
    expect(css).toBe(
      '@media screen and (min-width: 1px) { @supports (display: grid) { @layer base { b{top:0} } } }',
    );
  });

  it('takes a file that two others import once, where it counts in the cascade', async () => {
    const css = await cssOf({
      'a.css': '@import "b.css";@import "c.css";',
      'b.css': '@import "d.css";b{top:0}',
      'c.css': '@import "d.css";c{top:0}',
      'd.css': 'd{top:0}',
    });
    expect(css).toBe('b{top:0}d{top:0}c{top:0}');
  });

  it('gives a remote import the conditions of the import that led to it', async () => {
    const css = await cssOf({
      'a.css': '@import "b.css" print;',
      'b.css': '@import "https://fonts.example/a.css";b{top:0}',
    });
    expect(css).toMatch(/^@import "https:\/\/fonts.example\/a.css" print; @media print/);
  });

  it('keeps the order of layers that are named before a remote import', async () => {
    const css = await cssOf({ 'a.css': 'a{top:0}', 'b.css': '@layer x, y;@import "/y.css" layer(y)' }, [
      './a.css',
      './b.css',
    ]);
    expect(css).toMatch(/^@layer x, y; @import "\/y.css" layer\(y\); a/);
  });

  it("finds a package's stylesheet", async () => {
    const css = await cssOf({
      'a.css': '@import "reset";@import "~reset/more.css";',
      'node_modules/reset/package.json': { style: 'reset.css' },
      'node_modules/reset/reset.css': 'r{top:0}',
      'node_modules/reset/more.css': 'm{top:0}',
    });
    expect(css).toBe('r{top:0}m{top:0}');
  });

  it.each([
    [101, (next) => `@import "${next}.css";`, /limit of 100 levels/],
    [30, (next) => `@import "${next}.css";@import "${next}.css";@layer a;`, /limit of 20000 files/],
  ])('stops at its limits in a chain of %i files', async (length, text, message) => {
    const files = Object.fromEntries(Array.from({ length }, (_, n) => [`${n}.css`, text(n + 1)]));
    expect((await failureOf(cssOf({ ...files, [`${length}.css`]: '' }, './0.css'))).message).toMatch(message);
  });

  it('names the place of a missing file, and the nearest name', async () => {
    const error = await failureOf(cssOf({ 'a.css': '\n@import "bse.css";', 'base.css': '' }));
    expect(error.code).toBe('ERR_ASSET_NOT_FOUND');
    expect(error.message).toMatch(/a\.css:2:9: "bse\.css" .* Did you mean "base\.css"\?/);
  });
});

describe('joining', () => {
  it.each([
    ['a{top:0}\nb{top:0', /a\.css:2:2: This "{" is never closed/],
    ['a{top:0}\n/* open', /a\.css:2:1: The file ends before this is closed/],
    ['a{top:0}}', /a\.css:1:9: This "}" closes nothing/],
    ['a{top:0}\n.b', /a\.css:2:1: This rule has no block/],
    ['a{content:"x\n}', /a\.css:1:11: This string is not closed/],
  ])('refuses %j, which would swallow the next file', async (text, message) => {
    const error = await failureOf(cssOf({ 'a.css': text, 'b.css': 'b{top:0}' }, './*.css'));
    expect(error.message).toMatch(message);
  });

  it("drops a last stray semicolon and the address of a source's own map", async () => {
    const files = { 'a.css': 'a{top:0};\n/*# sourceMappingURL=a.map */', 'b.css': 'b{top:0}' };
    expect(await cssOf(files, './*.css')).toBe('a{top:0} b{top:0}');
  });

  it('declares UTF-8 where the text needs it', async () => {
    expect(await cssOf({ 'a.css': 'a{content:"é"}' })).toBe('@charset "UTF-8"; a{content:"é"}');
  });

  it('starts a new output for a stylesheet with a namespace', async () => {
    const files = { 'a.css': 'a{top:0}', 'b.css': '@namespace "http://www.w3.org/2000/svg";a{top:1px}' };
    expect((await built(files, { css: './*.css' })).css).toHaveLength(2);
  });
});

describe('url()', () => {
  it.each([
    ['scss', '@use "parts/nav";', 'parts/nav.scss', 'nav{background:url(n.png)}'],
    ['less', '@import "parts/nav";', 'parts/nav.less', 'nav{background:url(n.png)}'],
    ['styl', '@import "parts/nav"', 'parts/nav.styl', 'nav\n  background: url("n.png")\n'],
  ])(
    'in a %s partial is relative to it, and failing that to the entry',
    async (type, entry, name, partial) => {
      const files = { [`s/a.${type}`]: entry, [`s/${name}`]: partial, 's/n.png': 'entry' };
      const app = { css: `./s/a.${type}` };
      expect(linksOf(await built(files, app))).toEqual(['entry']);
      expect(linksOf(await built({ ...files, 's/parts/n.png': 'partial' }, app))).toEqual(['partial']);
    },
  );

  it.each([
    ['scss', '@use "parts/p"; a { top: p.image() }', '@function image() { @return url(n.png) }'],
    ['scss', '@use "sass:map"; @use "parts/p"; a { top: map.get(p.$all, k) }', '$all: (k: url("n.png"));'],
    ['less', '@import "parts/p"; a { top: @image }', '@image: url(n.png);'],
    ['styl', '@import "parts/p"\na\n  top image', 'image = url("n.png")'],
  ])('that a %s partial only defines is relative to it too: %s', async (type, entry, partial) => {
    const files = { [`s/a.${type}`]: entry, [`s/parts/p.${type}`]: partial, 's/n.png': 'entry' };
    const app = { css: `./s/a.${type}` };
    expect(linksOf(await built(files, app))).toEqual(['entry']);
    expect(linksOf(await built({ ...files, 's/parts/n.png': 'partial' }, app))).toEqual(['partial']);
  });

  it('with a computed path stays with its own file, though another spells that path', async () => {
    const files = {
      's/a.scss': '@use "parts/p"; $name: n;\na { top: url("#{$name}.png") }',
      's/parts/p.scss': 'b { top: url(n.png) }',
      's/n.png': 'entry',
      's/parts/n.png': 'partial',
    };
    expect(linksOf(await built(files, { css: './s/a.scss' }))).toEqual(['partial', 'entry']);
  });

  it('names the line in the partial where an image is missing', async () => {
    const files = {
      'a.scss': '@use "nav";',
      '_nav.scss': 'nav {\n  top: 0;\n  background: url(gone.png);\n}',
    };
    expect((await failureOf(cssOf(files, './a.scss'))).message).toMatch(/_nav\.scss:3:3: "gone\.png"/);
  });

  it('is reported where browsers would ignore it', async () => {
    const { warnings } = await built({ 'a.css': 'a{top:url(a b.png)}' }, { css: './a.css' });
    expect(warnings).toEqual([expect.stringMatching(/a\.css:1:7: browsers ignore/)]);
  });

  it('follows the strings of image-set()', async () => {
    const css = await cssOf({ 'a.css': 'a{background:image-set("i.png" 1x)}', 'i.png': 'I' });
    expect(css).toMatch(/image-set\("i-[\da-f]{12}\.png" 1x\)/);
  });

  it('makes no hidden file public, nor one outside the project that is no image or font', async () => {
    const outside = folderWith({ 'secret.txt': 'S' });
    const hidden = projectWith({ 'a.css': 'a{top:url(.env)}', '.env': 'S' }, { css: './a.css' });
    const linked = projectWith(
      { 'a.css': 'a{top:url(i.png)}', 'i.png': { link: `${outside}/secret.txt` } },
      { css: './a.css' },
    );
    for (const root of [hidden, linked])
      expect((await failureOf(buildIn(root))).code).toBe('ERR_UNSAFE_LINK');
  });
});
