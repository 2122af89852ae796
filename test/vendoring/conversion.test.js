import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { init, parse } from 'es-module-lexer';
import { beforeAll, describe, expect, it } from 'vitest';
import { folderWith } from '../helpers/files.js';
import { npmPackage, project, snapshot, umd } from '../helpers/npm-packages.js';
import { projectWith } from './projects.js';

const lib = (files, manifest = {}, version = '1.0.0') => npmPackage(`lib@${version}`, manifest, files);
const descriptorOf = (site, name = 'lib') => site.read(`npm/${name}/etc/${name}-1.json.dist`);
const textOf = (site, filepath) => readFileSync(join(site.base, filepath), 'utf8');
const exportsOf = (site, filepath) => parse(textOf(site, filepath))[1].map(({ n }) => n);
const withoutEsbuild = () =>
  project({ files: { 'node_modules/esbuild/index.js': 'throw new Error("gone");' } });

beforeAll(() => init);

describe('a CommonJS package', () => {
  const chooser = {
    'index.js': `if (process.env.NODE_ENV === 'production') module.exports = require('./fast');
      else module.exports = require('./checked');`,
    'fast.js': 'module.exports = { size: 1, run() {} }; process.exit(3);',
    'checked.js': 'exports.debug = require("fs");',
  };

  it('gives the same module in any folder, records its sources, and stays off a CDN', async () => {
    const [site, other] = [project(), project()];
    const { stderr } = await site.add(lib(chooser));
    expect(stderr).toContain("uses Node's process");
    await other.add(lib(chooser));
    expect(snapshot(other.base)).toEqual(snapshot(site.base));

    const { filepath, 'x-assetry': notes } = descriptorOf(site);
    expect(exportsOf(site, filepath).sort()).toEqual(['default', 'module.exports', 'run', 'size']);
    expect(notes.made[filepath]).toEqual({
      by: expect.stringMatching(/^esbuild@\d/),
      from: ['fast.js', 'index.js'],
    });
    expect((await site.ok('cdn', 'npm/lib', '--provider', 'unpkg')).stderr).toMatch(
      /stays local, since .* was made/,
    );
    expect((await site.add(lib(chooser))).stderr).toContain('nothing was changed');
    expect(snapshot(site.base)).toEqual(snapshot(other.base));
  });

  it('leaves what it requires a package of its own, with the names that modules import from it', async () => {
    const site = await projectWith([
      lib({ 'index.js': 'module.exports = require("tools");' }, { dependencies: { tools: '^1' } }),
      npmPackage('tools@1.0.0', {}, { 'index.js': 'module.exports = (() => ({ a: 1, b: 2 }))();' }),
      npmPackage(
        'app@1.0.0',
        { dependencies: { tools: '^1' } },
        { 'index.js': 'import { a } from "tools"; import * as all from "tools"; export default all.b + a;' },
      ),
    ]);
    await site.ok('add', './node_modules/lib');
    expect(descriptorOf(site).requires).toEqual({ modules: ['npm/tools@1'] });
    expect((await site.ok('licenses')).stdout).toContain('tools');
    await site.ok('add', './node_modules/app');
    expect(exportsOf(site, descriptorOf(site, 'tools').filepath)).toEqual(expect.arrayContaining(['a', 'b']));
    expect(site.files('npm/tools/assets')).toHaveLength(1);
  });

  it.each([
    ['module.exports = require("node:fs");', /index.js needs "node:fs", which is part of Node/],
    ['module.exports = require("stranger");', /needs "stranger", which its package.json does not declare/],
    ['module.exports = require("./gone");', /esbuild refuses index.js:1: Could not resolve ".\/gone"/],
  ])('is refused where it cannot start: %s', (code, message) =>
    project().refuses(['add', folderWith(lib({ 'index.js': code }))], message),
  );

  it('is refused although it exports its package.json', () => {
    const exports = { '.': './index.js', './package.json': './package.json' };
    return project().refuses(
      ['add', folderWith(lib({ 'index.js': 'require("fs");' }, { exports }))],
      /part of Node/,
    );
  });

  it('takes in no file from outside the package', () => {
    const secret = JSON.stringify(join(folderWith({ 'secret.json': '1' }), 'secret.json'));
    const folder = folderWith(lib({ 'index.js': `module.exports = require(${secret});` }));
    return project().refuses(['add', folder], /leads out of the package/);
  });

  it('warns of what only a call needs, and not of what is caught or replaced for browsers', async () => {
    const code = `exports.read = () => require('fs'); try { require('os'); } catch {} require('net');
      exports.load = (name) => require(name); require('./look.css');`;
    const { stderr } = await project().add(
      lib({ 'index.js': code, 'look.css': 'a{}' }, { browser: { net: false } }),
    );
    expect(stderr.match(/needs "\w+"/g)).toEqual(['needs "fs"']);
    expect(stderr).toContain('index.js calls require() with a computed name');
  });

  it('warns where packages require each other', async () => {
    const requiring = (name, other) =>
      npmPackage(
        `${name}@1.0.0`,
        { dependencies: { [other]: '1' } },
        { 'index.js': `exports.other = require('${other}');` },
      );
    const site = await projectWith([requiring('hen', 'egg'), requiring('egg', 'hen')]);
    expect((await site.ok('add', './node_modules/hen')).stderr).toMatch(/hen@1.0.0: .* requires it in turn/);
  });

  it('gives the install line without esbuild', async () => {
    const files = { 'index.js': 'exports.a = 1;' };
    const line = /Converting lib@1.0.0 .* npm install --save-dev esbuild/;
    await withoutEsbuild().refuses(['add', folderWith(lib(files))], line);
    const themed = npmPackage('highlight.js@11.0.0', {}, { ...files, 'styles/default.css': 'a{}' });
    await withoutEsbuild().refuses(['add', folderWith(themed)], /npm install --save-dev esbuild/);
    expect((await withoutEsbuild().add(lib({ ...files, 'lib.css': 'a{}' }))).stderr).toMatch(line);
  });

  it('is the one copy for all packages of a command, and warns where its classic script was there first', async () => {
    const peer = { peerDependencies: { host: '^1' } };
    const packages = [
      npmPackage('host@1.0.0', {}, { 'index.js': umd('host') }),
      npmPackage('plugin@1.0.0', peer, { 'index.js': umd('plugin', ['host']) }),
      npmPackage('app@1.0.0', peer, { 'index.js': 'import "host";' }),
    ];
    const specs = ['host', 'plugin', 'app'].map((name) => `./node_modules/${name}`);
    const { releases } = await (await projectWith(packages)).json('add', ...specs);
    expect(releases.flatMap(({ bundle }) => bundle.js)).toEqual([
      'npm/host@1:module',
      'npm/plugin@1:module',
      'npm/app@1',
    ]);

    const site = await projectWith(packages);
    await site.ok('add', specs[0]);
    expect((await site.ok('add', specs[2])).stderr).toContain('would be a second copy');
  });

  it('is imported by a package whose classic script wants it as an optional global', async () => {
    const manifest = { peerDependencies: { host: '^1' }, peerDependenciesMeta: { host: { optional: true } } };
    const site = project();
    await site.add(npmPackage('host@1.0.0', {}, { 'index.js': 'exports.a = 1;' }));
    const { releases } = await site.json(
      'add',
      folderWith(lib({ 'index.js': umd('lib', ['host']) }, manifest)),
    );
    expect(releases[0].bundle).toEqual({ js: ['npm/lib@1:module'] });
  });

  it('leaves the name to a classic script, and is preferred where that lacks a global', async () => {
    const files = { 'umd/lib.js': umd('lib', ['host']), 'm.js': 'import "host"; export {};' };
    const site = await projectWith([
      lib(files, { module: 'm.js', peerDependencies: { host: '^1' } }),
      npmPackage('host@1.0.0', {}, { 'index.js': 'exports.a = 1;' }),
    ]);
    for (const changed of [true, false]) {
      const result = await site.json('add', './node_modules/lib');
      expect(result).toMatchObject({ changed, warnings: [] });
      expect(result.releases.at(-1).bundle).toEqual({ js: ['npm/lib@1:module'] });
    }
    expect(await site.picks()).toMatchObject({ 'js npm/lib@1.0.0': 'umd/lib.js' });
  });
});

