import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { build, FilterManager } from 'assetry/pipeline';
import { describe, expect, it } from 'vitest';
import { buildIn, projectWith } from '../helpers/building.js';
import { writeFiles } from '../helpers/files.js';

const textOf = async (root, options) => {
  const { outputs, files } = await buildIn(root, options);
  return [
    ...outputs.map(({ text }) => text),
    ...files.filter(({ file }) => file.endsWith('.png')).map(({ bytes }) => bytes),
  ].join('');
};
const program = (code) => ({ name: 'command', options: { command: [process.execPath, ...code] } });
const coffeeEngine = (version) => ({
  'node_modules/coffeescript/package.json': { name: 'coffeescript', version },
  'node_modules/coffeescript/index.js': `exports.compile = () => ({ js: 'log("${version}")' })`,
});

describe('a build sees', () => {
  it.each([
    ['a package', 'kit', 'node_modules/kit', ''],
    ['a folder', './theme/index.js', 'theme', ''],
    ['a file', './x', 'x.js', '/index.js'],
  ])('a link to %s that now points elsewhere', async (_, specifier, link, inside) => {
    const files = { 'one/index.js': 'log("old")', 'two/index.js': 'log("new")', 'node_modules/.keep': '' };
    const root = projectWith({ ...files, 'a.js': `import "${specifier}"` }, { js: './a.js' });
    symlinkSync(join(root, `one${inside}`), join(root, link));
    expect(await textOf(root)).toContain('"old"');
    rmSync(join(root, link));
    symlinkSync(join(root, `two${inside}`), join(root, link));
    expect(await textOf(root)).toContain('"new"');
  });

  it.each([
    ['a changed source', { js: './a.ts' }, { 'a.ts': 'log("old")' }, { 'a.ts': 'log("new")' }],
    [
      'a nearer copy of a package',
      { js: './a.js' },
      {
        'a.js': 'import "kit"',
        'node_modules/kit/index.js': 'import "b"',
        'node_modules/b/index.js': 'log("old")',
      },
      { 'node_modules/kit/node_modules/b/index.js': 'log("new")' },
    ],
    ['a new match of a glob', { js: './*.js' }, { 'a.js': 'log("old")' }, { 'b.js': 'log("new")' }],
    [
      'a changed import',
      { js: './a.ts' },
      { 'a.ts': 'import "./l/b"', 'l/b.js': 'log("old")' },
      { 'l/b.js': 'log("new")' },
    ],
    [
      'a file that takes over an import',
      { js: './a.ts' },
      { 'a.ts': 'import "./l/b"', 'l/b.js': 'log("old")' },
      { 'l/b.ts': 'log("new")' },
    ],
    [
      'a file that takes over from an index',
      { js: './a.ts' },
      { 'a.ts': 'import "./l/b"', 'l/b/index.js': 'log("old")' },
      { 'l/b.js': 'log("new")' },
    ],
    [
      "a package's new entry",
      { js: './a.js' },
      {
        'a.js': 'import "p"',
        'node_modules/p/package.json': { main: 'l/1.js' },
        'node_modules/p/l/1.js': 'log("old")',
        'node_modules/p/l/2.js': 'log("new")',
      },
      { 'node_modules/p/package.json': { main: 'l/2.js' } },
    ],
    [
      'a changed tsconfig',
      { js: './a.tsx' },
      {
        'a.tsx': '<a />',
        'tsconfig.json': { extends: './b.json' },
        'b.json': { compilerOptions: { jsxFactory: 'old' } },
      },
      { 'b.json': { compilerOptions: { jsxFactory: 'h.new' } } },
    ],
    [
      'a changed Sass partial',
      { css: './a.scss' },
      { 'a.scss': '@use "b";', '_b.scss': '.old{top:0}' },
      { '_b.scss': '.new{top:0}' },
    ],
    [
      'a partial that takes over',
      { css: './a.scss' },
      { 'a.scss': '@use "b";', 'b/_index.scss': '.old{top:0}' },
      { '_b.scss': '.new{top:0}' },
    ],
    [
      'a changed Less import',
      { css: './a.less' },
      { 'a.less': '@import "b";', 'b.less': '.old{top:0}' },
      { 'b.less': '.new{top:0}' },
    ],
    [
      'a changed Stylus import',
      { css: './a.styl' },
      { 'a.styl': '@import "l/b"', 'l/b.styl': '@import "c"', 'l/c.styl': '.old{top:0}' },
      { 'l/c.styl': '.new{top:0}' },
    ],
    [
      'a changed CSS import',
      { css: './a.css' },
      { 'a.css': '@import "b.css";', 'b.css': '.old{top:0}' },
      { 'b.css': '.new{top:0}' },
    ],
    [
      'a changed image',
      { css: './a.css' },
      { 'a.css': 'a{top:url(i.png)}', 'i.png': 'old' },
      { 'i.png': 'new' },
    ],
    [
      'a changed embedded image',
      { css: './a.css', filters: 'cssembed' },
      { 'a.css': 'a{top:url(i.png)}', 'i.png': Buffer.from('oldA', 'base64') },
      { 'i.png': Buffer.from('newA', 'base64') },
    ],
    [
      "a changed program's script",
      { js: './a.js', filters: [program(['tool.cjs'])] },
      { 'a.js': '', 'tool.cjs': 'console.log("old()")' },
      { 'tool.cjs': 'console.log("a.new()")' },
    ],
    [
      'a changed option',
      { js: './a.ts' },
      { 'a.ts': 'log(old)' },
      {
        'assetry.config.json': {
          bundles: {
            app: { js: './a.ts', filters: [{ name: 'typescript', options: { define: { old: '"new"' } } }] },
          },
        },
      },
    ],
    [
      "the project's own version of an engine",
      { js: './s/a.coffee' },
      { 's/a.coffee': 'log "old"' },
      coffeeEngine('new'),
    ],
  ])('%s, whatever the times say', async (_title, app, files, change) => {
    const root = projectWith(files, app);
    const settle = (names) => {
      for (const name of Object.keys(names)) utimesSync(join(root, name), 1e9, 1e9);
    };
    settle(files);
    expect(await textOf(root)).toMatch(/\bold/);
    writeFiles(root, change);
    settle(change);
    expect(await textOf(root)).toMatch(/\bnew/);
  });

  it('a change that keeps the size and time of a file which had settled', async () => {
    const root = projectWith({}, { js: './a.js' });
    for (const word of ['old', 'new']) {
      utimesSync(join(writeFiles(root, { 'a.js': `log("${word}")` }), 'a.js'), 1e9, 1e9);
      await new Promise((resolve) => setTimeout(resolve, 100));
      expect([await textOf(root), await textOf(root)]).toEqual([
        expect.stringContaining(word),
        expect.stringContaining(word),
      ]);
    }
  });

  it("a change of a user's filter, with or without a cacheKey", async () => {
    const root = projectWith({ 'a.js': '' }, { js: './a.js', filters: 'mine' });
    for (const [word, cacheKey] of [['one'], ['two'], ['three', '3'], ['four', '4']]) {
      const filters = new FilterManager();
      filters.set('mine', { name: 'mine', cacheKey, apply: () => `${word}()` });
      expect(await textOf(root, { filters })).toContain(word);
    }
  });

  it('a change of mode', async () => {
    const root = projectWith({ 'a.css': 'a { top: 0 }' }, { css: './a.css', filters: '?minify' });
    const texts = [await textOf(root), await textOf(root, { debug: true }), await textOf(root)];
    expect(texts.map((text) => text.includes('a{top:0}'))).toEqual([true, false, true]);
  });

  it('a file that was saved after a filter read it', async () => {
    const root = projectWith({ 'a.js': '', 'data.txt': 'old' }, { js: './a.js', filters: 'data' });
    const filters = new FilterManager();
    filters.set('data', {
      name: 'data',
      cacheKey: '1',
      async apply({ dependOn }) {
        const data = readFileSync(join(root, 'data.txt'), 'utf8');
        await new Promise((resolve) => setTimeout(resolve, 50));
        writeFiles(root, { 'data.txt': 'new' });
        dependOn('data.txt');
        return `log("${data}")`;
      },
    });
    expect([await textOf(root, { filters }), await textOf(root, { filters })]).toEqual([
      expect.stringContaining('old'),
      expect.stringContaining('new'),
    ]);
  });
});

