import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { buildIn, failureOf, projectWith } from '../helpers/building.js';
import { folderWith, writeFiles } from '../helpers/files.js';
import { link, packageAt, withEmbeddedSass } from '../helpers/stylesheet-packages.js';

const rule = (name) => `.${name} {\n  top: 0;\n}\n`;
const rulesIn = async (root) => (await buildIn(root)).css[0].text.match(/(?<=^\.)[\w-]+(?= \{)/gm);
const same = (root) => root;

describe.each([
  ['sass', 'scss', 'sass', same],
  ['sass-embedded', 'scss', 'sass', withEmbeddedSass],
  ['Less', 'less', 'less', same],
  ['Stylus', 'styl', 'stylus', same],
  ['CSS', 'css', 'style', same],
  ['Tailwind', 'css', 'style', same, 'tailwind'],
])('%s finds a package', (_, type, condition, prepare, filters = []) => {
  const imports = (...names) =>
    names
      .map((name, at) => (type === 'scss' ? `@use "${name}" as n${at};\n` : `@import "${name}";\n`))
      .join('');
  const app = { css: `./main.${type}`, filters };
  const project = (names, files) =>
    prepare(projectWith({ [`main.${type}`]: imports(...names), ...files }, app));
  const tones = (folder, name) =>
    packageAt(folder, { exports: { [condition]: `./lib/t.${type}` } }, { [`lib/t.${type}`]: rule(name) });
  const kit = (folder) =>
    packageAt(folder, { [condition]: `k.${type}` }, { [`k.${type}`]: imports('tones') + rule('kit') });

  it('by exports, patterns, fields and paths, however the import is spelled', async () => {
    const exports = {
      '.': { import: './a.js', [condition]: `./src/a.${type}` },
      './tones': { [condition]: `./src/b.${type}`, default: './a.js' },
      './parts/*': { [condition]: `./src/parts/*.${type}` },
      [`./ended.${type}`]: `./src/d.${type}`,
      './bundled': { import: `./src/e.${type}` },
    };
    const sheets = ['src/a', 'src/b', 'src/parts/c', 'src/d', 'src/e', 'unlisted'].map((path) => [
      `${path}.${type}`,
      rule(path.split('/').at(-1)),
    ]);
    const names = ['@x/kit', 'pkg:@x/kit/tones', '~@x/kit/parts/c', '@x/kit/ended', '@x/kit/bundled'];
    const root = project([...names, '@x/kit/unlisted', 'pkg:field', 'plain'], {
      ...packageAt('node_modules/@x/kit', { exports }, { 'a.js': '', ...Object.fromEntries(sheets) }),
      ...packageAt(
        'node_modules/field',
        { exports: './a.js', main: 'a.js', [condition]: `f.${type}` },
        { 'a.js': '', [`f.${type}`]: rule('field') },
      ),
      ...packageAt('node_modules/plain', {}, { [`index.${type}`]: rule('plain') }),
    });
    expect(await rulesIn(root)).toEqual(['a', 'b', 'c', 'd', 'e', 'unlisted', 'field', 'plain']);
  });

  it('by a path that starts with node_modules, from any folder', async () => {
    const root = project([`./styles/part.${type}`], {
      [`styles/part.${type}`]: imports('node_modules/kit/dist/a'),
      ...packageAt(
        'node_modules/kit',
        { exports: { './dist/a': `./b.${type}` } },
        { [`dist/a.${type}`]: rule('a'), [`b.${type}`]: rule('b') },
      ),
    });
    expect(await rulesIn(root)).toEqual(['a']);
  });

  it('at the version that each importer has, and follows what decided that', async () => {
    const root = project(['pkg:tones', 'kit'], {
      ...tones('node_modules/tones', 'one'),
      ...kit('node_modules/kit'),
      ...tones('node_modules/kit/node_modules/tones', 'two'),
    });
    expect(await rulesIn(root)).toEqual(['one', 'two', 'kit']);
    writeFiles(
      root,
      packageAt('node_modules/tones', { exports: `./new.${type}` }, { [`new.${type}`]: rule('new') }),
    );
    expect(await rulesIn(root)).toEqual(['new', 'two', 'kit']);
  });

  it("through pnpm's links, also when one of them changes", async () => {
    const store = (id, name) => `node_modules/.pnpm/${id}/node_modules/${name}`;
    const root = project(['kit'], {
      ...kit(store('kit@1_a', 'kit')),
      ...kit(store('kit@1_b', 'kit')),
      ...tones(store('tones@1', 'tones'), 'one'),
      ...tones(store('tones@2', 'tones'), 'two'),
    });
    link(root, {
      'node_modules/kit': store('kit@1_a', 'kit'),
      [store('kit@1_a', 'tones')]: store('tones@1', 'tones'),
      [store('kit@1_b', 'tones')]: store('tones@2', 'tones'),
    });
    expect(await rulesIn(root)).toEqual(['one', 'kit']);
    link(root, { 'node_modules/kit': store('kit@1_b', 'kit') });
    expect(await rulesIn(root)).toEqual(['two', 'kit']);
  });

  it('in a workspace above the project, until a nearer copy is installed', async () => {
    const top = folderWith({
      'apps/site/assetry.config.json': { bundles: { app } },
      [`apps/site/main.${type}`]: imports('kit'),
      ...kit('packages/kit'),
      ...tones('node_modules/tones', 'hoisted'),
    });
    prepare(link(top, { 'node_modules/kit': 'packages/kit' }));
    expect(await rulesIn(join(top, 'apps/site'))).toEqual(['hoisted', 'kit']);
    writeFiles(top, tones('packages/kit/node_modules/tones', 'nearer'));
    expect(await rulesIn(join(top, 'apps/site'))).toEqual(['nearer', 'kit']);
  });

  it('or says to install it', async () => {
    const { message } = await failureOf(buildIn(project(['pkg:gone/tones'])));
    expect(message.split('\n')[0]).toMatch(/main\.\w+:1:\d+: .*install its package with npm\.$/);
  });
});

it('Tailwind takes its package before a stylesheet of the same name', async () => {
  const files = { 'tailwindcss.css': '@import "tailwindcss";', 'a.html': '<p class="underline">' };
  const { css } = await buildIn(projectWith(files, { css: './tailwindcss.css', filters: 'tailwind' }));
  expect(css[0].text).toContain('.underline');
});

describe.each([
  ['sass', same],
  ['sass-embedded', withEmbeddedSass],
])('%s', (_, prepare) => {
  it('loads a module once, by whichever link it is reached', async () => {
    const root = projectWith(
      {
        'main.scss': '@use "pkg:tones" with ($top: 2px); @use "pkg:kit";',
        ...packageAt('store/tones', {}, { '_index.scss': '$top: 1px !default; .tones { top: $top }' }),
        ...packageAt('store/kit', {}, { '_index.scss': '@use "pkg:tones"; .kit { top: tones.$top }' }),
      },
      { css: './main.scss', filters: 'minify' },
    );
    link(root, {
      'node_modules/tones': 'store/tones',
      'node_modules/kit': 'store/kit',
      'store/kit/node_modules/tones': 'store/tones',
    });
    expect((await buildIn(prepare(root))).css[0].text).toMatch(/^\.tones,\.kit\{top:2px\}/);
  });

  it('finds partials behind patterns, decodes them, and follows their links', async () => {
    const root = projectWith(
      {
        'main.scss': '@use "pkg:kit/tones"; @warn "mind";',
        ...packageAt(
          'node_modules/kit',
          { exports: { './*.scss': { sass: './src/*.scss' } } },
          {
            'src/_tones.scss': Buffer.from('\uFEFFa { content: "é"; background: url(a.png) }', 'utf16le'),
            'src/a.png': 'image',
          },
        ),
      },
      { css: './main.scss' },
    );
    const { css, warnings } = await buildIn(prepare(root));
    expect(css[0].text).toMatch(/content: "é";\s+background: url\(\S*a-\w+\.png\)/);
    expect(warnings).toEqual([expect.stringMatching(/main\.scss: mind$/)]);
  });
});
