import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, utimesSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { Site } from 'assetry';
import { build, FilterManager } from 'assetry/pipeline';
import { ResourceServer } from 'assetry/server';
import { NunjucksFormulaLoader } from 'assetry/templates';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { lastBuild, projectWith, snapshotOf } from '../helpers/building.js';
import { assetry, assetryProcess } from '../helpers/command.js';
import { folderWith, makeFolder, removeFolder, writeFiles } from '../helpers/files.js';
import { builtSite, CONFIG, COPIES, check, codesIn, finding, PICKER } from '../helpers/site-check.js';

function changeConfig(root, change) {
  const config = JSON.parse(readFileSync(join(root, CONFIG), 'utf8'));
  change(config);
  writeFiles(root, { [CONFIG]: config });
}

/** The project in another folder, with new times and without the cache. */
function cloneOf(root) {
  const clone = join(folderWith(), 'elsewhere');
  cpSync(root, clone, { recursive: true, filter: (path) => !path.includes('.assetry-cache') });
  for (const name of readdirSync(clone, { recursive: true })) utimesSync(join(clone, name), 1e9, 2e9);
  return clone;
}

const SOURCES = {
  'js/main.js': "import { count } from '../lib/count.js';\nconsole.log(count);\n",
  'lib/count.js': 'export const count = 1;\n',
  'css/main.css': '@import "../lib/part.css";\na { background: url(../lib/dot.svg) }\n',
  'lib/part.css': 'b { color: red }\n',
  'lib/dot.svg': '<svg/>',
  'img/logo.svg': '<svg id="logo"/>',
};
const APP = { js: './js/*.js', css: './css/main.css', filters: ['?minify'] };

