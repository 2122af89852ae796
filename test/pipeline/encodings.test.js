import { join } from 'node:path';
import {
  AssetCache,
  AssetCollection,
  command,
  cssrewrite,
  FileAsset,
  HttpAsset,
  minify,
  StringAsset,
  svg,
} from 'assetry/pipeline';
import { describe, expect, it } from 'vitest';
import { buildIn, built, failureOf, projectWith, runScripts } from '../helpers/building.js';
import { cyrillic, raw, utf16, watchWarnings, withStrayByte } from '../helpers/encodings.js';
import { folderWith, writeFiles } from '../helpers/files.js';
import { listen } from '../helpers/http.js';

const RULE = 'a{content:"Привет"}';
const DECLARED = cyrillic(`@charset "windows-1251";\n${RULE}`);
const cssFrom = async (bytes) => {
  const { css, warnings } = await built({ 'a.css': bytes }, { css: ['./a.css'] });
  return { text: css[0].text, warnings };
};

describe('the encoding of a source', () => {
  it.each([
    ['@charset', DECLARED, 'Привет'],
    ['another label', cyrillic(`@charset " X-CP1251";${RULE}`), 'Привет'],
    ['Shift_JIS with a backslash inside', raw('@charset "shift_jis";a{content:"\x95\x5C"}'), '表'],
    ['Latin-1, which is Windows-1252', raw('@charset "iso-8859-1";a{content:"\x80"}'), '€'],
    ['a mark before a @charset', `\uFEFF@charset "koi8-r";${RULE}`, 'Привет'],
    ['a @charset of UTF-16', `@charset "utf-16";${RULE}`, 'Привет'],
    ['UTF-16 BE', utf16(`@charset "utf-16";${RULE}`).swap16(), 'Привет'],
    [
      'UTF-32',
      Buffer.from(Uint32Array.from(`\uFEFF${RULE}`, (sign) => sign.codePointAt(0)).buffer),
      'Привет',
    ],
  ])('is taken from %s', async (_, bytes, word) => {
    const { text, warnings } = await cssFrom(bytes);
    expect(text.replace(/\s|\/\*#.*/g, '')).toBe(`@charset"UTF-8";a{content:"${word}"}`);
    expect(warnings).toEqual([]);
  });

  it.each([
    ['a stray byte', withStrayByte('a{content:"Größe"}\n/* caf§ § § */'), '"Größe"}\n/* café', '2:7'],
    ['a stray byte after a mark', withStrayByte('\uFEFF/*§*/a{content:"ö"}'), '/*é*/a{content:"ö"', '1:3'],
    ['Windows-1252 that is UTF-8 by chance', raw('a{content:"\x84Spa\xDF\x93"}'), '„Spaß“', '1:12'],
    ['UTF-16 without a mark', Buffer.from(RULE, 'utf16le'), 'Привет', '1:1'],
    ['an unknown label', `@charset "klingon";\n${RULE}`, 'Привет', '2:12'],
    ['a @charset that browsers ignore', raw('@charset \'koi8-r\';\na{content:"\xE9"}'), 'é', '2:12'],
    ['UTF-8 that declares otherwise', '@charset "latin1";\na{content:"é"}', 'Ã©', '2:12'],
    ['bytes that do not fit', raw('@charset "shift_jis";\na{content:"\xFF"}'), '\uFFFD', '2:12'],
  ])('is a guess with a warning for %s', async (_, bytes, part, place) => {
    const { text, warnings } = await cssFrom(bytes);
    expect(text).toContain(part);
    expect(warnings).toEqual([expect.stringMatching(`a\\.css:${place}: .* Save the file as UTF-8`)]);
  });

  it.each(['css', 'scss', 'less', 'styl'])('counts in what a .%s file imports', async (type) => {
    const rule = (word) => `a {\n  content: "${word}";\n}\n`;
    const main = ['b', 'c', 'd']
      .map((name) => `@${type === 'scss' ? 'use' : 'import'} "${name}.${type}";\n`)
      .join('');
    const root = projectWith(
      {
        [`a.${type}`]: main,
        [`b.${type}`]: cyrillic(`@charset "windows-1251";\n${rule('Привет')}`),
        [`c.${type}`]: utf16(rule('日本')),
        [`d.${type}`]: withStrayByte(rule('Größe §')),
      },
      { css: [`./a.${type}`] },
    );
    const warning = [expect.stringContaining(`d.${type}:2:19: this byte is not UTF-8`)];
    const { css, warnings } = await buildIn(root);
    expect(css[0].text.match(/"[^"]*"/g)).toEqual(['"UTF-8"', '"Привет"', '"日本"', '"Größe é"']);
    expect(warnings).toEqual(warning);
    expect((await buildIn(root)).warnings).toEqual(warning);
  });

  it('passes from a stylesheet to the imports that name none', async () => {
    const files = { 'a.css': '@charset "windows-1251";@import "b.css";', 'b.css': '@import "c.css";' };
    const { css, warnings } = await built({ ...files, 'c.css': cyrillic(RULE) }, { css: ['./a.css'] });
    expect(css[0].text).toContain(RULE);
    expect(warnings).toEqual([]);
  });

  it('counts in what a module imports', async () => {
    const { js, warnings } = await built(
      {
        'a.js':
          "import b from './b.js'; import c from './c.json'; import d from './d.txt'; log.push(b, c, d);",
        'b.js': withStrayByte('// §\nexport default "Größe";'),
        'c.json': utf16('"日本"'),
        'd.txt': utf16('Привет'),
      },
      { js: ['./a.js'] },
    );
    expect(runScripts(js).log).toEqual(['Größe', '日本', 'Привет']);
    expect(warnings).toEqual([expect.stringContaining('b.js:1:4: ')]);
  });

  it('is warned of while its own result is cached and the bundle is not', async () => {
    const root = projectWith(
      { 'a.coffee': raw('a = "\xE9"'), 'b.js': '1' },
      { js: ['./a.coffee', './b.js'] },
    );
    await buildIn(root);
    writeFiles(root, { 'b.js': '2' });
    expect((await buildIn(root)).warnings).toEqual([expect.stringContaining('a.coffee:1:6: ')]);
  });

  it('is warned of where Tailwind reads an import itself, and refused as UTF-16', async () => {
    const app = { css: ['./a.css'], filters: ['tailwind'] };
    const from = (bytes) => built({ 'a.css': '@import "./b.css";', 'b.css': bytes }, app);
    expect((await from(DECLARED)).warnings).toEqual([
      expect.stringContaining('b.css:2:12: Tailwind reads only'),
    ]);
    expect((await failureOf(from(utf16(RULE)))).message).toContain('b.css:1:1: Tailwind reads only UTF-8');
  });
});

describe('encodings in the pipeline from code', () => {
  const fileWith = (name, bytes, filters) =>
    new FileAsset(join(folderWith({ [name]: bytes }), name), filters);

  it('keeps the bytes of an unfiltered file, and relabels a filtered one', async () => {
    expect(await fileWith('a.css', DECLARED).dump()).toEqual(DECLARED);
    expect(String(await fileWith('a.css', DECLARED, [cssrewrite()]).dump())).toBe(
      `@charset "UTF-8";\n${RULE}`,
    );
  });

  it('does not decode a string a second time', async () => {
    const asset = new StringAsset(`@charset "koi8-r";${RULE}`, [cssrewrite()]);
    expect(String(await asset.dump())).toBe(`@charset "UTF-8";${RULE}`);
  });

  it('loads a collection in one encoding', async () => {
    const both = new AssetCollection([fileWith('a.js', utf16('"é"')), fileWith('b.js', '"ö"')]);
    await both.load();
    expect(String(both.getContent())).toBe('"é"\n"ö"');
  });

  it('gives a process warning once, and keeps it in an AssetCache', async () => {
    const [warnings, cache] = [watchWarnings(), new Map()];
    const asset = new AssetCache(new AssetCollection([fileWith('a.js', raw('a="\xE9"'))], [minify()]), cache);
    await asset.dump();
    await asset.dump();
    expect(await warnings()).toEqual([expect.stringContaining('a.js:1:4: this byte is not UTF-8')]);
    expect([...cache.values()].join()).toContain('a.js:1:4: this byte is not UTF-8');
  });

  it("takes a remote source's charset from its header", async () => {
    const origin = await listen((_, response) =>
      response.writeHead(200, { 'Content-Type': 'text/css; charset=windows-1251' }).end(cyrillic(RULE)),
    );
    expect(String(await new HttpAsset(`${origin}/a.css`, [cssrewrite()]).dump())).toBe(RULE);
  });

  it('reads the XML declaration of an SVG', async () => {
    const image = '<?xml version="1.0" encoding="windows-1251"?><svg><text>Привет</text></svg>';
    expect(String(await fileWith('a.svg', cyrillic(image), [svg()]).dump())).toContain('Привет');
  });

  it('warns where a program takes other bytes for UTF-8', async () => {
    const warnings = watchWarnings();
    const program = command(process.execPath, ['-p', 'fs.readFileSync(0, "utf8")']);
    await fileWith('a.js', raw('\n"\xE9"'), [program]).dump();
    expect(await warnings()).toEqual([expect.stringContaining('a.js:2:2: this file is not UTF-8')]);
  });
});
