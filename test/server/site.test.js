import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { Site } from 'assetry';
import { ResourceServer } from 'assetry/server';
import { describe, expect, it } from 'vitest';
import { assetry } from '../helpers/command.js';
import { ask, builtFiles, builtName, NOTICED } from '../helpers/delivery.js';
import { folderWith, integrityOf, release, under, writeFiles } from '../helpers/files.js';
import { listen } from '../helpers/http.js';

const PASSED_ON = 418;
const IMMUTABLE = 'public, max-age=31536000, immutable';

async function servedSite(config, files) {
  const root = folderWith(files);
  const errors = [];
  const site = new Site(config, { root, onError: (error) => errors.push(error) });
  const assets = new ResourceServer(site);
  const origin = await listen((request, response) =>
    assets.handle(request, response, () => response.writeHead(418).end()),
  );
  const get = (path) => ask(origin, path);
  return { root, site, errors, get, status: async (path) => (await get(path)).status };
}

describe('a namespace with a folder', () => {
  it('is served under the prefix, without its dot files and outward links', async () => {
    const { get, status } = await servedSite(
      { prefix: '/static', namespaces: { APP: { url: '/app', dir: 'app' }, BARE: { url: '/bare' } } },
      {
        'app/js/a.js': 'a',
        'app/.env': '',
        'app/out.txt': { link: '../secret.txt' },
        'secret.txt': '',
        'bare/a.js': '',
      },
    );
    expect(await get('/static/app/js/a.js')).toMatchObject({
      text: 'a',
      headers: { 'cache-control': 'no-cache' },
    });
    for (const path of [
      'app/.env',
      'app/out.txt',
      'app/../secret.txt',
      'app/js',
      'app/js%5ca.js',
      'app/none',
      'bare/a.js',
    ])
      expect(await status(`/static/${path}`), path).toBe(PASSED_ON);
    expect(await status('/app/js/a.js')).toBe(PASSED_ON);
  });

  it("is immutable under the URL that a page gives, and held to that page's integrity", async () => {
    const config = { prefix: '/static', namespaces: { APP: { url: '/app', dir: 'app' } } };
    const { root, site, get, status } = await servedSite(config, { 'app/a é.js': 'one' });
    const url = site.url('{APP}/a é.js');
    expect(await get(url)).toMatchObject({ text: 'one', headers: { 'cache-control': IMMUTABLE } });
    writeFiles(root, { 'app/a é.js': 'two' });
    await expect.poll(() => status(url), NOTICED).toBe(500);
    site.resources.reload();
    expect(await get(url)).toMatchObject({ text: 'two', headers: { 'cache-control': 'no-cache' } });
    expect((await get(site.url('{APP}/a é.js'))).headers['cache-control']).toBe(IMMUTABLE);
  });

  it('gives way to a descriptor, a reserved path and a more specific namespace', async () => {
    const { get, status } = await servedSite(
      { namespaces: { ROOT: { url: '/', dir: 'public' }, APP: { url: '/app', dir: 'app' } } },
      {
        ...under('vendor', release({ content: 'declared' })),
        ...under('public', {
          'js/lib-1.0.0.js': '',
          'assets/acme/lib/a.js': '',
          'app/a.js': '',
          'app/b.js': 'root',
        }),
        'app/a.js': 'app',
      },
    );
    const texts = await Promise.all(
      ['/js/lib-1.0.0.js', '/app/a.js', '/app/b.js'].map(async (path) => (await get(path)).text),
    );
    expect(texts).toEqual(['declared', 'app', 'root']);
    expect(await status('/assets/acme/lib/a.js')).toBe(404);
  });
});

