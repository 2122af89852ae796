import { join } from 'node:path';
import { Site } from 'assetry';
import { ResourceServer } from 'assetry/server';
import { expressPages } from 'assetry/templates';
import express from 'express';
import { describe, expect, it } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { buildIn, projectWith } from '../helpers/building.js';
import { useFirefox } from '../helpers/firefox.js';
import { listen } from '../helpers/http.js';

const BROWSERS = { Chromium: useBrowser(), Firefox: useFirefox() };

const FILES = {
  'src/classic.js':
    'var log = []; function openHelp() { return import("./help.js").then((help) => help.text()) }',
  'src/help.js':
    'import "./help.css"; import { items } from "./cart.js"; export const text = () => "help " + items.length;',
  'src/help.css': 'body { margin-top: 3px }',
  'src/cart.js': 'export const items = []; log.push("cart after " + window.setUp);',
  'src/set-up.js': 'export {}; window.setUp = "set-up";',
  'src/base.js':
    'import "./set-up.js"; import { items } from "./cart.js"; import "./base.scss"; items.push(1);',
  'src/base.scss': '$colour: rgb(1, 2, 3); body { color: $colour; background: url(dot.svg) }',
  'src/router.js': 'export const name = String("router"); export const go = () => import("./chart.js");',
  'src/chart.js':
    'import "./chart.scss"; import { name } from "./router.js"; export const seen = [name, getComputedStyle(document.body).marginLeft];',
  'src/chart.scss': 'body { margin-left: 2px + 3px }',
  'src/dot.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>',
  'src/double.js': 'export const double = (n) => n * 2;',
  'src/worker.ts':
    'import { double } from "./double.js"; onmessage = ({ data }: MessageEvent) => postMessage(double(data));',
  'src/app.ts': `
    import { items } from './cart.js';
    import dot from './dot.svg';
    import { go } from './router.js';
    log.push(items.length, process.env.NODE_ENV);
    const widthOf = async (url) => {
      const image = Object.assign(new Image(), { src: url });
      await image.decode();
      return image.width;
    };
    const ask = (worker: Worker) =>
      new Promise((done, fail) => Object.assign(worker, { onmessage: ({ data }) => done(data), onerror: fail }).postMessage(21));
    window.run = async () => ({
      chart: (await go()).seen,
      widths: [await widthOf(dot), await widthOf(new URL('./dot.svg', import.meta.url))],
      answers: [
        await ask(new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' })),
        await ask(new Worker(new URL('./worker.ts', import.meta.url))),
      ],
    });`,
};
const BUNDLES = {
  base: { js: ['./src/classic.js', './src/base.js'], filters: '?minify' },
  app: { js: './src/app.ts', requires: 'base', filters: '?minify' },
};

const CDN = 'https://cdn.example';

