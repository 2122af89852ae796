import { createHash } from 'node:crypto';
import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Site } from 'assetry';
import { build } from 'assetry/pipeline';
import { describe, expect, it } from 'vitest';
import {
  buildIn,
  built,
  failureOf,
  linkPackages,
  projectWith,
  runScripts,
  snapshotOf,
} from '../helpers/building.js';
import { folderWith, integrityOf, under, writeFiles } from '../helpers/files.js';

const FILES = {
  'styles/a.scss': '@use "b";\na { content: "é"; background: url(../img/logo.png) }',
  'styles/_b.scss': '/*! © */\nb { top: 0 }',
  'styles/c.css': '@import "parts/d.css";',
  'styles/parts/d.css': 'd::after { content: "ü" }\n',
  'styles/e.less': '@import "parts/f";',
  'styles/parts/f.less': 'f::after { content: "à" }\n',
  'scripts/a.js': 'log.push(`é\n`);\n',
  'scripts/b.ts': 'log.push("ö" as string);\n',
  'scripts/m.ts': 'import { word } from "./lib/word";\nlog.push(word);\n',
  'scripts/lib/word.ts': 'export const word = "ñ";\n',
};
const IMAGE = { 'img/logo.png': 'PNG' };
const APP = { css: './styles/*.*', js: './scripts/*.*', filters: ['?minify'] };