describe.each([
  ['on its own', {}],
  ["inside a namespace's folder", { namespaces: { ROOT: { url: '/', dir: 'public' } } }],
])('build output %s', (_, config) => {
  const urlOf = (content) => `/build/${builtName(content)}`;

  it('is immutable, and its manifest is private', async () => {
    const { get, status } = await servedSite(config, builtFiles('one'));
    expect(await get(urlOf('one'))).toMatchObject({ text: 'one', headers: { 'cache-control': IMMUTABLE } });
    expect(await status('/build/manifest.json')).toBe(PASSED_ON);
  });

  it('has a new build without a restart, and the earlier one until it is pruned', async () => {
    const { root, get, status } = await servedSite(config, builtFiles('one'));
    expect(await status(urlOf('two'))).toBe(PASSED_ON);
    writeFiles(root, builtFiles('two'));
    expect([(await get(urlOf('two'))).text, (await get(urlOf('one'))).text]).toEqual(['two', 'one']);
    rmSync(join(root, 'public', urlOf('one')));
    await expect.poll(() => status(urlOf('one')), NOTICED).toBe(PASSED_ON);
  });

  it('has the builds from before the server started', async () => {
    const { get } = await servedSite(config, { ...builtFiles('one'), ...builtFiles('two') });
    expect(await get(urlOf('one'))).toMatchObject({ text: 'one', headers: { 'cache-control': IMMUTABLE } });
  });

  it('is checked against its manifest, and against its name after the next build', async () => {
    const { root, status, errors } = await servedSite(config, {
      ...builtFiles('one'),
      [`public${urlOf('one')}`]: 'evil',
    });
    expect(await status(urlOf('one'))).toBe(500);
    writeFiles(root, builtFiles('two'));
    expect(await status(urlOf('one'))).toBe(500);
    expect(errors.map(({ message }) => message)).toEqual([
      expect.stringContaining('manifest.json'),
      expect.stringContaining('hash in its name'),
    ]);
  });

  it('fails while its manifest is damaged', async () => {
    const { root, status, errors } = await servedSite(config, {
      ...builtFiles('one'),
      'public/build/manifest.json': '{',
    });
    expect([await status(urlOf('one')), await status('/orders')]).toEqual([500, PASSED_ON]);
    expect(errors).toMatchObject([{ code: 'ERR_INVALID_MANIFEST' }]);
    writeFiles(root, builtFiles('one'));
    expect(await status(urlOf('one'))).toBe(200);
  });
});

describe('what assetry build wrote', () => {
  it('is served with the integrity of its tags, and stays after the next build', async () => {
    const config = { prefix: '/static', bundles: { app: { js: './app.js' } } };
    const { root, site, get } = await servedSite(config, { 'assetry.config.json': config });
    const tags = [];
    for (const edition of [1, 2]) {
      writeFiles(root, { 'app.js': `window.edition = ${edition};` });
      expect((await assetry(root, ['build'])).status).toBe(0);
      site.resources.reload();
      tags.push(site.page().add('app').render());
    }
    for (const tag of tags) {
      const url = /src="([^"]+)"/.exec(tag)[1];
      const { bytes, text } = await get(url);
      expect(tag).toContain(integrityOf(bytes));
      expect((await get(`/static/build/${/sourceMappingURL=(\S+)/.exec(text)[1]}`)).status).toBe(200);
    }
    expect(tags[0]).not.toBe(tags[1]);
  });
});

describe('a vendor:// source in the config', () => {
  it('exposes the file and what a stylesheet refers to inside its package, and nothing else', async () => {
    const { status } = await servedSite(
      { bundles: { picker: { css: 'vendor://acme/picker/css/a.css' } } },
      under('vendor/acme', {
        'picker/css/a.css': '@import "b.css"; a { background: url(../assets/c.png), url(../../other/a.png) }',
        'picker/css/b.css':
          '@import "a.css"; b { background: url("../img/a%20b.png?1#x"), url(../.env) } /* url(c.css) */',
        'picker/css/c.css': '',
        'picker/img/a b.png': '',
        'picker/assets/c.png': '',
        'picker/.env': '',
        'other/a.png': '',
      }),
    );
    for (const path of ['css/a.css', 'css/b.css', 'img/a%20b.png', 'assets/c.png'])
      expect(await status(`/vendor/acme/picker/${path}`), path).toBe(200);
    for (const path of ['picker/css/c.css', 'picker/.env', 'other/a.png'])
      expect(await status(`/vendor/acme/${path}`), path).toBe(PASSED_ON);
  });
});
