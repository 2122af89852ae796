import { describe, expect, it } from 'vitest';
import { npmPackage, umd } from '../helpers/npm-packages.js';
import { projectWith } from './projects.js';

const plugin = (manifest, needs) =>
  npmPackage('plugin@1.0.0', manifest, { 'dist/plugin.js': umd('plugin', needs) });
const products = async (site) => [
  ...new Set(
    (await site.json('list')).map(({ vendor, product, version }) => `${vendor}/${product}@${version}`),
  ),
];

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
    expect((await site.ok('add', 'plugin')).stderr).toContain('refers to stray');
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

  it.each([
    '(function (h) { h.a = 1; })(\r\n  host\r\n);',
    'host\n  .extend({});',
    'var own = host\nown.a = 1;',
    'class Own extends host {}',
  ])('include the one whose global it reads in %j', async (code) => {
    const site = await projectWith([
      npmPackage('host@1.0.0'),
      npmPackage('plugin@1.0.0', { dependencies: { host: '^1' } }, { 'dist/plugin.js': code }),
    ]);
    await site.ok('add', './node_modules/plugin');
    expect(site.read('npm/plugin/etc/plugin-1.json.dist').requires).toEqual({ js: ['npm/host@1'] });
  });

  it('fail the whole command when one cannot be had', async () => {
    const site = await projectWith([plugin({ dependencies: { gone: '^1' } }, ['gone'])]);
    await site.refuses(['add', './node_modules/plugin'], /gone@\^1 is not on the registry/);
  });
});

describe('a version that does not fit', () => {
  const script = (manifest, code) => npmPackage('plugin@1.0.0', manifest, { 'dist/plugin.js': code });
  const warningsOf = async (site, ...names) =>
    (await site.json('add', ...names.map((name) => `./node_modules/${name}`))).warnings;

  it('is named for a peer, whether the command names it or it is installed', async () => {
    const site = await projectWith([
      npmPackage('host@7.0.0'),
      plugin({ peerDependencies: { host: '~6.1' } }),
    ]);
    const warning =
      'plugin@1.0.0: it needs host@~6.1, so host@7.0.0 does not fit. On pages that load it, use the bundle that this command prints: assetry add "host@~6.1"';
    expect(await warningsOf(site, 'host', 'plugin')).toEqual([warning]);
    expect(await warningsOf(site, 'plugin')).toEqual([warning]);
  });

  it("is named beside the one that came instead, for a core whose global is its scope's name", async () => {
    const site = await projectWith([
      npmPackage('@big-top/core@7.0.0'),
      script({ peerDependencies: { '@big-top/core': '^6' } }, 'BigTop.Plugin = BigTop.make();'),
    ]);
    await site.add(npmPackage('@big-top/core@6.1.0'));
    expect(await warningsOf(site, '@big-top/core', 'plugin')).toEqual([
      expect.stringMatching(/core@7\.0\.0 does not fit.*assetry add @big-top\/core@6\.1\.0$/),
    ]);
    expect(site.read('npm/plugin/etc/plugin-1.json.dist').requires).toEqual({ js: ['big-top/core@6'] });
    expect(await warningsOf(site, 'plugin')).toEqual([]);
  });

  it('is not jQuery 4 where only a comment or a string names what that has removed', async () => {
    const code = '// No longer calls $.trim(text).\njQuery.fn.a = () => "use $.isArray(b)";';
    const site = await projectWith([
      npmPackage('jquery@4.0.0'),
      script({ peerDependencies: { jquery: '>=1' } }, code),
    ]);
    expect(await warningsOf(site, 'jquery', 'plugin')).toEqual([]);
  });

  it.each([
    ['in a wrapper', umd('plugin', ['jquery']).replace('return {}', 'return jquery_default().now()')],
    ['as a global', 'jQuery.fn.a = function (b) { return jQuery.trim(b); };'],
  ])('is jQuery 4 for an old plugin that does not declare it, and uses it %s', async (_, code) => {
    const site = await projectWith([npmPackage('jquery@4.0.0'), script({}, code)]);
    expect(await warningsOf(site, 'plugin')).toEqual([expect.stringContaining('dd jquery@3 and load it')]);
    expect(await warningsOf(site, 'jquery', 'plugin')).toEqual([
      expect.stringMatching(/jQuery 4 has removed, so jquery@4\.0\.0 does not fit.*assetry add jquery@3$/),
    ]);
  });
});