describe('the output', () => {
  it('is named by its final bytes, and listed with its integrity', async () => {
    const { manifest, outDir } = await built({ ...FILES, ...IMAGE }, APP);
    expect(manifest.format).toBe(2);
    expect(
      Object.keys(manifest.files)
        .map((file) => file.replace(/-\w{12}/, ''))
        .sort(),
    ).toEqual(['app.css', 'app.css.map', 'app.js', 'app.js', 'app.js.map', 'app.js.map', 'logo.png']);
    for (const [file, integrity] of Object.entries(manifest.files)) {
      const bytes = readFileSync(join(outDir, file));
      expect(integrity).toBe(integrityOf(bytes));
      expect(file).toContain(`-${createHash('sha384').update(bytes).digest('hex').slice(0, 12)}.`);
    }
  });

  const SAVED = {
    'in a folder with spaces, accents and brackets': (text) => text,
    'with a byte-order mark': (text) => `\uFEFF${text}`,
    'with CRLF': (text) => text.replaceAll('\n', '\r\n'),
    'as UTF-16': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
    'as Windows-1252': (text) => Buffer.from(text, 'latin1'),
  };
  it.each(
    Object.keys(SAVED).flatMap((form) => [
      [form, false],
      [form, true],
    ]),
  )('is the same for sources saved %s (debug: %s)', async (form, debug) => {
    const saved = Object.fromEntries(Object.entries(FILES).map(([name, text]) => [name, SAVED[form](text)]));
    const folder = 'my sité [1] (100%) #a';
    const root = join(
      folderWith(under(folder, { ...saved, ...IMAGE, 'assetry.config.json': { bundles: { app: APP } } })),
      folder,
    );
    const [plain, other] = [
      await built({ ...FILES, ...IMAGE }, APP, { debug }),
      await buildIn(root, { debug }),
    ];
    expect(runScripts(other.js).log).toEqual(['é\n', 'ö', 'ñ']);
    expect(other.outputs.map(({ text }) => text)).toEqual(plain.outputs.map(({ text }) => text));
    expect(snapshotOf(other.outDir)).toEqual(snapshotOf(plain.outDir));
  });

  it('is the same through a link to the project, and for a config with backslashes', async () => {
    const plain = await built({ ...FILES, ...IMAGE }, APP);
    const link = join(folderWith(), 'link');
    symlinkSync(projectWith({ ...FILES, ...IMAGE }, { ...APP, css: '.\\styles\\*.*' }), link, 'junction');
    expect(snapshotOf((await buildIn(link)).outDir)).toEqual(snapshotOf(plain.outDir));
  });

  it('is the same at any depth where packages are linked in', async () => {
    const files = {
      'a.js': 'import "jquery"',
      'assetry.config.json': { bundles: { app: { js: './a.js', filters: 'minify' } } },
    };
    const roots = ['a', 'a/b/c'].map((folder) =>
      linkPackages(join(folderWith(under(folder, files)), folder), 'jquery'),
    );
    expect((await buildIn(roots[0])).manifest).toEqual((await buildIn(roots[1])).manifest);
  });

  it('reaches a page in order, with references and URLs as tags of their own', async () => {
    const bundles = { reset: { css: './base/*.css', filters: 'minify' } };
    const app = { css: ['@reset', './a.css', '/theme.css', './b.css', './a.css'] };
    const root = projectWith(
      { 'base/r.css': 'r { top: 0 }', 'a.css': 'a { top: 0 }', 'b.css': 'b { top: 0 }' },
      app,
      { bundles },
    );
    const { read } = await buildIn(root);
    const urls = Site.load(join(root, 'assetry.config.json')).page().add('app').urls('css');
    const texts = urls.map((url) => (url.startsWith('/build/') ? read(url.slice(7)).split('\n/*#')[0] : url));
    expect(texts).toEqual(['r{top:0}\na { top: 0 }', '/theme.css', 'b { top: 0 }']);
  });

  it.each([
    [['./img/**', '!./img/raw'], /"!\.\/img\/raw" excludes nothing.* "!\.\/img\/raw\/\*\*"/],
    [['!./img/raw/*', './img/**'], /"!\.\/img\/raw\/\*" excludes nothing.*Move it after/],
    [['./img/**', '!./img/raw/*', './img/raw/b.png'], null],
    [['./img/*', '!./img/raw/*', '!./img/*.psd'], null],
  ])('comes with a warning only if an exclusion in %j has failed', async (files, warning) => {
    const root = projectWith({ 'img/a.png': 'A', 'img/raw/b.png': 'B' }, null, { build: { files } });
    expect((await build(root)).warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
  });

  it('holds build.files and linked files for site.url(), under names that need no escaping', async () => {
    const files = { 'img/été #1.png': 'A', 'img/raw/b.png': 'B', 'c.png': 'C', 'a.css': 'a{top:url(c.png)}' };
    const root = projectWith(files, null, {
      build: { files: ['./img/**', '!img/raw/**'] },
      bundles: { '../my app': { css: './a.css' } },
    });
    const { manifest } = await buildIn(root);
    const site = Site.load(join(root, 'assetry.config.json'));
    expect([site.url('./img/été #1.png'), site.url('./c.png')]).toEqual([
      expect.stringMatching(/^\/build\/ete-1-\w{12}\.png$/),
      expect.stringMatching(/^\/build\/c-/),
    ]);
    expect(
      Object.keys(manifest.files)
        .map((file) => file.replace(/-\w{12}/, ''))
        .sort(),
    ).toEqual(['c.png', 'ete-1.png', 'my-app.css', 'my-app.css.map']);
  });

  it.each([
    ['js', 'a.js', ''],
    ['js', 'a.ts', 'export type A = 1;'],
    ['css', 'a.css', ''],
    ['css', 'a.scss', '$a: 1;'],
    ['css', 'a.less', ''],
    ['css', 'a.styl', ''],
  ])('can be empty: %s from %s', async (kind, name, text) => {
    const { outputs } = await built({ [name]: text }, { [kind]: `./${name}`, filters: 'minify' });
    expect(outputs.map((output) => output.text)).toEqual([
      expect.stringMatching(/^.{2}# sourceMappingURL=.*\n$/),
    ]);
  });

  it('is never a source of the next build', async () => {
    const root = projectWith(
      { 'a.js': 'log.push(1)', 'types.d.ts': 'export const a: 1;' },
      { js: './**/*.{js,ts}' },
    );
    await build(root);
    expect(runScripts((await buildIn(root)).js).log).toEqual([1]);
  });

  it('can come from a config that is an object', async () => {
    const root = folderWith({ 'a.js': 'a()' });
    const { files } = await build({ build: { outDir: 'out' }, bundles: { a: { js: './a.js' } } }, { root });
    expect(files.map(({ file }) => existsSync(join(root, 'out', file)))).toEqual([true, true]);
  });
});

describe('a mistake in the config', () => {
  it.each([
    [
      { js: ['./a.js', './gone/*.js'] },
      'ERR_ASSET_NOT_FOUND',
      /json:6:9: "\.\/gone\/\*\.js" matches no file/,
    ],
    [{ js: ['./b.js'] }, 'ERR_ASSET_NOT_FOUND', /json:5:9: "\.\/b\.js" does not exist/],
    [{ js: ['./a.css'] }, 'ERR_INVALID_SOURCE', /json:5:9: .*a\.css is a stylesheet, not a script/],
    [{ js: './a.js', filters: ['?minfy'] }, 'ERR_UNKNOWN_FILTER', /json:6:9: .*Did you mean "minify"/],
    [{ js: './a.js', filters: [{ name: 'command' }] }, 'ERR_INVALID_FILTER', /json:6:9: .*needs a program/],
    [{ js: '@app' }, 'ERR_DEPENDENCY_CYCLE', /json:4:7: .*@app → @app/],
  ])('%j is named with its line', async (app, code, message) => {
    const root = projectWith({ 'a.js': '', 'a.css': '' }, app);
    const error = await failureOf(build(root, { debug: true }));
    expect(error.code).toBe(code);
    expect(error.message).toMatch(message);
    expect(existsSync(join(root, 'public'))).toBe(false);
  });
});

describe('earlier outputs', () => {
  it('stay after a failed build, which names every bundle that failed', async () => {
    const root = projectWith({ 'a.js': 'a()', 'a.css': 'a{}' }, { js: './a.js', css: './a.css' });
    const before = snapshotOf((await buildIn(root)).outDir);
    writeFiles(root, { 'a.js': 'a(', 'a.css': 'a{' });
    expect((await failureOf(build(root, { prune: true }))).message).toMatch(/a\.js:1:3: .*\n.*a\.css:1:2: /s);
    expect(snapshotOf(join(root, 'public/build'))).toEqual(before);
  });

  it('are not touched by a build with many errors, which says how many it left out', async () => {
    const names = Array.from({ length: 23 }, (_, index) => `b${index}`);
    const bundles = Object.fromEntries(names.map((name) => [name, { css: `./${name}.css` }]));
    const root = projectWith({}, null, { bundles });
    expect((await failureOf(build(root))).message.split('\n').slice(19)).toEqual([
      expect.stringContaining('b19.css'),
      'And 3 more.',
    ]);
    expect(existsSync(join(root, 'public/build/manifest.json'))).toBe(false);
  });

  it('stay until they are pruned, which spares what a person put there', async () => {
    const root = projectWith({ 'a.js': 'a()' }, { js: './a.js' });
    const first = await buildIn(root);
    const own = { 'notes.txt': 'mine', 'app-0123456789ab.js': 'mine', 'sub/a.js': 'mine', '.gitkeep': '' };
    writeFiles(root, { 'a.js': 'b()', ...under('public/build', own) });
    const second = await buildIn(root);
    expect(existsSync(join(first.outDir, first.js[0].file))).toBe(true);
    const { pruned } = await buildIn(root, { prune: true });
    expect(pruned).toEqual(Object.keys(first.manifest.files));
    expect(Object.keys(snapshotOf(first.outDir)).sort()).toEqual(
      [...Object.keys({ ...own, ...second.manifest.files }), 'manifest.json'].sort(),
    );
  });

  it("do not include another config's build in a folder below, or its private maps", async () => {
    const root = projectWith(
      { 'a.js': 'a()', 'b.js': 'b()' },
      { js: './a.js' },
      { build: { sourceMaps: 'private' } },
    );
    const settings = { outDir: 'public/build/admin', url: '/build/admin', sourceMaps: 'private' };
    const admin = await build({ build: settings, bundles: { admin: { js: './b.js' } } }, { root });
    expect((await build(root, { prune: true })).pruned).toEqual([]);
    expect([join(admin.outDir, admin.files[0].file), ...admin.privateMaps].map(existsSync)).toEqual([
      true,
      true,
    ]);
  });

  it("do not include another tool's manifest, which is replaced only with force", async () => {
    const root = projectWith(
      { 'a.js': 'a()', 'public/build/manifest.json': { name: 'My app' } },
      { js: './a.js' },
    );
    expect((await failureOf(build(root))).code).toBe('ERR_WOULD_OVERWRITE');
    expect((await buildIn(root, { force: true })).js).toHaveLength(1);
    writeFiles(root, { 'public/build/manifest.json': '{ "format": 1, "fi' });
    expect((await buildIn(root)).js).toHaveLength(1);
  });
});
