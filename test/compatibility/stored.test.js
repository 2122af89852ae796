// Each site-format-N.json is a site as the commands stored it. N counts the samples, and is no format's own number.
// A sample never changes: a new stored field gets a new sample.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Site } from 'assetry';
import { ResourceServer } from 'assetry/server';
import { setupNunjucks } from 'assetry/templates';
import nunjucks from 'nunjucks';
import { describe, expect, it } from 'vitest';
import { assetry } from '../helpers/command.js';
import { folderWith, integrityOf, writeFiles } from '../helpers/files.js';
import { npmPackage, project, umd } from '../helpers/npm-packages.js';
import { startRegistry } from '../helpers/npm-registry.js';
import { elementsOf } from '../helpers/pages.js';
import { check } from '../helpers/site-check.js';

const sampleOf = (format) =>
  JSON.parse(readFileSync(join(import.meta.dirname, `site-format-${format}.json`), 'utf8'));
const sample = sampleOf(1);
const restore = () =>
  folderWith(
    Object.fromEntries(
      Object.entries(sample).map(([name, content]) => [
        name,
        content.base64 ? Buffer.from(content.base64, 'base64') : content,
      ]),
    ),
  );
const outputNamed = (start) =>
  Object.keys(sample)
    .find((name) => name.startsWith(`out/${start}-`) && !name.endsWith('.map'))
    .slice(4);

describe('a site of format 1', () => {
  it('is valid', async () => {
    expect(await assetry(restore(), ['validate', '--strict'])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^4 descriptors/),
    });
  });

  it('gives its tags from the config, the descriptors, the override and the manifest, without a new build', () => {
    const root = restore();
    const site = Site.load(join(root, 'assetry.config.json'));
    expect(
      elementsOf(site.page().add('app').render()).map(({ src, integrity }) => [
        src.replace(/v=\w{12}$/, 'v=HASH'),
        integrity,
      ]),
    ).toEqual([
      ['https://cdn.example/lib@1.2.3/dist/lib.js', integrityOf('window.lib = 1;\n')],
      [`/static/build/${outputNamed('app')}`, integrityOf(sample[`out/${outputNamed('app')}`])],
      ['/old/c-1a.js', undefined],
      ['/d.js?v=4', undefined],
      ['/static/app/b.js?v=HASH', integrityOf(sample['public/b.js'])],
    ]);
    expect(site.url('./src/i.svg')).toBe(`/static/build/${outputNamed('i')}`);

    const views = new nunjucks.Environment();
    setupNunjucks(views, site);
    expect(views.renderString(sample['views/a.njk'])).toBe(`/static/build/${outputNamed('scripts')}\n`);
  });

  it('has descriptors, overrides and types that the commands still know for their own', async () => {
    const root = restore();
    for (const args of [['cdn', 'npm/lib', '--off'], ['remove', 'npm/lib', '--force'], ['types']])
      expect((await assetry(root, args)).status).toBe(0);
    expect(existsSync(join(root, 'vendor/npm/lib'))).toBe(false);
  });

  it('has a published folder that publish still knows for its own', async () => {
    const root = restore();
    rmSync(join(root, 'public/b.js'));
    const { stdout } = await assetry(root, ['publish', 'published', '--prune', '--format', 'json']);
    expect(JSON.parse(stdout)).toMatchObject({
      written: [],
      removed: ['app/b.js', 'app/b.js.br', 'app/b.js.gz'],
    });
  });
});

describe('a site whose build manifest has format 2', () => {
  const stored = sampleOf(2);
  const urlOf = (pattern) =>
    Object.keys(stored)
      .find((name) => pattern.test(name))
      .replace('out/', '/build/');

  it('gives its stylesheets, preloads, import map and policy without a new build', async () => {
    const root = folderWith(stored);
    expect((await assetry(root, ['validate', '--strict'])).status).toBe(0);
    const page = Site.load(join(root, 'assetry.config.json')).page({ nonce: 'bm9uY2U=' }).add('app');
    const { head, footer } = page.toJSON();
    expect([...head, ...footer].flatMap(({ attributes: { src, href } }) => src ?? href ?? []).sort()).toEqual(
      [
        ...[/app-.*css/, /app-.*js/, /base-/, /chunk-/].map(urlOf),
        ...['index', 'part'].map((name) => `/assets/npm/lib/1.2.3/${name}.js`),
      ].sort(),
    );
    const { imports, integrity } = JSON.parse(head.find(({ text }) => text).text);
    expect(imports.lib).toBe('/assets/npm/lib/1.2.3/index.js');
    const chart = urlOf(/chart-.*js/);
    expect(integrity[chart]).toBe(integrityOf(stored[chart.replace('/build/', 'out/')]));
    expect(page.csp({ origin: 'https://a.example' }).split(/;? /)).toEqual(
      expect.arrayContaining([
        'https://fonts.example/a.css',
        'https://pay.example',
        'https://a.example/sw.js',
        `https://a.example${urlOf(/out.work-/)}`,
      ]),
    );
  });

  it('maps its "libraries" and allows its "lazyStyles" without the help of the config', () => {
    const config = {
      prefix: 'https://cdn.example',
      build: { outDir: 'out' },
      bundles: { app: { js: './src/app.js' } },
    };
    const root = folderWith({ ...stored, 'assetry.config.json': config });
    const page = Site.load(join(root, 'assetry.config.json')).page({ nonce: 'bm9uY2U=' }).add('app');
    const { imports } = JSON.parse(page.toJSON().head.find(({ text }) => text).text);
    expect(imports.lib).toBe('https://cdn.example/assets/npm/lib/1.2.3/index.js');
    expect(page.csp()).toContain(`https://cdn.example${urlOf(/out.chart-.*css/)}`);
  });
});

