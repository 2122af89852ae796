import { getRequestListener } from '@hono/node-server';
import express from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import Koa from 'koa';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ask, askFetch, served } from '../helpers/delivery.js';
import { descriptor, integrityOf, release } from '../helpers/files.js';
import { listen } from '../helpers/http.js';

const CONTENT = 'window.lib = 1;\n'.repeat(100);
const LARGE = Buffer.alloc(5 * 1024 * 1024, 'large');
const FILES = { ...release({ content: CONTENT }), 'acme/theme/assets/large.bin': LARGE };

const FRAMEWORKS = {
  Express: (assets) =>
    listen(
      express()
        .use(assets.handle)
        .use((_, response) => response.send('app')),
    ),
  'Express, mounted': (assets) =>
    listen(
      express()
        .use('/static', assets.handle)
        .use((_, response) => response.send('app')),
    ),
  Fastify(assets) {
    const app = Fastify({ forceCloseConnections: true });
    app.addHook('onRequest', (request, reply, done) => assets.handle(request.raw, reply.raw, done));
    app.all('/static/orders', async () => 'app');
    onTestFinished(() => app.close());
    return app.listen({ port: 0, host: '127.0.0.1' });
  },
  Hono(assets) {
    const app = new Hono();
    app.use((c, next) => assets.fetch(c.req.raw, next));
    app.all('*', (c) => c.text('app'));
    return listen(getRequestListener(app.fetch));
  },
  Koa: (assets) =>
    listen(
      new Koa()
        .use(assets.koa)
        .use((ctx) => Object.assign(ctx, { body: 'app' }))
        .callback(),
    ),
};

describe.each(Object.keys(FRAMEWORKS))('%s', (name) => {
  it('serves what is ours and leaves the rest to the application', async () => {
    const origin = await FRAMEWORKS[name]((await served(FILES, { prefix: '/static' })).assets);
    const get = (path, init) => ask(origin, `/static${path}`, init);
    const url = '/js/lib-1.0.0.js';
    const headers = { 'accept-encoding': 'br' };

    const first = await get(url, { headers });
    expect(first).toMatchObject({ status: 200, text: CONTENT, headers: { 'content-encoding': 'br' } });
    expect((await get(url, { headers: { ...headers, 'if-none-match': first.headers.etag } })).status).toBe(
      304,
    );
    expect(await get(url, { method: 'HEAD' })).toMatchObject({
      text: '',
      headers: { 'content-length': '1600' },
    });
    expect((await get(url, { headers: { range: 'bytes=0-5' } })).text).toBe('window');
    expect((await get(url, { method: 'POST' })).status).toBe(405);
    expect((await get('/assets/acme/theme/large.bin')).bytes.equals(LARGE)).toBe(true);
    expect((await get('/assets/acme/theme/none')).status).toBe(404);
    expect((await get('/orders', { method: 'POST' })).text).toBe('app');
  });
});

describe('fetch', () => {
  it('takes no notice of the environment that a server passes second', async () => {
    const { assets } = await served(FILES);
    expect((await assets.fetch(new Request('http://127.0.0.1/orders'), { incoming: {} })).status).toBe(404);
    expect((await askFetch(assets, '/js/lib-1.0.0.js#top')).status).toBe(200);
  });
});

describe('serveResource', () => {
  async function route(files, name = 'lib') {
    const { assets, rm } = await served(files);
    const resource = rm.getJavaScript('acme', name, name, 1);
    return listen((request, response) => assets.serveResource(resource, request, response));
  }

  it("answers in full from the application's route, which lasts only if it holds the version", async () => {
    const origin = await route(FILES);
    const response = await ask(origin, '/latest.js', { headers: { 'accept-encoding': 'gzip' } });
    expect(response).toMatchObject({
      text: CONTENT,
      headers: { 'content-encoding': 'gzip', 'cache-control': 'no-cache' },
    });
    expect((await ask(origin, '/1.0.0/lib.js')).headers['cache-control']).toContain('immutable');
    expect((await ask(origin, '/latest.js', { method: 'POST' })).status).toBe(405);
  });

  it.each([
    ['a changed file', release({ checksum: integrityOf('other') }), 500],
    [
      'no checksum beside an invalid descriptor',
      { ...release({ checksum: null }), 'acme/lib/etc/b-1.json.dist': '{' },
      500,
    ],
    ['no local file', { 'acme/lib/etc/lib-1.json': descriptor({ srcurl: 'https://cdn.example/a.js' }) }, 404],
    ['null', {}, 404],
  ])('refuses %s', async (_, files, status) => {
    expect((await ask(await route(files), '/')).status).toBe(status);
  });
});