/** @param tamper Gives the bytes that are sent in place of a file of the build, if any. */
async function serve({ debug, place, tamper = () => null }) {
  let assets;
  const deliver = (request, response, next) => {
    const bytes = tamper(request.url, build);
    if (!bytes) return assets.handle(request, response, next);
    response
      .writeHead(200, { 'content-type': 'text/javascript', 'access-control-allow-origin': '*' })
      .end(bytes);
  };
  const cdn = await listen((request, response) =>
    deliver(request, response, () => response.writeHead(404).end()),
  );
  const prefix = { root: undefined, path: '/shop', cdn: CDN }[place];
  const build = await buildIn(projectWith(FILES, null, { bundles: BUNDLES, prefix }), { debug });
  const reports = [];
  const site = Site.load(join(build.root, 'assetry.config.json'), {
    onError: (error) => reports.push(error.message),
  });
  assets = new ResourceServer(site);
  // A prefix cannot be http://, which is all that the loopback has.
  const onLoopback = (text) => String(text).replaceAll(CDN, cdn);
  const rewrite = (_, response, next) => {
    const [writeHead, end] = [response.writeHead.bind(response), response.end.bind(response)];
    response.writeHead = (...args) => {
      response.removeHeader('content-length');
      for (const [name, value] of Object.entries(response.getHeaders()))
        response.setHeader(name, onLoopback(value));
      return writeHead(...args);
    };
    response.end = (body) => end(onLoopback(body ?? ''));
    next();
  };
  const app = express()
    .use(deliver)
    .use(rewrite)
    .use(expressPages(site, { csp: true }));
  app.get('/', (_, response) => {
    const page = response.locals.page.add('app').icon('data:image/png;base64,');
    response.send(`<!doctype html><head>${page.render('head')}</head><body>${page.render('footer')}</body>`);
  });
  // Without the binding: a policy of hashes, and a bundle that is added once the head is written.
  const plain = (request, response) => {
    const page = site.page().icon('data:image/png;base64,');
    const early = request.url === '/late' ? page.render('head') : '';
    page.add('app');
    if (!early) response.setHeader('content-security-policy', page.csp({ origin }));
    response.setHeader('content-type', 'text/html');
    response.end(`<!doctype html><head>${early || page.render('head')}</head><body>${page.render('footer')}`);
  };
  const origin = await listen((request, response) =>
    (['/late', '/hashes'].includes(request.url) ? plain : app)(request, response),
  );
  return { origin, build, reports };
}

describe.each(Object.keys(BROWSERS))('in %s under a strict policy', (name) => {
  const visit = BROWSERS[name];

  it.each([
    { debug: false, place: 'root' },
    { debug: true, place: 'root' },
    { debug: false, place: 'path' },
    { debug: false, place: 'cdn' },
  ])('modules share their state, and load chunks, styles, images and workers: %j', async (how) => {
    const { origin, build, reports } = await serve(how);
    const { page, requests, failures, errors } = await visit(origin);
    expect(await page.evaluate('log')).toEqual([
      'cart after set-up',
      1,
      how.debug ? 'development' : 'production',
    ]);
    expect(await page.evaluate('getComputedStyle(document.body).color')).toBe('rgb(1, 2, 3)');
    expect(requests.filter((url) => /\/(chart|help|worker)-/.test(url))).toEqual([]);

    expect(await page.evaluate('run()')).toEqual({
      chart: ['router', '5px'],
      widths: [7, 7],
      answers: [42, 42],
    });
    expect(await page.evaluate('openHelp()')).toBe('help 1');
    expect(await page.evaluate('getComputedStyle(document.body).marginTop')).toBe('3px');
    expect({ failures, errors, reports, warnings: build.warnings }).toEqual({
      failures: [],
      errors: [],
      reports: [],
      warnings: [],
    });
  });

  it.each([
    ['/hashes', []],
    ['/late', [expect.stringContaining('unchecked')]],
  ])('they also run on %s', async (path, expected) => {
    const { origin, reports } = await serve({ debug: false, place: 'root' });
    const { page, failures, errors } = await visit(origin + path);
    expect(await page.evaluate('run()')).toMatchObject({ chart: ['router', '5px'], answers: [42, 42] });
    expect(await page.evaluate('openHelp()')).toBe('help 1');
    expect({ failures, errors, reports }).toEqual({ failures: [], errors: [], reports: expected });
  });

  it.each([
    ['run()', /\/(chart-\w+\.js)$/],
    ['openHelp()', /\/(help-\w+\.js)$/],
  ])('%s refuses a lazy chunk with one changed byte', async (call, pattern) => {
    const tamper = (url, { read }) => pattern.test(url) && `${read(pattern.exec(url)[1]).slice(0, -1)} `;
    const { page } = await visit((await serve({ debug: false, place: 'root', tamper })).origin);
    expect(await page.evaluate(`${call}.then(() => 'ran', (error) => error.message)`)).toMatch(
      /dynamically imported module/,
    );
  });
});