// The sample is what `add kit kit/extra --bundle --no-maps` and `add widget --module` wrote for these at 1.0.0.
const packagesAt = (version) => [
  npmPackage(`tools@${version}`, {}, { 'index.js': 'module.exports = (() => ({ size: 2 }))();' }),
  npmPackage(
    `kit@${version}`,
    { exports: { '.': './index.js', './*': './*.js' }, dependencies: { tools: '^1.0.0' } },
    {
      'index.js': 'export * from "./part.js";',
      'part.js': 'import { size } from "tools"; export const part = size;',
      'extra.js': 'import { part } from "./part.js"; export const extra = part + 1;',
      'kit.css': 'a{background:url(/images/a.svg)}\n/*# sourceMappingURL=kit.css.map */\n',
      'kit.css.map': '{}',
      'images/a.svg': '<svg/>',
    },
  ),
  npmPackage(
    `widget@${version}`,
    { module: 'index.js', dependencies: { legacy: '^1.0.0' } },
    { 'index.js': 'export { run } from "legacy";', 'dist/widget.umd.js': umd('widget') },
  ),
  npmPackage(`legacy@${version}`, {}, { 'index.js': 'exports.run = () => 1;' }),
];

describe('a base with generated files', () => {
  const stored = sampleOf(3);
  const BUNDLE = { css: 'npm/kit@1:local', js: ['npm/kit@1', 'npm/widget@1:module'] };
  const KIT = 'npm/kit/assets/1.0.0';
  const made = (stem) =>
    Object.keys(stored)
      .find((name) => name.includes(`/assetry-made/${stem}-`))
      .slice('vendor/'.length);
  const urlOf = (filepath) => `/assets/${filepath.replace('/assets/', '/')}`;
  const choicesIn = (site) =>
    ['kit/etc/kit-1.js', 'tools/etc/tools-1', 'widget/etc/widget-1-module'].map((name) => {
      const { version, 'x-assetry': notes } = site.read(`npm/${name}.json.dist`);
      const { seal: _, made: __, ...choices } = notes;
      return { version, ...choices };
    });
  const choicesAt = (version) => [
    {
      version,
      main: true,
      module: true,
      imports: ['kit/extra'],
      bundle: true,
      noMaps: true,
      ranges: { 'npm/tools': '^1.0.0' },
    },
    { version, module: true, names: ['tools size'], bundle: true, noMaps: true },
    { version, main: true, module: true, classic: true, ranges: { 'npm/legacy': '^1.0.0' } },
  ];

  it('is valid, and its descriptors still count as unedited', async () => {
    const site = project({ files: stored });
    await site.ok('validate', '--strict');
    await site.ok('remove', 'npm/kit', 'npm/tools', 'npm/widget', 'npm/legacy');
    expect(existsSync(join(site.base, 'npm'))).toBe(false);
  });

  it('serves its generated files, and preloads from "staticImports"', async () => {
    const site = new Site({ base: project({ files: stored }).base });
    const { head, footer } = site.page().add(BUNDLE).toJSON();
    const tags = [...head, ...footer].map(({ attributes }) => attributes);
    expect(tags.filter(({ rel }) => rel === 'modulepreload').map(({ href }) => href)).toEqual(
      expect.arrayContaining(['chunk', 'tools', 'legacy'].map((stem) => urlOf(made(stem)))),
    );
    const { imports, integrity } = JSON.parse(head.find(({ text }) => text).text);
    expect(imports).toEqual({
      kit: urlOf(made('kit')),
      'kit/extra': urlOf(made('extra')),
      tools: urlOf(made('tools')),
      legacy: urlOf(made('legacy')),
      widget: '/assets/npm/widget/1.0.0/index.js',
    });

    const server = new ResourceServer(site);
    for (const { href, integrity: hash } of tags) if (href) integrity[href] = hash;
    for (const filepath of [...['kit', 'extra', 'chunk', 'tools'].map(made), `${KIT}/kit.local.css`]) {
      const response = await server.fetch(new Request(`http://127.0.0.1${urlOf(filepath)}`));
      expect(await response.text()).toBe(stored[`vendor/${filepath}`]);
      expect(integrity[urlOf(filepath)]).toBe(integrityOf(stored[`vendor/${filepath}`]));
    }
  });

  it('keeps what "made" lists off a mirror of npm', async () => {
    const { stderr } = await project({ files: stored }).ok('cdn', 'npm/kit', '--provider', 'unpkg');
    expect(stderr.match(/stays local, since \S+ was made/g)).toHaveLength(3);
  });

  it('is updated with the choices that it stored', async () => {
    const registry = await startRegistry(...packagesAt('1.0.0'), ...packagesAt('1.1.0'));
    const site = project({ files: stored, env: registry.standInEnv });
    expect(choicesIn(site)).toEqual(choicesAt('1.0.0'));
    await site.ok('update');
    expect(choicesIn(site)).toEqual(choicesAt('1.1.0'));

    // What `add` writes now has the stored fields, in the stored shape.
    const { imports, staticImports, 'x-assetry': notes } = site.read('npm/kit/etc/kit-1.js.json.dist');
    expect(staticImports[imports['kit/extra']]).toEqual([expect.stringMatching(/^\.\/chunk-/)]);
    expect(notes.made[imports['kit/extra']]).toEqual({
      by: expect.stringMatching(/^esbuild@\d/),
      from: ['extra.js'],
    });
    expect(site.read('npm/kit/etc/kit-1-local.css.json.dist')['x-assetry'].made).toEqual({
      'npm/kit/assets/1.1.0/kit.local.css': { by: 'assetry', from: ['kit.css'] },
    });
    await site.ok('validate', '--strict');
  });
});