describe('a subpath', () => {
  it('joins those named before, in the release that is installed, also of a scoped package', async () => {
    const files = { 'a.js': 'exports.a = 1;', 'deep/b.js': 'exports.b = 1;', 'deep/b.css': 'b{}' };
    const site = await projectWith(
      [],
      ...['1.0.0', '2.0.0'].map((version) => npmPackage(`@acme/lib@${version}`, {}, files)),
    );
    await site.ok('add', '@acme/lib@1/a');
    const { releases } = await site.json('add', '@acme/lib/deep/b', '@acme/lib/deep/b.css');
    expect(releases[0].bundle).toEqual({ css: ['acme/lib@1'], imports: ['acme/lib@1'] });
    expect(Object.keys(site.read('acme/lib/etc/lib-1.json.dist').imports)).toEqual([
      '@acme/lib/a',
      '@acme/lib/deep/b',
    ]);
  });

  it('is refused where the package has none such, with a word on repositories where it looks like one', async () => {
    const site = await projectWith([], lib({ 'core.js': 'export {};' }));
    await site.refuses(
      ['add', 'lib/cor.js'],
      /no subpath "cor.js". Did you mean "core.js"[\s\S]*git repository, build it yourself/,
    );
  });

  it('need not be named where a package has only subpaths', async () => {
    const site = project();
    await site.add(
      lib({ 'a.js': 'export {};', 'b.js': 'export {};' }, { exports: { './a': './a.js', './b': './b.js' } }),
    );
    expect(Object.keys(descriptorOf(site).imports)).toEqual(['lib/a', 'lib/b']);
  });
});

