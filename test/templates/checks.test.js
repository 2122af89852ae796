// Mistakes in setting up an app that leave the page broken, and that only a browser would otherwise show.
import { Readable } from 'node:stream';
import fastifyStatic from '@fastify/static';
import { ResourceServer } from 'assetry/server';
import { expressPages, fastifyPages } from 'assetry/templates';
import express from 'express';
import Fastify from 'fastify';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { developing } from '../helpers/developing.js';
import { folderWith, integrityOf } from '../helpers/files.js';
import { frameworks, get, HTML } from '../helpers/frameworks.js';
import { listen } from '../helpers/http.js';
import { siteWith } from '../helpers/pages.js';

function listening() {
  const heard = [];
  const site = siteWith(
    { namespaces: { APP: { url: '/app', dir: 'app' } } },
    {
      files: { 'app/a.js': '', 'app/a.css': '' },
      onError: (error) => heard.push(`${error.code} ${error.message}`),
    },
  );
  return { site, heard };
}

const withFiles = (page) => `<!doctype html>${page.script('{APP}/a.js').style('{APP}/a.css')}`;

/** Asks for the page and its files twice, as a browser would, and gives the files' statuses. */
async function visit(origin) {
  const statuses = [];
  for (const _ of [1, 2]) {
    const { text } = await get(origin);
    for (const [, url] of text.matchAll(/(?:src|href)="(.*?)"/g))
      statuses.push((await get(origin + url)).status);
  }
  return statuses;
}

