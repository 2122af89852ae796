import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { Site } from 'assetry';
import { DevServer } from 'assetry/dev';
import { FilterManager, typescript } from 'assetry/pipeline';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { DEV_BUNDLE, developing } from '../helpers/developing.js';
import { integrityOf, release, under, writeFiles } from '../helpers/files.js';
import { failWith } from '../helpers/fs-faults.js';
import { elementsOf } from '../helpers/pages.js';

const get = (assets, path, headers) => assets.fetch(new Request(`http://localhost${path}`, { headers }));
const stateOf = async (assets) => (await get(assets, '/build/@assetry/state')).json();
/** The tags that a page gets, as the app would render it behind the server. */
const tagsOf = ({ assets, site }, bundle = 'app') =>
  assets.fetch(new Request('http://localhost/'), () => elementsOf(site.page().add(bundle).render()));
const textOf = async (dev, ending) => {
  const tag = (await tagsOf(dev)).findLast(({ src, href }) => (src ?? href).split('?')[0].endsWith(ending));
  const text = await (await get(dev.assets, tag.src ?? tag.href)).text();
  expect(integrityOf(text)).toBe(tag.integrity);
  return text;
};
const CSS = { files: { 'a.css': 'a { top: 0 }' }, bundle: { css: './a.css' } };