describe('the build', () => {
  let site;
  beforeAll(async () => {
    site = makeFolder({ ...SOURCES, [CONFIG]: { ...COPIES, bundles: { app: APP } } });
    await build(site);
    return () => removeFolder(site);
  });

  it('is current in a fresh clone, where validate writes nothing and a build gives the same manifest', async () => {
    const clone = cloneOf(site);
    for (const folder of [site, clone]) {
      const before = snapshotOf(folder);
      expect(await check(folder)).toEqual([]);
      expect(snapshotOf(folder)).toEqual(before);
    }
    expect(existsSync(join(clone, '.assetry-cache'))).toBe(false);
    await build(clone);
    expect(lastBuild(clone).read('manifest.json')).toBe(lastBuild(site).read('manifest.json'));
  });

  it.each([
    ['an imported module', { 'lib/count.js': 'export const count = 2;\n' }, './js/*.js'],
    ['a new file under a glob', { 'js/more.js': 'var more;' }, './js/*.js'],
    ['an imported stylesheet', { 'lib/part.css': 'b { color: blue }\n' }, './css/main.css'],
    ['a copied file', { 'img/logo.svg': '<svg id="new"/>' }, '"files"'],
    ['a new file to copy', { 'img/more.svg': '<svg id="more"/>' }, '"files"'],
  ])('is stale after a change of %s', async (_, change, line) => {
    const root = writeFiles(cloneOf(site), change);
    expect(await check(root)).toEqual([finding('stale-build', line, /Run "assetry build"/)]);
  });

  it('is stale after a change of a Sass partial, or of an image that it names', async () => {
    const files = { 'a.scss': '@use "part";', '_part.scss': 'a { top: url(dot.svg) }', 'dot.svg': '<svg/>' };
    const root = await builtSite(files, { css: './a.scss' });
    for (const change of [{ 'dot.svg': '<svg id="a"/>' }, { '_part.scss': 'b { top: 0 }' }])
      expect(await check(writeFiles(cloneOf(root), change))).toEqual([
        finding('stale-build', './a.scss', /"app"/),
      ]);
  });

  it.each([
    ['filters', ({ bundles }) => delete bundles.app.filters],
    [
      'options',
      ({ bundles }) => bundles.app.filters.splice(0, 1, { name: 'minify', options: { minify: false } }),
    ],
    ['source maps', (config) => Object.assign(config, { build: { sourceMaps: 'none' } })],
    ['a bundle more', ({ bundles }) => Object.assign(bundles, { more: { css: './a.css' } })],
    ['a bundle less', ({ bundles }) => delete bundles.other],
  ])('is stale after a change in the config: %s', async (_, change) => {
    const bundles = { other: { css: './b.css' } };
    const files = { 'a.css': 'a { color: #ff0000 }', 'b.css': 'b {}' };
    const root = await builtSite(files, { css: './a.css', filters: ['minify'] }, { bundles });
    changeConfig(root, change);
    expect(new Set(await codesIn(root))).toEqual(new Set(['stale-build']));
  });

  it("is stale after a template's tag has changed", async () => {
    const files = { 'a.css': 'a {}', 'b.css': 'b {}', 'v.njk': "{{ stylesheets('a.css') }}" };
    const root = projectWith(files, null, { build: { templates: '*.njk' } });
    await assetry(root, ['build']);
    expect(await check(root)).toEqual([]);
    writeFiles(root, { 'v.njk': "{{ stylesheets('b.css') }}" });
    expect(await check(root)).toEqual([finding('stale-build', '"templates"', /not in the last build/)]);
  });

  it('covers the service worker, whose URL has no prefix', async () => {
    const root = await builtSite({ 'sw.js': 'self.a = 1;' }, null, {
      prefix: '/static',
      build: { serviceWorker: './sw.js' },
    });
    expect(await check(root)).toEqual([]);
    expect(await check(writeFiles(root, { 'sw.js': 'self.a = 2;' }))).toEqual([
      finding('stale-build', 'serviceWorker', /service worker/),
    ]);
  });

  it("passes on the build's warnings", async () => {
    const root = await builtSite(
      { 'a.js': "export {};\nimport('./gone.js').catch(() => {});" },
      { js: './a.js' },
    );
    expect(await check(root)).toEqual([
      finding('build-warning', 'gone.js', /does not exist/, 'a.js'),
      finding('not-served', 'gone.js', /build\/gone/, 'a.js'),
    ]);
  });

  it('must have all its files, unchanged', async () => {
    const root = await builtSite({ 'a.css': 'a {}', 'a.js': 'var a;' }, { css: './a.css', js: './a.js' });
    const { outDir, js, css } = lastBuild(root);
    rmSync(join(outDir, js[0].file));
    writeFiles(outDir, { [css[0].file]: 'b {}' });
    expect((await codesIn(root)).sort()).toEqual(['checksum-mismatch', 'file-missing']);
    writeFiles(outDir, { 'manifest.json': '{"format":2,' });
    expect(await codesIn(root)).toEqual(['invalid-manifest']);
  });

  it.each([
    ['current', {}, {}, []],
    ['stale', {}, { 'a.css': 'b { top: 0 }' }, ['stale-build']],
    ['a debug build', { debug: true }, {}, ['debug-build']],
  ])('in format 1 is known to be %s', async (_, options, change, codes) => {
    const files = { 'a.css': 'a { top: url(a.svg) }', 'a.svg': '<svg/>' };
    const root = await builtSite(files, { css: './a.css', filters: ['?minify'] }, {}, options);
    const { files: built, outputs } = lastBuild(root).manifest;
    writeFiles(root, { 'public/build/manifest.json': { format: 1, files: built, outputs }, ...change });
    expect(await codesIn(root)).toEqual(codes);
  });
});

it('plain validate loads neither a compiler nor ajv', async () => {
  const spy = "process.on('exit', () => console.error(Object.keys(require.cache).join()));";
  const root = projectWith({ ...SOURCES, ...PICKER, 'spy.cjs': spy }, APP);
  const { status, stderr } = await assetryProcess(root, ['validate'], {
    env: { NODE_OPTIONS: '--require ./spy.cjs' },
  });
  expect([status, stderr]).toEqual([0, expect.stringContaining('commander')]);
  expect(stderr).not.toMatch(/node_modules.(?:esbuild|sass|ajv)|check-site/);
});

describe('a build from code', () => {
  const filters = new FilterManager();
  filters.set('banner', { name: 'banner', apply: ({ text }) => `/*! ours */\n${text}` });
  const app = { ...APP, filters: ['banner'] };

  it('with its own filter is current in a fresh clone, where it gives the same manifest', async () => {
    const root = await builtSite(SOURCES, app, COPIES, { filters });
    const clone = cloneOf(root);
    expect(await check(clone)).toEqual([]);
    await build(clone, { filters });
    expect(lastBuild(clone).read('manifest.json')).toBe(lastBuild(root).read('manifest.json'));
  });

  it('with its own filter is stale after a change of a source or the config', async () => {
    const root = await builtSite(SOURCES, app, COPIES, { filters });
    for (const [file, named] of [
      ['lib/count.js', /^lib\/count\.js changed/],
      ['lib/dot.svg', /^lib\/dot\.svg changed/],
      ['js/more.js', /^js\/\*\.js changed/],
    ])
      expect(await check(writeFiles(cloneOf(root), { [file]: '' }))).toEqual([
        finding('stale-build', '"build"', named),
      ]);
    changeConfig(root, ({ bundles }) => bundles.app.filters.push('minify'));
    expect(await check(root)).toEqual([finding('stale-build', '"build"', /^the config changed.*build\(\)/)]);
  });

  it('with its own loader is judged by its sources too', async () => {
    const loaders = { njk: new NunjucksFormulaLoader({ tags: { variableStart: '<$', variableEnd: '$>' } }) };
    const files = { 'a.css': 'a {}', 'v.njk': "<$ stylesheets('a.css') $>" };
    const root = await builtSite(files, null, { build: { templates: '*.njk' } }, { loaders });
    expect(await check(root)).toEqual([]);
    expect(await codesIn(writeFiles(root, { 'a.css': 'b {}' }))).toEqual(['stale-build']);
  });
});

