import { describe, expect, it } from 'vitest';
import { under } from '../helpers/files.js';
import { npmPackage, project, snapshot, umd } from '../helpers/npm-packages.js';
import { startRegistry } from '../helpers/npm-registry.js';

const plugin = (manifest, needs) =>
  npmPackage('plugin@1.0.0', manifest, { 'dist/plugin.js': umd('plugin', needs) });
const products = async (site) => [
  ...new Set(
    (await site.json('list')).map(({ vendor, product, version }) => `${vendor}/${product}@${version}`),
  ),
];

/** A project with packages in node_modules, and a registry that has only `published`. */
async function projectWith(installed, ...published) {
  const registry = await startRegistry(...published);
  const files = installed.map((content) =>
    under(`node_modules/${JSON.parse(content['package.json']).name}`, content),
  );
  return Object.assign(project({ files: Object.assign({}, ...files), env: registry.env }), { registry });
}

describe("a classic script's dependencies", () => {
  it('are those that its wrapper names and its package declares, optional peers apart', async () => {
    const manifest = {
      dependencies: { '@acme/core': '^2.1.0', bundled: '^1.0.0' },
      peerDependencies: { host: '>=1 <3', extra: '*' },
      peerDependenciesMeta: { extra: { optional: true } },
    };
    const published = [
      '@acme/core@2.3.0',
      '@acme/core@3.0.0',
      'host@2.0.0',
      'bundled@1.0.0',
      'extra@1.0.0',
    ].map((spec) => npmPackage(spec));
    const site = await projectWith(
      [],
      plugin(manifest, ['exports', '@acme/core/sub', 'host', 'extra', 'stray']),
      ...published,
    );
    expect((await site.ok('add', 'plugin')).stderr).toContain('names stray');
    expect(site.read('npm/plugin/etc/plugin-1.json.dist').requires).toEqual({
      js: ['acme/core@2', 'npm/host@>=1 <3'],
    });
    expect(await products(site)).toEqual(['acme/core@2.3.0', 'npm/host@2.0.0', 'npm/plugin@1.0.0']);
    await site.ok('validate', '--strict');
  });

  it('are not added where a release that fits is there, under whatever product', async () => {
    const site = await projectWith([]);
    await site.add(npmPackage('host@1.2.0'), '--as', 'ours/host');
    await site.add(plugin({ peerDependencies: { host: '~1.2.0' } }, ['host']));
    expect(site.read('npm/plugin/etc/plugin-1.json.dist').requires).toEqual({ js: ['ours/host@1.2'] });
    expect(site.registry.requests).toEqual([]);
  });

  it('come from beside a folder, with no network', async () => {
    const site = await projectWith([
      plugin({ dependencies: { host: '1.0.0' } }, ['host']),
      npmPackage('host@1.0.0'),
    ]);
    await site.ok('add', './node_modules/plugin');
    expect(await products(site)).toEqual(['npm/host@1.0.0', 'npm/plugin@1.0.0']);
    expect(site.registry.requests).toEqual([]);
  });

  it('are found in a wrapper that brings its own define, and in a second wrapper', async () => {
    const own =
      '(function (define) { define(["a"], function () {}); })(typeof define === "function" ? define : function (_, make) { make(); });';
    const long = umd('x').replace('return {}', `${'call(1);'.repeat(6000)} return {}`);
    const files = { 'dist/plugin.js': `${long}${own}${umd('y', ['b'])}` };
    const site = await projectWith([
      npmPackage('plugin@1.0.0', { dependencies: { a: '1', b: '1' } }, files),
      npmPackage('a@1.0.0'),
      npmPackage('b@1.0.0'),
    ]);
    await site.ok('add', 'node_modules/plugin');
    expect(site.read('npm/plugin/etc/plugin-1.json.dist').requires).toEqual({ js: ['npm/a@1', 'npm/b@1'] });
  });

  it('are never fetched from a repository or a path', async () => {
    const site = await projectWith([]);
    const { stderr } = await site.add(
      plugin({ dependencies: { a: 'someone/a', b: 'file:../b' } }, ['a', 'b']),
    );
    expect(stderr).toMatch(/needs a@someone\/a.*\n.*needs b@file:/);
    expect(site.registry.requests).toEqual([]);
  });

  it('fail the whole command when one cannot be had', async () => {
    const site = await projectWith([plugin({ dependencies: { gone: '^1' } }, ['gone'])]);
    await site.refuses(['add', './node_modules/plugin'], /gone@\^1 is not on the registry/);
  });
});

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
    const old = npmPackage('old@1.0.0', {}, { 'index.js': 'module.exports = 1;' });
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
