import { describe, expect, it } from 'vitest';
import { npmPackage, snapshot, umd } from '../helpers/npm-packages.js';
import { projectWith } from './projects.js';

describe('a module', () => {
  const at = (path, product = 'app') => `npm/${product}/assets/1.0.0/${path}`;
  const app = (manifest, files) => npmPackage('app@1.0.0', manifest, files);

  it('maps its exports for browsers, and copies what they import', async () => {
    const manifest = {
      exports: {
        '.': {
          types: './x.d.ts',
          node: './node.js',
          require: './x.cjs',
          browser: { import: './web.js' },
          default: './node.js',
        },
        './hooks': { import: './hooks.js' },
        './icons/*': './icons/*.js',
        './server': './node.js',
        './peer': './peer.js',
        './package.json': './package.json',
      },
      imports: { '#env': { browser: './env.js' } },
      peerDependencies: { extra: '*' },
      peerDependenciesMeta: { extra: { optional: true } },
    };
    const files = {
      'web.js':
        'import "./parts/a.js"; import "#env"; import("./lazy.js"); export default new URL("./x.wasm", import.meta.url); // import "./unused.js"',
      'parts/a.js': 'export * from "../web.js";',
      'hooks.js': 'export * from "app";',
      'node.js': 'import "node:fs";',
      'peer.js': 'import "extra";',
      ...Object.fromEntries(
        ['icons/up.js', 'env.js', 'lazy.js', 'unused.js', 'x.wasm'].map((path) => [path, 'export {};']),
      ),
    };
    const site = await projectWith([app(manifest, files)]);
    await site.ok('add', './node_modules/app');
    const found = site.read('npm/app/etc/app-1.json.dist');
    expect(found.type).toBe('module');
    expect(found.imports).toEqual({
      app: at('web.js'),
      '#env': at('env.js'),
      'app/hooks': at('hooks.js'),
      'app/icons/up': at('icons/up.js'),
    });
    expect(Object.keys(found.files)).toEqual(
      ['env.js', 'hooks.js', 'icons/up.js', 'lazy.js', 'parts/a.js', 'x.wasm'].map((path) => at(path)),
    );
  });

  it('adds the packages that it imports as modules, also in a circle, with the subpaths that it uses', async () => {
    const site = await projectWith([
      app(
        { main: 'index.js', dependencies: { both: '^1', tools: '^1' } },
        { 'index.js': 'import "both"; import "tools/deep/x.js";' },
      ),
      npmPackage(
        'both@1.0.0',
        { module: 'm.js', peerDependencies: { app: '^1' } },
        { 'm.js': 'import "app";', 'dist/both.js': umd('both') },
      ),
      npmPackage(
        'tools@1.0.0',
        { main: 'index.js' },
        { 'index.js': 'export {};', 'deep/x.js': 'export {};' },
      ),
    ]);
    await site.ok('add', './node_modules/app');
    expect(site.read('npm/app/etc/app-1.json.dist').requires).toEqual({
      modules: ['npm/both@1:module', 'npm/tools@1'],
    });
    expect(site.read('npm/tools/etc/tools-1.json.dist').imports['tools/deep/x.js']).toBe(
      at('deep/x.js', 'tools'),
    );
    expect(site.files('npm/both/assets')).toEqual(['1.0.0/m.js']);
    await site.ok('validate', '--strict');
    const before = snapshot(site.base);
    await site.ok('add', './node_modules/app');
    expect(snapshot(site.base)).toEqual(before);
  });

  it('imports from a package that has only subpaths, also once that has a newer release', async () => {
    const helpers = (version) =>
      npmPackage(
        `helpers@${version}`,
        { exports: { './a': './a.js', './b': './b.js' } },
        { 'a.js': 'export {};', 'b.js': 'export {};' },
      );
    const site = await projectWith(
      [app({ dependencies: { helpers: '^1' } }, { 'index.js': 'import "helpers/b";' }), helpers('1.0.0')],
      helpers('1.1.0'),
    );
    await site.ok('add', './node_modules/app');
    await site.ok('update');
    expect(site.read('npm/helpers/etc/helpers-1.json.dist').imports).toEqual({
      'helpers/b': 'npm/helpers/assets/1.1.0/b.js',
    });
  });

  it('gives a release that is installed as a classic script its module, rather than adding another', async () => {
    const both = (version) =>
      npmPackage(
        `both@${version}`,
        { module: 'm.js' },
        { 'm.js': 'export {};', 'dist/both.js': umd('both') },
      );
    const site = await projectWith([], both('1.0.0'), both('1.1.0'));
    await site.add(both('1.0.0'));
    await site.add(app({ dependencies: { both: '^1' } }, { 'index.js': 'import "both";' }));
    expect(Object.keys(await site.picks())).toEqual([
      'js npm/app@1.0.0',
      'js npm/both@1.0.0',
      'js npm/both@1.0.0:module',
    ]);
  });

  it.each([
    ['reads process.env', 'export default process.env.NODE_ENV;'],
    ['leaves out an extension', 'import "./part";'],
    ['imports CommonJS', 'import "./common.js";'],
    ['imports a package without a module', 'import "old";'],
  ])('gives way to a build for browsers where it %s', async (_, code) => {
    const files = {
      'index.js': code,
      'part.js': 'export {};',
      'common.js': 'exports.a = 1;',
      'dist/app.esm-browser.js': 'export {};',
    };
    const site = await projectWith([
      app({ exports: './index.js', dependencies: { old: '1' } }, files),
      npmPackage('old@1.0.0'),
    ]);
    await site.ok('add', './node_modules/app');
    expect(await site.picks()).toEqual({ 'js npm/app@1.0.0': 'dist/app.esm-browser.js' });
  });

  it('is refused where no build can load, and loses only the subpath where that is all', async () => {
    const old = npmPackage('old@1.0.0', {}, { 'index.js': 'module.exports = require("fs");' });
    const files = { 'a.js': 'import "old";', 'b.js': 'export {};' };
    const broken = await projectWith([app({ exports: './a.js', dependencies: { old: '1' } }, files), old]);
    await broken.refuses(['add', './node_modules/app'], /a.js imports old, which has no module build/);
    const site = await projectWith([
      app({ exports: { '.': './b.js', './a': './a.js' }, dependencies: { old: '1' } }, files),
      old,
    ]);
    await site.ok('add', './node_modules/app');
    expect(site.read('npm/app/etc/app-1.json.dist').imports).toEqual({ app: at('b.js') });
  });

  it('maps a file of an open pattern only when it is included', async () => {
    const files = {
      'index.js': 'export {};',
      'examples/a.js': 'import "./b.js";',
      'examples/b.js': 'export {};',
      'examples/c.js': 'export {};',
    };
    const site = await projectWith([
      app({ exports: { '.': './index.js', './addons/*': './examples/*' } }, files),
    ]);
    await site.ok('add', './node_modules/app', '--include', 'examples/a.js');
    expect(Object.keys(site.read('npm/app/etc/app-1.json.dist').imports)).toEqual(['app', 'app/addons/a.js']);
    expect(site.files('npm/app/assets/1.0.0')).toEqual(['examples/a.js', 'examples/b.js', 'index.js']);
  });
});
