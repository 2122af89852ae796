import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { getRequestListener } from '@hono/node-server';
import { expressPages, fastifyPages, honoPages, koaPages } from 'assetry/templates';
import express from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import Koa from 'koa';
import { describe, expect, it, onTestFinished } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { projectWith } from '../helpers/building.js';
import { assetry } from '../helpers/command.js';
import { DEV_BUNDLE, DEV_FILES, developing } from '../helpers/developing.js';
import { integrityOf, ROOT, writeFiles } from '../helpers/files.js';
import { useFirefox } from '../helpers/firefox.js';
import { failWith } from '../helpers/fs-faults.js';
import { listen } from '../helpers/http.js';

const BROWSERS = { Chromium: useBrowser(), Firefox: useFirefox() };
const STRICT = { extra: { 'default-src': "'none'", 'img-src': 'data:' } };

/** Each gives a listener whose one page is what `render(page)` gives. */
const APPS = {
  Express: ({ site, assets }, options, render) =>
    express()
      .use(assets.handle, expressPages(site, options))
      .get('/', (_, response) => response.send(render(response.locals.page))),
  async Fastify({ site, assets }, options, render) {
    const app = Fastify();
    app.addHook('onRequest', (request, reply, done) => assets.handle(request.raw, reply.raw, done));
    await app.register(fastifyPages(site, options));
    app.get('/', (_, reply) => reply.type('text/html').send(render(reply.locals.page)));
    await app.ready();
    return app.routing;
  },
  Hono({ site, assets }, options, render) {
    const app = new Hono().use((c, next) => assets.fetch(c.req.raw, () => next().then(() => c.res)));
    app.use(honoPages(site, options)).get('/', (c) => c.html(render(c.get('page'))));
    return getRequestListener(app.fetch, { overrideGlobalObjects: false });
  },
  Koa: ({ site, assets }, options, render) =>
    new Koa()
      .use(assets.koa)
      .use(koaPages(site, options))
      .use((context) => Object.assign(context, { body: render(context.state.page) }))
      .callback(),
};

async function open({
  browser = 'Chromium',
  app = 'Express',
  csp = STRICT,
  add = () => {},
  ...project
} = {}) {
  const dev = developing(project);
  const render = (page) => {
    add(page.add('app').icon('data:image/png;base64,'));
    const body = readFileSync(join(dev.root, 'views/page.html'), 'utf8');
    return `<!doctype html><head>${page.render('head')}</head><body><main>${body}</main>${page.render('footer')}</body>`;
  };
  const origin = await listen(await APPS[app](dev, { csp }, render));
  const seen = await BROWSERS[browser](origin);
  return { ...dev, ...seen, reports: dev.errors, origin, save: (files) => writeFiles(dev.root, files) };
}

const COLOUR = 'getComputedStyle(document.body).color';
const OVERLAY = 'document.querySelector("assetry-overlay")?.shadowRoot.textContent ?? null';
/** A page that is being loaded again has no answer for a moment. */
const soon = (page, code) =>
  expect.poll(() => page.evaluate(code).catch(() => undefined), { timeout: 30_000, interval: 25 });

it.each([
  ['Chromium', 'Express', STRICT, undefined],
  ['Chromium', 'Fastify', true, '/shop'],
  ['Chromium', 'Hono', { scope: 'site' }, '/shop'],
  ['Chromium', 'Koa', STRICT, 'https://cdn.example'],
  ['Firefox', 'Express', STRICT, undefined],
])(
  '%s with %s swaps a stylesheet, and reloads for a script or a template',
  async (browser, app, csp, prefix) => {
    const { page, save, errors, reports } = await open({ browser, app, csp, config: { prefix } });
    await page.evaluate('window.kept = true');
    for (const shade of [2, 3, 2]) {
      save({ '_colour.scss': `$text: rgb(${shade}, 0, 0);` });
      await soon(page, COLOUR).toBe(`rgb(${shade}, 0, 0)`);
    }
    await soon(page, '[window.kept, document.styleSheets.length]').toEqual([true, 1]);
    expect({ errors, reports }).toEqual({ errors: [], reports: [] });

    save({ 'word.js': 'export const word = "two";' });
    await soon(page, 'window.word').toBe('two');
    save({ 'views/page.html': 'second' });
    await soon(page, 'document.querySelector("main").textContent').toBe('second');
    expect(await page.evaluate(OVERLAY)).toBeNull();
  },
);