describe('--bundle and --no-maps', () => {
  const parts = Array.from({ length: 31 }, (_, index) => `part${index}`);
  const heavy = (version) =>
    lib(
      {
        'index.js': parts.map((name) => `export * from "./${name}.js";`).join(''),
        ...Object.fromEntries(parts.map((name) => [`${name}.js`, `export const ${name} = {};`])),
        'lib.css': 'a{}\n/*# sourceMappingURL=lib.css.map */\n',
        'lib.css.map': '{}',
      },
      { exports: { '.': './index.js', './*': './*.js' } },
      version,
    );

  it('replace what was there, keep what other packages import, and last through an update', async () => {
    const app = npmPackage(
      'app@1.0.0',
      { dependencies: { lib: '^1' } },
      { 'index.js': 'import "lib/part2";' },
    );
    const site = await projectWith([heavy('1.0.0'), app], heavy('1.1.0'));
    expect((await site.ok('add', './node_modules/lib')).stderr).toMatch(
      /loads 32 files. Add it with --bundle/,
    );
    await site.ok('add', './node_modules/app');
    await site.ok('cdn', 'npm/lib', '--provider', 'jsdelivr');
    const { stderr } = await site.ok('add', './node_modules/lib', '--bundle', '--no-maps');
    expect(stderr).toContain('npm/lib@1.0.0 is local again');
    expect(site.files('npm/lib/assets/1.0.0').filter((path) => !path.startsWith('assetry-made/'))).toEqual([
      'lib.css',
    ]);
    expect(textOf(site, 'npm/lib/assets/1.0.0/lib.css')).toBe(heavy('1.0.0')['lib.css']);

    await site.ok('update', 'npm/lib');
    expect(site.files('npm/lib/assets/1.1.0')).toHaveLength(4);
    expect(Object.keys(site.read('npm/lib/etc/lib-1.js.json.dist').imports)).toEqual(['lib', 'lib/part2']);
    expect(textOf(site, 'npm/lib/assets/1.1.0/lib.css')).toBe('a{}\n');
    await site.ok('validate', '--strict');
  });

  it.each([
    ['a string', 'window.lib=function(u){return"\\n//# sourceMappingURL="+u};'],
    ['a longer comment', 'window.lib = 1;\n/*\n//@ sourceMappingURL=lib.map\n*/\n'],
  ])('do not cut a script at a sourceMappingURL inside %s', async (_, code) => {
    const site = project();
    await site.add(lib({ 'dist/lib.js': code }), '--no-maps');
    expect(textOf(site, 'npm/lib/assets/1.0.0/dist/lib.js')).toBe(code);
  });

  it('gives the install line without esbuild', () =>
    withoutEsbuild().refuses(
      ['add', folderWith(heavy('1.0.0')), '--bundle'],
      /npm install --save-dev esbuild/,
    ));
});