describe.each(frameworks)('%s', (_, framework) => {
  it("says once that the page's files are not served", async () => {
    const { site, heard } = listening();
    const route = (page) => ({ status: 200, headers: { 'content-type': HTML }, body: withFiles(page) });
    const origin = await listen(await framework.listener([framework.pages(site)], route));
    expect(await visit(origin)).toEqual([404, 404, 404, 404]);
    expect(heard).toEqual([expect.stringMatching(/^ERR_NOT_SERVED .*"\/app\/a.css.*mount a ResourceServer/)]);
  });

  it('is quiet if they are, and about other requests', async () => {
    const { site, heard } = listening();
    const origin = await framework.serve(site, {}, (page) => ({ body: withFiles(page) }));
    expect(await visit(origin)).toEqual([200, 200, 200, 200]);
    expect((await get(`${origin}/other.js`)).status).toBe(404);
    expect(heard).toEqual([]);
  });

  it.each([
    [true, 1],
    [{ scope: 'site' }, 0],
    [false, 0],
  ])('looks for the nonce of cached HTML under csp: %j', async (csp, count) => {
    const { site, heard } = listening();
    site.define('app', { js: '{APP}/a.js' });
    let cached;
    const origin = await framework.serve(site, { csp }, (page) => ({
      body: cached ?? `<!doctype html>${page.add('app')}`,
    }));
    cached = (await get(origin)).text;
    expect(heard).toEqual([]);
    await get(origin);
    expect(heard).toEqual(Array(count).fill(expect.stringContaining('comes from a cache')));
  });

  it.each([
    ['<!-- {} -->', 1],
    ['<!-- old --><!--\n<p>{}</p>\n-->', 1],
    ['<!-- old -->{}<!-- end -->', 0],
    ['<!-->{}<!-- end -->', 0],
    ['<!--[if IE]>{}<![endif]-->', 0],
  ])('looks for page.render() in a comment in %j', async (markup, count) => {
    const { site, heard } = listening();
    const route = (page) => ({ body: withFiles(page) + markup.replace('{}', page.render('footer')) });
    await visit(await framework.serve(site, {}, route));
    expect(heard).toEqual(Array(count).fill(expect.stringMatching(/^ERR_NOT_RENDERED .*HTML comment/)));
  });

  it.each([
    ['whole', (html) => Buffer.from(html)],
    [
      'streamed',
      (html) => Readable.from([html.slice(0, 20), html.slice(20)].map((text) => Buffer.from(text))),
    ],
  ])('says that the policy blocks the script of a %s file', async (_, bodyOf) => {
    const { site, heard } = listening();
    const html = '<!doctype html><script>start()</script>';
    const route = () => ({ body: bodyOf(html), headers: { 'accept-ranges': 'bytes' } });
    const origin = await framework.serve(site, { csp: true }, route);
    expect([(await get(origin)).text, (await get(origin)).text]).toEqual([html, html]);
    expect(heard).toEqual([expect.stringMatching(/^ERR_POLICY_INCOMPLETE .* blocks an inline script/)]);
  });
});

describe('a static HTML file', () => {
  async function heardOf(html, csp) {
    const { site, heard } = listening();
    const app = express().use(
      expressPages(site, { csp }),
      express.static(folderWith({ 'about.html': html })),
    );
    expect((await get(`${await listen(app)}/about.html`)).text).toBe(html);
    return heard;
  }
  const allowing = (...sources) => ({ extra: { 'script-src': sources } });

  it.each([
    ['<script src="a.js"></script>', true],
    ['<script src="https://cdn.example/a.js"></script>', allowing("'self'")],
    ['<script src="a.js"></script>', allowing("'self'", "'strict-dynamic'")],
  ])('is reported for %s under %j', async (html, csp) => {
    expect(await heardOf(html, csp)).toEqual([
      expect.stringMatching(/"\/about.html" .* the script \S*a\.js/),
    ]);
  });

  it.each([
    ['<!-- <script>a()</script> --><script type="application/ld+json">{}</script>', true],
    ['<script src="a.js"></script>', allowing("'self'")],
    ['<script>a()</script>', allowing(`'${integrityOf('a()', 'sha256')}'`)],
    ['<script>a()</script>', { reportOnly: true }],
    ['<script>a()</script>', false],
  ])('is not reported for %s under %j', async (html, csp) => {
    expect(await heardOf(html, csp)).toEqual([]);
  });

  it('is not read in production', async () => {
    vi.stubEnv('NODE_ENV', 'production');
    onTestFinished(() => vi.unstubAllEnvs());
    expect(await heardOf('<script>a()</script>', true)).toEqual([]);
  });
});

describe('under Fastify', () => {
  async function serve(setUp) {
    const { site, heard } = listening();
    const assets = new ResourceServer(site);
    const serveFiles = (app) =>
      app.addHook('onRequest', (request, reply, done) => assets.handle(request.raw, reply.raw, done));
    const app = Fastify().register(fastifyStatic, { root: folderWith({ 'a.html': '<script>a()</script>' }) });
    if (setUp === 'hook at the root') serveFiles(app);
    app.register(async (pages) => {
      if (setUp === 'hook in the plugin') serveFiles(pages);
      pages.register(fastifyPages(site, { csp: true }));
      pages.get('/', ({ page }, reply) => reply.type('text/html').send(withFiles(page)));
    });
    onTestFinished(() => app.close());
    return { heard, origin: await app.listen({ port: 0, host: '127.0.0.1' }) };
  }

  it('serves the files, and static pages without the policy, as the docs say', async () => {
    const { origin, heard } = await serve('hook at the root');
    expect(await visit(origin)).toEqual([200, 200, 200, 200]);
    expect([(await get(`${origin}/a.html`)).nonce, heard]).toEqual([undefined, []]);
  });

  it('says that a hook inside a plugin serves no file', async () => {
    const { origin, heard } = await serve('hook in the plugin');
    await visit(origin);
    expect(heard).toEqual([expect.stringContaining('outside any plugin')]);
  });

  it('says that the options of register() are ignored', async () => {
    const { site, heard } = listening();
    await Fastify().register(fastifyPages(site), { csp: true, logLevel: 'warn' });
    expect(heard).toEqual([expect.stringContaining('Write app.register(fastifyPages(site, { csp: … }))')]);
  });
});

it("is quiet if earlier middleware edits the page's policy as it goes out", async () => {
  const { site, heard } = listening();
  const edit = (_, response, next) => {
    const { writeHead } = response;
    response.writeHead = (...args) => {
      const name = 'content-security-policy';
      response.setHeader(name, response.getHeader(name).replace('style-src', 'style-src data:'));
      return writeHead.apply(response, args);
    };
    next();
  };
  const app = express().use(edit, expressPages(site, { csp: true }));
  app.get('/', (_, response) => response.send(withFiles(response.locals.page)));
  const { headers } = await get(await listen(app));
  expect([headers['content-security-policy'], heard]).toEqual([
    expect.stringContaining('style-src data:'),
    [],
  ]);
});

it('says once that inline code was given with its element', () => {
  const { site, heard } = listening();
  site.page().inlineScript('"<script>"').inlineStyle('/* <style> */');
  expect(heard).toEqual([]);
  for (const _ of [1, 2])
    site.page().inlineScript('\n<script>a()</script>').inlineStyle('<STYLE media="print">');
  expect(heard).toEqual([expect.stringContaining('with <script>'), expect.stringContaining('with <style>')]);
});

it('says that a glob of templates matches nothing', async () => {
  const { assets, errors } = developing({ options: { templates: ['views/**', 'view/**', '!old/**'] } });
  await assets.ready();
  expect(errors.map(String)).toEqual([expect.stringContaining('The glob "view/**"')]);
});