describe('a DevServer', () => {
  it('builds in debug mode without an earlier build, and writes no output', async () => {
    const dev = developing();
    expect(await textOf(dev, '.css')).toContain('color: rgb(1, 1, 1)');
    expect(await textOf(dev, '.js')).toContain('var word = "one"');
    expect((await tagsOf(dev))[0].src).toBe('/build/@assetry/client.js');
    expect(existsSync(join(dev.root, 'public'))).toBe(false);
    await dev.assets.close();
    expect(() => dev.site.page().add('app')).toThrow(/has not been built/);
  });

  it('never gives old bytes after a save, also without file events', async () => {
    failWith('watch', 'ENOSPC', () => true);
    const config = { namespaces: { APP: { url: '/app', dir: 'app' } } };
    const dev = developing({
      files: { 'a.css': '', 'app/b.js': '' },
      bundle: { css: './*.css', js: '{APP}/b.js' },
      config,
    });
    for (let round = 0; round < 10; round++) {
      writeFiles(dev.root, { 'a.css': `a { top: ${round}px }`, 'app/b.js': `b = ${round}` });
      expect([await textOf(dev, '.css'), await textOf(dev, '.js')]).toEqual([
        expect.stringContaining(`${round}px`),
        `b = ${round}`,
      ]);
    }
    writeFiles(dev.root, { 'z.css': 'z { top: 0 }' });
    expect(await textOf(dev, '.css')).toContain('z {');
  });

  it('sees a save that comes between the reading of a module and the end of its build', async () => {
    let save = null;
    const plugin = { name: 'save', setup: (build) => build.onEnd(() => save?.()) };
    const filters = new FilterManager();
    filters.set('saving', typescript({ plugins: [plugin] }));
    const dev = developing({ bundle: { js: './main.js', filters: 'saving' }, options: { filters } });
    save = async () => {
      save = null;
      // File times are coarser than the clock.
      await setTimeout(30);
      writeFiles(dev.root, { 'word.js': 'export const word = "two";' });
    };
    await dev.assets.ready();
    expect(await textOf(dev, '.js')).toContain('"two"');
  });

  const paths = { compilerOptions: { paths: { '@/*': ['../lib/*'] } } };
  it.each([
    ['./lib', 'lib/index.js', {}],
    ['@/new', 'lib/new.ts', { 'tsconfig.json': { extends: './base/a.json' }, 'base/a.json': paths }],
    ['parts/new', 'lib/parts/new.js', { 'jsconfig.json': { compilerOptions: { baseUrl: 'lib' } } }],
    ['#lib/new.js', 'lib/new.js', { 'package.json': { imports: { '#lib/*': './lib/*' } } }],
    ['kit', 'node_modules/kit/dist/a.js', { 'node_modules/kit/package.json': { main: 'dist/a.js' } }],
    [
      'kit/a',
      'node_modules/kit/dist/a.js',
      { 'node_modules/kit/package.json': { exports: { './*': { import: './dist/*.js' } } } },
    ],
  ])('ends the error of an import of %s when its file comes', async (specifier, file, files) => {
    const dev = developing({
      files: { ...files, 'main.js': `import "${specifier}";` },
      bundle: { js: './main.js' },
    });
    await dev.assets.ready();
    expect((await stateOf(dev.assets)).errors[0].text).toContain('Could not resolve');
    writeFiles(dev.root, { [file]: 'log("found");' });
    expect(await textOf(dev, '.js')).toContain('log("found")');
  });

  it('follows the config and the descriptors, and keeps the last config that was valid', async () => {
    const dev = developing(CSS);
    const { resources } = dev.site.define('mine', { js: '/mine.js' });
    await dev.assets.ready();
    writeFiles(dev.root, {
      ...under('vendor', release()),
      'assetry.config.json': { bundles: { app: { js: 'acme/lib@1' } } },
    });
    expect((await tagsOf(dev)).at(-1).src).toContain('lib-1.0.0');
    writeFiles(dev.root, under('vendor', release({ version: '1.1.0' })));
    expect((await tagsOf(dev)).at(-1).src).toContain('lib-1.1.0');
    expect(resources.getJavaScript('acme', 'lib', 'lib', 1).getSrcAttribute()).toContain('lib-1.1.0');

    writeFiles(dev.root, { 'assetry.config.json': '{ "bundles": ' });
    expect((await tagsOf(dev, 'mine')).at(-1).src).toBe('/mine.js');
    expect((await stateOf(dev.assets)).errors).toEqual([
      { title: expect.any(String), text: expect.stringContaining('assetry.config.json:1:') },
    ]);
  });

  it('renders pages while the first build fails, and tells why once', async () => {
    const dev = developing({ files: { 'main.js': 'import "./gone.js";' }, bundle: { js: DEV_BUNDLE.js } });
    expect((await tagsOf(dev)).map(({ src }) => src)).toEqual(['/build/@assetry/client.js']);
    await tagsOf(dev);
    expect(dev.errors.map(({ message }) => message)).toEqual([expect.stringContaining('main.js:1:8')]);
    writeFiles(dev.root, { 'gone.js': 'window.here = 1;' });
    expect(await textOf(dev, '.js')).toContain('window.here');
    expect((await stateOf(dev.assets)).errors).toEqual([]);
  });

  it.each([
    [{ prefix: '/shop' }, '/shop/build/', '/shop/build/'],
    [{ prefix: '/shop/x', strippedPrefix: '/shop' }, '/shop/x/build/', '/x/build/'],
    [{ prefix: 'https://cdn.example/x' }, '/build/', '/build/'],
  ])('serves from the app under %j', async (config, inTag, asked) => {
    const dev = developing({ ...CSS, config });
    for (const { src, href = src } of await tagsOf(dev)) {
      expect(href.startsWith(inTag)).toBe(true);
      expect((await get(dev.assets, href.replace(inTag, asked))).status).toBe(200);
    }
  });

  it("swaps a namespace's stylesheet by its path in the browser, behind a proxy that strips a part", async () => {
    const namespaces = { APP: { url: '/app', dir: 'app' } };
    const config = { prefix: '/café/x', strippedPrefix: '/café', namespaces };
    const dev = developing({ files: { ...CSS.files, 'app/b.css': 'b {}' }, bundle: CSS.bundle, config });
    await tagsOf(dev);
    expect((await get(dev.assets, '/x/app/b.css')).status).toBe(200);
    writeFiles(dev.root, { 'app/b.css': 'b { top: 1px }', 'a.css': 'a { top: 1px }' });
    await tagsOf(dev);
    const { changes } = await (await get(dev.assets, '/x/build/@assetry/state')).json();
    expect(changes.flatMap(({ swaps }) => swaps ?? []).map(({ path }) => path)).toEqual(
      expect.arrayContaining(['/caf%C3%A9/x/app/b.css', expect.stringMatching(/^\/caf%C3%A9\/x\/build\//)]),
    );
  });

  it.each([
    [{}, {}, 200],
    [{}, { host: '192.168.1.5:3000', origin: 'http://192.168.1.5:3000' }, 200],
    [{}, { host: 'other.example' }, 403],
    [{}, { host: 'localhost.other.example' }, 403],
    [{}, { origin: 'http://localhost:9' }, 403],
    [{}, { origin: 'null' }, 403],
    [{}, { referer: 'http://other.example/' }, 403],
    [{}, { 'sec-fetch-site': 'same-site' }, 403],
    [{ hosts: 'shop.test' }, { host: 'shop.test:3000' }, 200],
    [
      { origins: ['http://localhost:9'] },
      { origin: 'http://localhost:9', 'sec-fetch-site': 'same-site' },
      200,
    ],
  ])('with %j answers %j with %i', async (options, headers, status) => {
    const dev = developing({ ...CSS, options });
    const map = /sourceMappingURL=(\S+)/.exec(await textOf(dev, '.css'))[1];
    for (const path of [(await tagsOf(dev)).at(-1).href, `/build/${map}`, '/build/@assetry/events']) {
      const response = await get(dev.assets, path, headers);
      await response.body.cancel();
      expect([response.status, response.headers.get('access-control-allow-origin')]).toEqual([
        status,
        options.origins?.[0] ?? null,
      ]);
    }
  });

  it('refuses to start in production, or with a misspelt option', () => {
    expect(() => new DevServer(new Site(), { template: 'views/**' })).toThrow(/no option "template"/);
    vi.stubEnv('NODE_ENV', 'production');
    onTestFinished(() => vi.unstubAllEnvs());
    expect(() => new DevServer(new Site())).toThrow(
      expect.objectContaining({ code: 'ERR_DEV_IN_PRODUCTION' }),
    );
  });
});
