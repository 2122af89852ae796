import { getRequestListener } from '@hono/node-server';
import { expressPages, fastifyPages, honoPages } from 'assetry/templates';
import ejs from 'ejs';
import express from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { describe, expect, it } from 'vitest';
import { folderWith } from '../helpers/files.js';
import { listen } from '../helpers/http.js';
import { siteWith } from '../helpers/pages.js';

const config = { bundles: { app: { css: '/app.css', js: '/app.js' } } };
const views = {
  home: `<!doctype html><head><%= page.render('head') %></head><body><%= page.add('app') %><%= page.render('footer') %></body>`,
  cycle: `<%= page.render() %><%= page.add({ js: ['/a.js', '/b.js'] }, { js: ['/b.js', '/a.js'] }) %>`,
};
const plain = '<!doctype html><head></head><body></body>';

const frameworks = {
  Express(site, options) {
    const app = express().engine('ejs', ejs.renderFile).set('view engine', 'ejs').set('env', 'test');
    app.set('views', folderWith({ 'home.ejs': views.home, 'cycle.ejs': views.cycle }));
    app.use(expressPages(site, options));
    app.get('/plain', (_, res) => res.locals.page.add('app') && res.send(plain));
    app.get(
      '/json',
      (_, res) => res.locals.page.add('app') && res.json({ tags: res.locals.page.render('footer') }),
    );
    app.get('/bytes', (_, res) => res.type('html').end(Buffer.from(ejs.render(views.home, res.locals))));
    app.get('/:view', (req, res) => res.locals.page.title('Home') && res.render(req.params.view));
    app.use((_error, _req, res, _next) => res.status(500).render('home'));
    return app;
  },
  async Fastify(site, options) {
    const app = Fastify().register(fastifyPages(site, options));
    app.get('/plain', (req, reply) => req.page.add('app') && reply.type('text/html').send(plain));
    app.get('/json', (req) => ({ tags: req.page.add('app').render('footer') }));
    app.get(
      '/:view',
      (req, reply) =>
        req.page.title('Home') &&
        reply.type('text/html').send(ejs.render(views[req.params.view], reply.locals)),
    );
    app.get('/bytes', (_, reply) =>
      reply.type('text/html').send(Buffer.from(ejs.render(views.home, reply.locals))),
    );
    app.setErrorHandler((_error, _req, reply) =>
      reply.code(500).type('text/html').send(ejs.render(views.home, reply.locals)),
    );
    await app.ready();
    return app.routing;
  },
  Hono(site, options) {
    const app = new Hono().use(honoPages(site, options));
    app.onError((_, c) =>
      c.html(
        ejs.render(views.home.replace('<head>', "<% page.add('app') %><head>"), { page: c.get('page') }),
        500,
      ),
    );
    app.get('/bytes', (c) =>
      c.body(Buffer.from(ejs.render(views.home, { page: c.get('page') })), 200, {
        'content-type': 'text/html',
      }),
    );
    app.get('/plain', (c) => c.get('page').add('app') && c.html(plain));
    app.get('/json', (c) => c.json({ tags: c.get('page').add('app').render('footer') }));
    app.get('/:view', (c) =>
      c.html(ejs.render(views[c.req.param('view')], { page: c.get('page').title('Home') })),
    );
    return getRequestListener(app.fetch, { overrideGlobalObjects: false });
  },
};

describe.each(Object.entries(frameworks))('%s', (_, makeApp) => {
  const start = async (options) => listen(await makeApp(siteWith(config), options));

  it('gives each request its own page and nonce, and sends the headers', async () => {
    const origin = await start({ csp: { extra: { 'object-src': "'none'" } }, link: true });
    const nonces = new Set();
    for (const response of await Promise.all([1, 2, 3].map(() => fetch(`${origin}/home`)))) {
      const html = await response.text();
      const [, nonce] = /nonce="([^"]{22,})"/.exec(html);
      nonces.add(nonce);
      expect(html).toBe(
        `<!doctype html><head><title>Home</title>\n<link rel="stylesheet" href="/app.css" type="text/css" nonce="${nonce}"></head><body><script src="/app.js" type="text/javascript" nonce="${nonce}"></script></body>`,
      );
      expect(response.headers.get('content-security-policy')).toBe(
        `script-src 'nonce-${nonce}'; style-src 'self' 'nonce-${nonce}'; object-src 'none'`,
      );
      expect(response.headers.get('link')).toContain(`</app.js>; nonce="${nonce}"; rel=preload; as=script`);
    }
    expect(nonces.size).toBe(3);
  });

  it('fills a document that has no marker, and sends no header unasked', async () => {
    const response = await fetch(`${await start()}/plain`);
    expect(await response.text()).toMatch(/<head><link[^>]+><\/head><body><script[^>]+><\/script><\/body>/);
    expect([response.headers.get('content-security-policy'), response.headers.get('link')]).toEqual([
      null,
      null,
    ]);
  });

  it('keeps JSON valid', async () => {
    const response = await fetch(`${await start({ csp: true })}/json`);
    expect((await response.json()).tags).toMatch(/^<script src="\/app.js"/);
    expect(response.headers.has('content-security-policy')).toBe(false);
  });

  it('fills a body of bytes', async () => {
    const response = await fetch(`${await start({ csp: true })}/bytes`);
    expect([await response.text(), response.headers.has('content-security-policy')]).toEqual([
      expect.stringMatching(/<head><link rel="stylesheet"/),
      true,
    ]);
  });

  it('lets the error page have tags after a page that cannot be ordered', async () => {
    const response = await fetch(`${await start({ csp: true })}/cycle`);
    expect([response.status, await response.text()]).toEqual([
      500,
      expect.stringMatching(/<head><link rel="stylesheet".*<script src="\/app.js"/),
    ]);
  });

  it('sends the policy with the error page of a view that throws', async () => {
    const response = await fetch(`${await start({ csp: true })}/unknown`);
    expect([response.status, response.headers.has('content-security-policy')]).toEqual([500, true]);
  });
});
