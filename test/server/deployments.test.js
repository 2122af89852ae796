import { createHash } from 'node:crypto';
import { renameSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { ResourceManager, Site } from 'assetry';
import { ResourceServer } from 'assetry/server';
import compression from 'compression';
import express from 'express';
import { Hono } from 'hono';
import { describe, expect, it } from 'vitest';
import { assetry } from '../helpers/command.js';
import { ask, askFetch, builtFiles, builtName, NOTICED, served } from '../helpers/delivery.js';
import { folderWith, integrityOf, release, thrownBy, under, writeFiles } from '../helpers/files.js';
import { listen } from '../helpers/http.js';
import { elementsOf, siteWith } from '../helpers/pages.js';
import { namesIn, publish, textIn, withCompressed } from '../helpers/published.js';

const IMMUTABLE = 'public, max-age=31536000, immutable';
const PLAIN = { APP: { url: '/app', dir: 'app' } };
const HASHED = { APP: { ...PLAIN.APP, fingerprint: true } };
const hashOf = (text) => createHash('sha384').update(text).digest('hex').slice(0, 12);
const getter = (source) => {
  const assets = new ResourceServer(source);
  return (path, headers) => askFetch(assets, path, { headers });
};
const summary = ({ status, headers }) => [status, headers['cache-control']];

describe('a namespace with fingerprint', () => {
  it.each([
    ['js/a.min.js', 'js/a.min-HASH.js'],
    ['v1.2/LICENSE', 'v1.2/LICENSE-HASH'],
    ['é a.css', '%C3%A9%20a-HASH.css'],
    ['a-0123456789ab.js', 'a-0123456789ab-HASH.js'],
  ])('serves %s as %s, and under its plain name', async (name, hashed) => {
    const site = siteWith({ prefix: '/s', namespaces: HASHED }, { files: { [`app/${name}`]: 'one' } });
    const url = `/s/app/${hashed.replace('HASH', hashOf('one'))}`;
    expect(site.url(`{APP}/${name}?a#b`)).toBe(`${url}?a#b`);
    const get = getter(site);
    expect(await get(url)).toMatchObject({ text: 'one', headers: { 'cache-control': IMMUTABLE } });
    expect(summary(await get(`/s/app/${name}`))).toEqual([200, 'no-cache']);
    expect(summary(await get(url.replace(hashOf('one'), hashOf('two'))))).toEqual([404, 'no-store']);
  });

  it("names links and a manifest's targets too, unless the tool has hashed them", async () => {
    const manifests = [
      { type: 'unified', baseUrl: '/app', map: { 'all.js': ['a.js'] } },
      { type: 'rev', baseUrl: '/app', map: { 'b.js': 'b-1a.js' } },
    ];
    const config = { namespaces: HASHED, manifests, bundles: { a: { js: ['{APP}/a.js', '{APP}/b.js'] } } };
    const root = folderWith({
      'assetry.config.json': config,
      'app/all.js': 'all',
      'app/b-1a.js': '',
      'app/c.js': 'c',
    });
    const page = new Site(config, { root }).page().add('a').link('modulepreload', '{APP}/c.js');
    expect(elementsOf(page.render()).map(({ src, href, integrity }) => [src ?? href, integrity])).toEqual([
      [`/app/c-${hashOf('c')}.js`, integrityOf('c')],
      [`/app/all-${hashOf('all')}.js`, integrityOf('all')],
      ['/app/b-1a.js', undefined],
    ]);
    expect((await assetry(root, ['validate', '--strict'])).status).toBe(0);
  });

  it.each([
    [false, 500],
    [true, 404],
  ])('never sends changed bytes under the old name (watch: %s)', async (watch, status) => {
    const root = folderWith({ 'app/a.js': 'one' });
    const site = new Site({ namespaces: HASHED }, { root, watch, onError() {} });
    const url = site.url('{APP}/a.js');
    writeFiles(root, { 'app/a.js': 'two' });
    const get = getter(site);
    expect(summary(await get(url))).toEqual([status, 'no-store']);
    expect((await get(`/app/a-${hashOf('two')}.js`)).text).toBe('two');
  });

  it.each([{ url: '/app' }, { url: 'https://cdn.example', dir: 'app' }])('is refused for %j', (namespace) => {
    const { message } = thrownBy(() =>
      siteWith({ namespaces: { APP: { ...namespace, fingerprint: true } } }),
    );
    expect(message).toContain('namespaces.APP.fingerprint');
  });
});

describe('publishing a second version', () => {
  async function twice(first, second, ...flags) {
    const root = folderWith(first);
    expect(await publish(root, ...flags)).toMatchObject({ status: 0, stderr: '' });
    const { status, stderr } = await publish(writeFiles(root, second), ...flags);
    expect(status).toBe(0);
    return { root, out: join(root, 'out'), stderr };
  }
  const app = (namespaces, text) => ({ 'assetry.config.json': { namespaces }, 'app/a.js': text });
  const lib = (version) => under('vendor', release({ content: version, srcurl: `/lib.js?v=${version}` }));
  const asset = (text) => ({ 'vendor/acme/ui/assets/a.css': text });

  it.each([[[]], [['--link']]])('keeps the hashed names until --prune, with %j', async (flags) => {
    const { root, out, stderr } = await twice(app(HASHED, 'one'), app(HASHED, 'two'), ...flags);
    const names = [`app/a-${hashOf('one')}.js`, `app/a-${hashOf('two')}.js`, 'app/a.js'];
    expect([stderr, ...names.map((name) => textIn(out, name))]).toEqual(['', 'one', 'two', 'two']);
    await publish(root, '--prune', ...flags);
    expect(namesIn(out)).toEqual(withCompressed(...names.slice(1)));
  });

  it.each([
    [
      'a namespace',
      app(PLAIN, 'one'),
      app(PLAIN, 'two'),
      /a\.js.*"fingerprint": true on the namespace "APP"/,
    ],
    ['the time before fingerprint', app(PLAIN, 'one'), app(HASHED, 'two'), /a\.js.*only once/],
    ['a descriptor', lib('1'), lib('2'), /lib\.js.*"srcurl".*lib-1\.0\.0\.json\.dist/],
    ['a package', asset('one'), asset('two'), /a\.css.*Give it a descriptor/],
  ])('warns once of a replaced file from %s', async (_, first, second, warning) => {
    expect((await twice(first, second)).stderr.trim().split('\n')).toEqual([expect.stringMatching(warning)]);
  });

  it('warns of a file behind a link that now leads to another release', async () => {
    const next = { ...under('next', asset('two')), 'assetry.config.json': { base: 'next/vendor' } };
    expect((await twice(asset('one'), next, '--link')).stderr).toContain('a.css: was replaced');
  });

  it('does not warn of an image, which no tag checks', async () => {
    expect((await twice({ ...app(PLAIN, ''), 'app/a.png': '1' }, { 'app/a.png': '2' })).stderr).toBe('');
  });
});

describe('a current link', () => {
  const configFrom = (top) => ({
    base: `${top}vendor`,
    namespaces: { APP: { url: '/app', dir: `${top}app` } },
    manifests: [{ type: 'rev', file: `${top}rev.json` }],
    build: { outDir: `${top}public/build` },
  });
  const releaseOf = (text) =>
    under(text, {
      ...under('vendor', { ...release({ content: text }), 'acme/ui/assets/a.js': text }),
      ...builtFiles(text),
      'app/a.js': text,
      'rev.json': { 'r.js': `${text}.js` },
      'assetry.config.json': configFrom(''),
    });
  function deployment(more = {}) {
    const root = folderWith({ ...releaseOf('one'), ...releaseOf('two'), current: { link: 'one' }, ...more });
    const move = () => {
      symlinkSync('two', join(root, 'next'));
      renameSync(join(root, 'next'), join(root, 'current'));
    };
    return { root, move };
  }
  async function expectRelease(site, get, text) {
    expect(site.url('/r.js')).toBe(`/${text}.js`);
    const sources = ['{APP}/a.js', 'acme/lib@1', 'vendor://acme/ui/assets/a.js', `/build/${builtName(text)}`];
    for (const source of sources) expect((await get(site.url(source))).text, source).toBe(text);
  }

  it.each([
    ['above the config', (root) => Site.load(join(root, 'current/assetry.config.json'))],
    ['below the config', (root) => new Site(configFrom('current/'), { root })],
  ])('%s leaves the site on its release until reload()', async (_, load) => {
    const { root, move } = deployment();
    const site = load(root);
    const get = getter(site);
    move();
    await expectRelease(site, get, 'one');
    site.resources.reload();
    await expectRelease(site, get, 'two');
  });

  it('is followed under watch', async () => {
    const { root, move } = deployment();
    const site = Site.load(join(root, 'current/assetry.config.json'), { watch: true });
    const get = getter(site);
    await expectRelease(site, get, 'one');
    move();
    await expect.poll(() => site.url('/r.js'), NOTICED).toBe('/two.js');
    await expectRelease(site, get, 'two');
  });

  it.each(['current/vendor', 'linked'])('leaves a manager with the base %s on its release', async (base) => {
    const { root, move } = deployment({ 'linked/acme/lib': { link: '../../current/vendor/acme/lib' } });
    const rm = new ResourceManager(join(root, base));
    const script = rm.requireJavaScript('acme', 'lib', 'lib', 1);
    move();
    expect([(await getter(rm)(script.getSrcAttribute())).text, script.validateFile()]).toEqual(['one', true]);
  });
});

describe('a 404 that another version could answer', () => {
  const paths = [`/build/${builtName('new')}`, `/app/b-${hashOf('new')}.js`, '/js/lib-2.0.0.js', '/app/new'];
  const assets = () => new ResourceServer(siteWith({ namespaces: HASHED }, { files: builtFiles('old') }));

  it('is not cacheable when Express gives it, whose pages stay as they are', async () => {
    const app = express().use(assets().handle);
    app.use((_, response, next) => next(void response.set('Cache-Control', 'max-age=60')));
    app.get('/own.js', (_, response) => response.end());
    const origin = await listen(app);
    for (const path of paths) expect(summary(await ask(origin, path)), path).toEqual([404, 'no-store']);
    expect(summary(await ask(origin, '/own.js'))).toEqual([200, 'max-age=60']);
    expect(summary(await ask(origin, '/orders'))).toEqual([404, 'max-age=60']);
  });

  it.each([
    ['gives its response', (c, next) => () => next().then(() => c.res), paths],
    ['gives nothing', (_, next) => next, paths.slice(0, 2)],
  ])("is not cacheable when Hono's next %s", async (_, wrap, asked) => {
    const server = assets();
    const app = new Hono().use((c, next) => server.fetch(c.req.raw, wrap(c, next)));
    for (const path of asked) expect(summary(await askFetch(app, path)), path).toEqual([404, 'no-store']);
  });
});

describe('the version in a URL', () => {
  it.each([
    ['/lib.js?v=2.0.0', IMMUTABLE],
    ['/lib.js?a=1&v=2.0.0', IMMUTABLE],
    ['/lib.js?v=2.0.0-rc.1', 'no-cache'],
    ['/lib.js?v=2.0.0-next', 'no-cache'],
    ['/lib.js?v=2.0.0+build.5', 'no-cache'],
    ['/lib.js?v=2.0.0%2Bb', 'no-cache'],
    ['/lib.js?v=1.0.0&from=2.0.0', 'no-cache'],
    ['/own/2.0.0/lib.js', IMMUTABLE],
    ['/own/lib-2.0.0.min.js', IMMUTABLE],
    ['/own/lib.js?v=2.0.0', IMMUTABLE],
    ['/own/2.0.0-foo/lib.js', 'no-cache'],
    ['/own/lib-2.0.0+b.js', 'no-cache'],
    ['/own/lib.js?v=2.0.0-rc.1', 'no-cache'],
  ])('makes 2.0.0 at %s %s', async (url, caching) => {
    const { rm, assets } = await served(release({ version: '2.0.0', srcurl: '/lib.js?v=2.0.0' }));
    const script = rm.requireJavaScript('acme', 'lib', 'lib', 2);
    const origin = await listen((request, response) =>
      assets.handle(request, response, () => assets.serveResource(script, request, response)),
    );
    expect(summary(await ask(origin, url))).toEqual([200, caching]);
  });
});

describe('a date', () => {
  function fileFrom(date) {
    const root = folderWith({ 'app/a.js': 'changed' });
    if (date) utimesSync(join(root, 'app/a.js'), date, date);
    const get = getter(new Site({ namespaces: PLAIN }, { root }));
    return { get: (headers) => get('/app/a.js', headers), time: statSync(join(root, 'app/a.js')).mtimeMs };
  }

  it.each([0, 1000, '1980-01-01', '1985-10-26T08:15Z', '2023-11-14'])(
    'that was set to %s proves nothing',
    async (time) => {
      const { get } = fileFrom(new Date(time));
      const date = new Date(time).toUTCString();
      expect((await get({ 'if-modified-since': date })).status).toBe(200);
      expect((await get({ 'if-range': date, range: 'bytes=1-' })).status).toBe(200);
      expect((await get({ 'if-none-match': (await get()).headers.etag })).status).toBe(304);
    },
  );

  it("gives a 304 where it is the file's own, but not where it is a later version's", async () => {
    const { get, time } = fileFrom();
    const since = async (ms) => (await get({ 'if-modified-since': new Date(ms).toUTCString() })).status;
    expect([await since(Math.floor(time)), await since(time + 60_000)]).toEqual([304, 200]);
  });
});

it('sends a range as it is behind compression()', async () => {
  const content = '0123456789'.repeat(1000);
  const { assets } = await served(release({ content }));
  const origin = await listen(express().use(compression()).use(assets.handle));
  const headers = { range: 'bytes=5-4999', 'accept-encoding': 'gzip' };
  const response = await ask(origin, '/js/lib-1.0.0.js', { headers });
  expect(summary(response)).toEqual([206, `${IMMUTABLE}, no-transform`]);
  expect(response.raw.toString()).toBe(content.slice(5, 5000));
});

describe('strippedPrefix', () => {
  it.each([
    ['/shop', ''],
    ['/shop/static', '/static'],
    ['https://cdn.example/shop/static', '/static'],
  ])('lets the prefix %s be served at "%s"', async (prefix, seen) => {
    const options = { prefix, strippedPrefix: '/shop/' };
    for (const source of [
      siteWith(options, { vendor: release() }),
      new ResourceManager(folderWith(release()), options),
    ]) {
      const get = getter(source);
      for (const start of [seen, `/shop${seen}`])
        expect((await get(`${start}/js/lib-1.0.0.js`)).status).toBe(200);
    }
  });

  it.each(['/sho', 'shop', '/static', 7])('refuses %j for the prefix /shop/static', (strippedPrefix) => {
    const options = { prefix: '/shop/static', strippedPrefix };
    expect(thrownBy(() => new ResourceManager(folderWith(), options)).code).toBe('ERR_INVALID_PREFIX');
    expect(thrownBy(() => siteWith(options)).message).toContain('strippedPrefix');
  });
});