describe('a bundle that cannot be built', () => {
  const failuresIn = async (root) => (await check(root)).filter(({ code }) => code !== 'no-build');

  it('has each misspelt filter reported', async () => {
    const bundles = { other: { css: './a.css', filters: ['?postcs'] } };
    expect(
      await failuresIn(projectWith({ 'a.css': '' }, { css: './a.css', filters: ['minfy'] }, { bundles })),
    ).toEqual([
      finding('build-failed', 'minfy', /Did you mean "minify"/),
      finding('build-failed', 'postcs', /Did you mean "postcss"/),
    ]);
  });

  it('has a missing source reported once', async () => {
    expect(await failuresIn(projectWith({}, { css: './gone.css' }))).toEqual([
      finding('source-not-found', 'gone.css', /no file/),
    ]);
  });

  it('names a missing engine', async () => {
    const filters = [{ name: 'postcss', options: { plugins: ['postcss-absent'] } }];
    const [{ code, message }, ...others] = await failuresIn(
      projectWith({ 'a.css': 'a {}' }, { css: './a.css', filters }),
    );
    expect([code, message, others]).toEqual([
      'build-failed',
      expect.stringContaining('npm install --save-dev postcss-absent'),
      [],
    ]);
  });

  it("has each compile error at its source's line, in every format", async () => {
    const root = projectWith(SOURCES, APP);
    writeFiles(root, {
      'lib/count.js': '\nexport const count = ;',
      'css/main.css': '\n\na { top: url(gone.png) }',
    });
    expect(await failuresIn(root)).toEqual([
      finding('build-failed', 'count = ;', /^Unexpected[^\n|]*$/, 'lib/count.js'),
      finding('build-failed', 'gone.png', /does not exist/, 'css/main.css'),
    ]);
    expect((await assetry(root, ['validate', '--site'])).stdout).toMatch(
      /^lib\/count\.js:2:22: error: .*\[build-failed\]$/m,
    );
    expect((await assetry(root, ['validate', '--site', '--format', 'github'])).stdout).toMatch(
      /^::error file=css\/main\.css,line=3,col=\d+,title=build-failed::/m,
    );
  });
});

describe('in Chromium', () => {
  const visit = useBrowser();

  it('the one request that fails is the one that validate names, and none fails once it is green', async () => {
    const files = {
      ...SOURCES,
      'lib/part.css': 'html { background: url(/app/paper.svg) }',
      'public/app/a.txt': '',
    };
    const root = await builtSite(files, APP, { namespaces: { APP: { url: '/app', dir: 'public/app' } } });
    const failedRequests = async () => {
      const site = Site.load(join(root, CONFIG));
      const assets = new ResourceServer(site);
      const html = `<!doctype html><link rel="icon" href="data:,">${site.page().add('app').render()}<a>a</a>`;
      const server = createServer((request, response) =>
        request.url === '/'
          ? response.setHeader('content-type', 'text/html').end(html)
          : assets.handle(request, response),
      );
      await once(server.listen(0, '127.0.0.1'), 'listening');
      onTestFinished(() => server.close().closeAllConnections());
      const { page, failures } = await visit(`http://127.0.0.1:${server.address().port}/`);
      await page.waitForLoadState('networkidle');
      return [...new Set(failures.map((url) => new URL(url).pathname))];
    };
    expect(await check(root)).toEqual([finding('not-served', 'paper.svg', /no public file/, 'lib/part.css')]);
    expect(await failedRequests()).toEqual(['/app/paper.svg']);
    writeFiles(root, { 'public/app/paper.svg': '<svg/>' });
    expect(await check(root)).toEqual([]);
    expect(await failedRequests()).toEqual([]);
  });
});