it("swaps a script's stylesheet, a lazy chunk's and a namespace's, also where the editor saves by renaming", async () => {
  const files = {
    'main.js': 'import "./own.css"; window.load = () => import("./lazy.js");',
    'lazy.js': 'import "./lazy.css";',
    ...{
      'own.css': 'body { top: 1px }',
      'lazy.css': 'body { left: 1px }',
      'app/plain.css': 'body { right: 1px }',
    },
  };
  const config = { namespaces: { APP: { url: '/app', dir: 'app', fingerprint: true } } };
  const { page, root, save } = await open({ files, config, add: (page) => page.style('{APP}/plain.css') });
  await page.evaluate('window.kept = true');
  const SIDES =
    '["top", "left", "right"].map((side) => getComputedStyle(document.body)[side]).join() + window.kept';
  for (const size of ['2px', '3px']) {
    for (const [name, side] of [
      ['own.css', 'top'],
      ['lazy.css', 'left'],
      ['app/plain.css', 'right'],
    ]) {
      save({ saving: `body { ${side}: ${size} }` });
      renameSync(join(root, 'saving'), join(root, name));
    }
    await soon(page, 'getComputedStyle(document.body).top').toBe(size);
    await page.evaluate('load().then(() => {})');
    await soon(page, SIDES).toBe(`${size},${size},${size}true`);
  }
});

it('swaps an old stylesheet again when the page puts it back, as Turbo does on the way back', async () => {
  const { page, save } = await open();
  await page.evaluate('void (window.old = document.querySelector("link[rel=stylesheet]"))');
  save({ '_colour.scss': '$text: rgb(2, 0, 0);' });
  await soon(page, 'old.isConnected').toBe(false);
  await page.evaluate('document.head.append(old)');
  await soon(page, `[old.isConnected, ${COLOUR}]`).toEqual([false, 'rgb(2, 0, 0)']);
});

it("shows nothing where the client's tag comes again with another page's nonce, as under Turbo", async () => {
  const { page } = await open({ csp: true });
  await page.evaluate(`for (const src of [document.scripts[0].src, "/other.js"])
    document.head.append(Object.assign(document.createElement("script"), { src, nonce: "other" }))`);
  await soon(page, OVERLAY).toContain('/other.js');
  expect(await page.evaluate(OVERLAY)).not.toContain('client.js');
});

it('updates ten tabs, also after the first has closed, on a mount without file events', async () => {
  failWith('watch', 'ENOSYS', () => true);
  const { page, origin, save } = await open();
  const context = await page.context().browser().newContext();
  onTestFinished(() => context.close());
  const tabs = [];
  for (let count = 0; count < 11; count++) {
    tabs.push(await context.newPage());
    await tabs.at(-1).goto(origin);
  }
  await tabs.shift().close();
  save({ '_colour.scss': '$text: rgb(9, 0, 0);' });
  for (const tab of tabs) await soon(tab, COLOUR).toBe('rgb(9, 0, 0)');
  save({ 'word.js': 'export const word = "two";' });
  for (const tab of tabs) await soon(tab, 'window.word').toBe('two');
});