// The sample was built with `debug` and a filter from code, "banner".
describe('a site behind a proxy, with a build from code', () => {
  const stored = sampleOf(4);
  const load = (options) => Site.load(join(folderWith(stored), 'assetry.config.json'), options);

  it('fingerprints its namespace, and applies an optional map only where the file exists', () => {
    expect(elementsOf(load().page().add('own').render())).toMatchObject([
      { src: '/shop/static/app/new.js' },
      { src: '/shop/static/app/own-0311a6a8e495.js', integrity: integrityOf(stored['public/own.js']) },
    ]);
  });

  it('serves its build and its service worker at the stripped paths, and no private map', async () => {
    const site = load();
    const server = new ResourceServer(site);
    const get = (path) => server.fetch(new Request(`http://127.0.0.1${path}`));
    expect(site.url('./src/sw.js')).toBe('/shop/offline.js');
    expect(await (await get('/offline.js')).text()).toBe(stored['src/sw.js']);
    const sound = 'sound-c9c976cfea5e.js';
    expect(await (await get(`/static/build/${sound}`)).text()).toBe(stored[`out/${sound}`]);
    expect((await get(`/static/build/${sound}.map`)).status).toBe(404);
  });

  it('allows its "worklets" in the policy, and reports the WebAssembly in its "assets"', () => {
    const errors = [];
    const site = load({ onError: ({ message }) => errors.push(message) });
    const policyOf = (bundle) =>
      site.page({ nonce: 'bm9uY2U=' }).add(bundle).csp({ origin: 'https://a.example' });
    expect(/script-src [^;]*/.exec(policyOf('sound'))[0].split(' ')).toContain(
      'https://a.example/shop/static/build/tone-19aefbbe62c6.js',
    );
    policyOf('math');
    expect(errors).toEqual([expect.stringMatching(/sum-a24c87575ec0\.wasm.*wasm-unsafe-eval/)]);
  });

  it('is known for a debug build, and is current by its "inputs" until a source or a setting changes', async () => {
    const findingsWith = async (changes) =>
      (await check(writeFiles(folderWith(stored), changes))).map(({ code, message }) =>
        code === 'stale-build' ? message.split(' changed')[0] : code,
      );
    const config = (from, to) => ({ 'assetry.config.json': stored['assetry.config.json'].replace(from, to) });
    expect(await findingsWith({})).toEqual(['debug-build']);
    expect(await findingsWith({ 'src/tone.js': '' })).toEqual(['debug-build', 'src/tone.js']);
    expect(await findingsWith(config('?minify', 'minify'))).toEqual(['debug-build', 'the config']);
    // The service worker holds the prefix. A bundle's place on the page is not built into anything.
    expect(await findingsWith(config('/shop/static', '/shop/files'))).toEqual(['debug-build', 'the config']);
    expect(await findingsWith(config('"requires"', '"order": 1, "requires"'))).toEqual(['debug-build']);
  });
});
