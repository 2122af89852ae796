import { describe, expect, it } from 'vitest';
import { buildIn, failureOf, projectWith } from '../helpers/building.js';
import { assetry } from '../helpers/command.js';
import { link, packageAt, withEmbeddedSass } from '../helpers/stylesheet-packages.js';

const linesOf = async (root) => (await assetry(root, ['build'])).stderr.trimEnd().split('\n');
const same = (root) => root;

describe('a compile error', () => {
  it.each([
    ['sass', 'scss', 'a { top: $gone }', same],
    ['sass-embedded', 'scss', 'a { top: $gone }', withEmbeddedSass],
    ['Less', 'less', 'a { top: @gone }', same],
    ['Less, in parsing', 'less', 'a { top: ) }', same],
    ['Stylus', 'styl', 'x = unit(red, 1, 2) + lighten(1)', same],
    ['Stylus, in parsing', 'styl', 'x = ) 1', same],
    ['CSS', 'css', 'a { top: 0', same],
    ['a missing import', 'css', '@import "gone.css";', same],
    ['a missing image', 'css', 'a { background: url(gone.png) }', same],
    ['Tailwind', 'css', 'a { @apply flx }', same, 'tailwind'],
    ['Tailwind, in parsing', 'css', 'a { top: 0', same, 'tailwind'],
    ['PostCSS', 'css', 'a { top 0 }', same, { name: 'postcss', options: { plugins: ['autoprefixer'] } }],
  ])('of %s in a package has its line and its importers', async (_, type, bad, prepare, filter) => {
    const rule = type === 'scss' ? '@use' : '@import';
    const root = projectWith(
      {
        [`main.${type}`]: `/* ${rule} "./my thème"; */\n${rule} "./my thème"${type === 'scss' ? ' as t' : ''};\n`,
        [`my thème.${type}`]: `\n\n${rule} "kit/bad";\n`,
        ...packageAt('node_modules/kit', { version: '1.2.3' }, { [`bad.${type}`]: `\n${bad}` }),
      },
      { css: `./main.${type}`, filters: filter ? [filter] : [] },
    );
    const lines = await linesOf(prepare(root));
    expect(lines).toEqual([
      expect.stringMatching(/^error: node_modules\/kit\/bad\.\w+:2:\d+: .*package kit 1\.2\.3/),
      `  2 | ${bad}`,
      expect.stringMatching(/^ {4}\| +\^$/),
      `  imported by my thème.${type}:3:1`,
      `  imported by main.${type}:2:1`,
    ]);
    expect(lines[0]).not.toMatch(/correct the/i);
  });

  it.each([
    ['a.coffee', 'b = ) 2', 5],
    ['a.hbs', '{{#if a}}{{/each}}', 4],
    ['a.hbs', '<b>{{a b=}}</b>', 10],
    ['a.ts', 'let é = = 1', 9],
    ['a.js', 'var = 1', 5],
    ['a.mjs', 'import "./gone.js"', 8],
  ])('in %s marks its column in %s', async (name, bad, column) => {
    expect(await linesOf(projectWith({ [name]: `\n${bad}` }, { js: `./${name}` }))).toEqual([
      expect.stringContaining(`error: ${name}:2:${column}: `),
      `  2 | ${bad}`,
      `    | ${'^'.padStart(column)}`,
    ]);
  });

  it('of esbuild in a package has its line and its importers', async () => {
    const files = {
      'a.js': 'import "./b.js"',
      'b.js': 'import "kit"',
      ...packageAt('node_modules/kit', { version: '1.2.3' }, { 'index.js': 'export var = 1' }),
    };
    expect(await linesOf(projectWith(files, { js: './a.js' }))).toEqual([
      expect.stringMatching(/^error: node_modules\/kit\/index\.js:1:12: .*package kit 1\.2\.3/),
      '  1 | export var = 1',
      `    | ${'^'.padStart(12)}`,
      '  imported by b.js',
      '  imported by a.js',
    ]);
  });

  it('tells calls from imports', async () => {
    const files = {
      'main.scss': '@use "m";\na { @include m.wide }',
      '_m.scss': '@mixin wide { top: $gone }',
    };
    expect((await linesOf(projectWith(files, { css: './main.scss' }))).slice(3)).toEqual([
      '  called from main.scss:2:5',
    ]);
  });

  it('leads back to the listed source from what a later step finds in a partial', async () => {
    const files = { 'main.scss': '@use "m";', '_m.scss': 'a { background: url(gone.png) }' };
    const lines = await linesOf(projectWith(files, { css: './main.scss' }));
    expect([lines[1], lines[3]]).toEqual([`  1 | ${files['_m.scss']}`, '  reached from main.scss']);
  });

  it("asks for a correction in a workspace, which is the user's own", async () => {
    const files = {
      'main.scss': '@use "kit";',
      ...packageAt('kit', {}, { 'index.scss': 'a { top: $gone }' }),
    };
    const root = link(projectWith(files, { css: './main.scss' }), { 'node_modules/kit': 'kit' });
    expect((await linesOf(root))[0]).toMatch(/Correct the source at this place\.$/);
  });

  it('cuts a long line around the column', async () => {
    const filler = 'a();'.repeat(5000);
    const [, line, mark] = await linesOf(
      projectWith({ 'a.js': `${filler}var = 1;${filler}` }, { js: './a.js' }),
    );
    expect(line).toMatch(/^ {2}1 \| ….{100}…$/);
    expect(line.slice(mark.indexOf('^'))).toMatch(/^= 1;/);
  });

  it('holds no control character, from the line or from the complaint', async () => {
    const files = { 'a.scss': '\t@error "\x1b[2J\x9b\u202e\\a next";' };
    const { message } = await failureOf(buildIn(projectWith(files, { css: './a.scss' })));
    expect(message.split('\n')).toHaveLength(3);
    expect(message.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
  });
});
