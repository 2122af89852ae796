import { coffee, jsx, less, minify, StringAsset, sass, stylus, typescript } from 'assetry/pipeline';
import Handlebars from 'handlebars/runtime.js';
import { describe, expect, it } from 'vitest';
import { built, failureOf, runScripts } from '../helpers/building.js';

const through = async (text, ...filters) => String(await new StringAsset(text, filters).dump());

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

  it('less leaves a remote import to the browser', async () => {
    const { css } = await built(
      { 'a.less': 'a { top: 0 }\n@import "https://fonts.example/css2?family=A";' },
      { css: './a.less' },
    );
    expect(css[0].text).toMatch(/^@import url\("https:\/\/fonts.example\/css2\?family=A"\);/);
  });

  it("Sass's warnings have their place, and partials in a glob are not entries", async () => {
    const files = { 'a.scss': '@import "b";', '_b.scss': 'b { top: 0 }' };
    const { warnings, css } = await built(files, { css: './*.scss' });
    expect(warnings).toEqual([expect.stringMatching(/a\.scss:1:9: .*deprecated/)]);
    expect(css[0].text.match(/top/g)).toHaveLength(1);
  });

  it("Sass's first deprecation of a kind gives the filter that silences it", async () => {
    const files = { 'a.scss': '@import "b";\n@import "c";', '_b.scss': 'b { top: 0 }', '_c.scss': '' };
    const { warnings } = await built(files, { css: './a.scss' });
    const filters = warnings.flatMap((text) => /\{.*\}/.exec(text) ?? []).map((json) => JSON.parse(json));
    expect([warnings.length, filters.length]).toEqual([2, 1]);
    expect((await built(files, { css: './a.scss', filters })).warnings).toEqual([]);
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