describe.each(Object.keys(BROWSERS))('in %s, the overlay shows', (browser) => {
  const shown = async ({ page }, name, ...parts) => {
    for (const part of parts) await soon(page, OVERLAY).toContain(part);
    if (process.env.SCREENSHOTS)
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${browser}-${name}.png`) });
  };

  it('a compile error as text, until it is mended', async () => {
    const dev = await open({ browser });
    await dev.page.evaluate('window.kept = true');
    dev.save({ '_colour.scss': '\n$text: $gone; // <img src=x onerror=alert(1)>' });
    await shown(
      dev,
      'compile',
      '_colour.scss:2:8',
      '$text: $gone; // <img src=x onerror=alert(1)>',
      'main.scss',
    );
    dev.save({ '_colour.scss': '$text: rgb(4, 0, 0);' });
    await soon(dev.page, `[${OVERLAY}, ${COLOUR}, window.kept]`).toEqual([null, 'rgb(4, 0, 0)', true]);
  });

  it('the line that allows what the policy blocks', async () => {
    const elsewhere = await listen((_, response) => response.end());
    const dev = await open({
      browser,
      files: { 'views/page.html': `<script src="${elsewhere}/stats.js"></script>` },
    });
    await shown(dev, 'policy', `"csp": { "script-src": ["${elsewhere}/stats.js"] }`);
    expect(await dev.page.evaluate(OVERLAY)).not.toContain('did not load');
  });

  it('a file that fails its integrity check', async () => {
    const cdn = await listen((_, response) =>
      response
        .writeHead(200, { 'access-control-allow-origin': '*', 'content-type': 'text/javascript' })
        .end('other'),
    );
    const add = (page) =>
      page.script(`${cdn}/lib.js`, { attributes: { integrity: integrityOf('declared') } });
    await shown(
      await open({ browser, add, csp: true }),
      'integrity',
      `${cdn}/lib.js does not match its integrity`,
    );
  });

  it('a vendored file that has changed, and the --include for one that is missing', async () => {
    const kit = projectWith({
      'package.json': { name: 'kit', version: '1.2.3', main: 'kit.js' },
      'kit.js': 'var kit;',
    });
    const dev = await open({ browser, csp: true });
    expect((await assetry(dev.root, ['add', kit])).status).toBe(0);
    dev.save({ 'assetry.config.json': { bundles: { app: { js: ['npm/kit@1', './main.js'] } } } });
    dev.save({ 'main.js': 'fetch("/assets/npm/kit/1.2.3/themes/dark.css");' });
    await shown(dev, 'include', 'assetry add kit@1.2.3 --include themes/dark.css');
    dev.save({ 'main.js': '', 'vendor/npm/kit/assets/1.2.3/kit.js': 'var changed;' });
    await shown(dev, 'checksum', 'kit.js', 'does not match its checksum');
  });

  it.each(['import "./a.js";', 'export {};', 'import.meta.url;', 'await 1;'])(
    'a module in a classic tag: %s',
    async (code) => {
      const add = (page) => page.inlineScript(code);
      await shown(await open({ browser, add }), 'classic', '"type": "module"');
    },
  );

  it('a script that runs before its library, or without it', async () => {
    const add = (page) => page.inlineScript('never();').inlineScript('kit();').inlineScript('var kit;');
    const dev = await open({ browser, add });
    await shown(dev, 'order', 'used "kit" before', '"never" is not defined');
    expect(await dev.page.evaluate(OVERLAY)).not.toMatch(/used "never"|"kit" is not/);
  });

  it("a script of the app's own that is blocked, without the origin of development", async () => {
    const files = { 'views/page.html': '<script src="/socket/client.js"></script>' };
    await shown(await open({ browser, files }), 'own', 'page.script("/socket/client.js")');
  });

  it('a javascript: link', async () => {
    const dev = await open({ browser, files: { 'views/page.html': '<a href="javascript:void(0)">a</a>' } });
    await dev.page.evaluate('document.querySelector("a").click()');
    await shown(dev, 'link', 'use a button');
  });

  it('the setting that allows style attributes, which works', async () => {
    const files = { 'views/page.html': '<p style="top: 1px">' };
    await shown(await open({ browser, files }), 'attribute', `{ "style-src-attr": ["'unsafe-inline'"] }`);
    const { page } = await open({
      browser,
      files,
      csp: { extra: { 'style-src-attr': ["'unsafe-inline'"] } },
    });
    await soon(page, 'getComputedStyle(document.querySelector("p")).top').toBe('1px');
  });

  it('a specifier that the import map lacks', async () => {
    const add = (page) => page.inlineScript('import "lit";', { attributes: { type: 'module' } });
    await shown(await open({ browser, add }), 'specifier', 'assetry add lit --module');
  });
});

it('reloads the page when the app starts again, and keeps no process alive', async () => {
  const app = `
    import { createServer } from 'node:http';
    import { Site } from 'assetry';
    import { DevServer } from 'assetry/dev';
    const site = Site.load();
    const assets = new DevServer(site);
    const page = (response) => response.setHeader('content-type', 'text/html').end(site.page().add('app').title(process.argv[3]).render());
    const server = createServer((request, response) => assets.handle(request, response, () => page(response)));
    server.listen(Number(process.argv[2]), '127.0.0.1', () => console.log(server.address().port));
    process.stdin.resume().on('end', () => server.close());`;
  const root = projectWith(
    { ...DEV_FILES, 'app.mjs': app, 'node_modules/assetry': { link: ROOT } },
    DEV_BUNDLE,
  );
  const start = async (...args) => {
    const child = spawn(process.execPath, ['app.mjs', ...args], {
      cwd: root,
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    onTestFinished(() => void child.kill());
    return { child, port: String((await once(child.stdout, 'data'))[0]).trim() };
  };
  const { child, port } = await start('0', 'first');
  const { page, requests } = await BROWSERS.Chromium(`http://127.0.0.1:${port}`);
  await expect.poll(() => String(requests)).toContain('/events');
  child.stdin.end();
  expect(await once(child, 'exit')).toEqual([0, null]);
  await start(port, 'second');
  await soon(page, 'document.title').toBe('second');
});