it.each([
  ['a computed import', 'export {}; import("./l/" + name + "/b.js");'],
  ['an import that may fail', 'export {}; import("./l/2/b.js").catch(log);'],
  ["a classic script's import", 'import("./l/2/b.js");'],
])('a build sees a new file for %s', async (_, code) => {
  const root = projectWith({ 'a.js': code, 'l/1/b.js': 'log("old")' }, { js: './a.js' });
  await buildIn(root);
  writeFiles(root, { 'l/2/b.js': 'log("new")' });
  const { manifest, read, warnings } = await buildIn(root);
  expect(
    Object.keys(manifest.files)
      .map((file) => read(file))
      .join(),
  ).toContain('log("new")');
  expect(warnings).toEqual([]);
});

describe('a build with the cache', () => {
  const COUNTED = {
    js: './*.js',
    filters: [program(['-e', 'fs.appendFileSync("runs", "x"); process.stdin.pipe(process.stdout)'])],
  };
  const runsIn = (root) => statSync(join(root, 'runs')).size;

  it('runs no filter and writes nothing where nothing changed, and else only for what did', async () => {
    const root = projectWith({ 'a.js': 'a()', 'b.js': 'b()' }, COUNTED);
    await build(root);
    const { files } = await build(root);
    expect([runsIn(root), files.some(({ written }) => written)]).toEqual([2, false]);
    writeFiles(root, { 'b.js': 'c()' });
    expect(await textOf(root)).toMatch(/a\(\)[\s\S]*c\(\)/);
    expect(runsIn(root)).toBe(3);
  });

  it('repeats the warnings', async () => {
    const root = projectWith({ 'a.scss': '@warn "careful"; a{top:0}' }, { css: './a.scss' });
    await build(root);
    expect((await build(root)).warnings).toEqual([expect.stringContaining('careful')]);
  });

  it('restores an output that was changed or removed', async () => {
    const root = projectWith({ 'a.js': 'a()' }, { js: './a.js' });
    const { js, outDir } = await buildIn(root);
    writeFiles(outDir, { [js[0].file]: 'other()' });
    expect((await buildIn(root)).js).toEqual(js);
    rmSync(outDir, { recursive: true });
    expect((await buildIn(root)).js).toEqual(js);
  });

  it('removes the temporary files that a killed build left in the cache', async () => {
    const { pid: ended } = spawnSync(process.execPath, ['--version']);
    const [abandoned, inUse] = [ended, process.ppid].map((pid) => `.assetry-${pid}-a.tmp`);
    const root = projectWith({ 'a.css': 'a{top:1px}' }, { css: './a.css' });
    const folder = join(root, '.assetry-cache');
    writeFiles(folder, { [abandoned]: 'half', [inUse]: 'half' });
    await buildIn(root);
    expect(readdirSync(folder).filter((name) => name.endsWith('.tmp'))).toEqual([inUse]);
  });

  it('goes on where the cache is damaged or cannot be written', async () => {
    const root = projectWith({ 'a.scss': 'a{top:1px}' }, { css: './a.scss' });
    const [text, folder] = [await textOf(root), join(root, '.assetry-cache')];
    for (const name of readdirSync(folder))
      writeFiles(folder, { [name]: readFileSync(join(folder, name), 'utf8').replaceAll('1px', '2px') });
    rmSync(join(root, 'public'), { recursive: true });
    expect(await textOf(root)).toBe(text);
    rmSync(folder, { recursive: true });
    expect(await textOf(writeFiles(root, { '.assetry-cache': 'a file' }))).toBe(text);
  });
});
