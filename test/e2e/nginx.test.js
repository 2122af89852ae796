import { readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Site } from 'assetry';
import { describe, expect, it } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { assetryProcess } from '../helpers/command.js';
import { LOADED, PAGE_FILES, pageUsing, stateOf } from '../helpers/delivered-page.js';
import { ask } from '../helpers/delivery.js';
import { folderWith, writeFiles } from '../helpers/files.js';
import { DOCUMENTED, startNginx } from '../helpers/nginx.js';
import { startServe } from '../helpers/serve-command.js';

const visit = useBrowser();

/** Publishes, and starts nginx with the documented configuration. */
async function deployed(...flags) {
  const root = folderWith(PAGE_FILES);
  expect(await assetryProcess(root, ['publish', 'www/static', ...flags])).toMatchObject({ status: 0 });
  const origin = await startNginx(root, DOCUMENTED);
  const get = (path, init) => ask(origin, `/static${path}`, init);
  return { root, get, page: () => pageUsing(join(root, 'vendor'), `${origin}/static`) };
}

describe('nginx with the configuration from the docs', () => {
  it.each([[[]], [['--link']]])(
    "passes a page's integrity checks from another origin, after publish %j",
    async (flags) => {
      const { page, failures, errors } = await visit(await (await deployed(...flags)).page());
      expect(await stateOf(page)).toEqual(LOADED);
      expect([...failures, ...errors]).toEqual([]);
    },
  );

  it('cannot make a browser run a file that was changed after publishing', async () => {
    const site = await deployed();
    const changed = "window.lib = 'evil';";
    writeFiles(site.root, { 'www/static/js/lib-1.0.0.js.gz': gzipSync(changed) });
    const { page, errors } = await visit(await site.page());
    expect((await stateOf(page)).lib).toBeUndefined();
    expect(errors.join()).toContain('integrity');
  });

  it('sends the compressed forms and the caching rules, and hides the record', async () => {
    const { root, get } = await deployed();
    const script = await get('/js/lib-1.0.0.js', { headers: { 'accept-encoding': 'gzip' } });
    expect(script.raw).toEqual(readFileSync(join(root, 'www/static/js/lib-1.0.0.js.gz')));
    expect(script.headers).toMatchObject({
      vary: 'Accept-Encoding',
      'cache-control': expect.stringContaining('immutable'),
    });
    expect((await get('/assets/acme/theme/main.mjs')).headers['cache-control']).toBe('no-cache');
    expect((await get('/.assetry-published.json')).status).toBe(404);
  });
});

it('nginx with the configuration from the docs delivers a service worker for the whole site', async () => {
  const root = folderWith({
    'assetry.config.json': { prefix: '/static', build: { serviceWorker: './sw.js' } },
    'sw.js': 'addEventListener("install", () => skipWaiting());',
    'www/static/page.html': '<!doctype html><link rel="icon" href="data:,">',
  });
  for (const command of [['build'], ['publish', 'www/static']])
    expect(await assetryProcess(root, command)).toMatchObject({ status: 0 });
  const origin = await startNginx(root, DOCUMENTED);
  const { page } = await visit(`${origin}/static/page.html`);
  expect(await page.evaluate('navigator.serviceWorker.register("/sw.js").then(({ scope }) => scope)')).toBe(
    `${origin}/`,
  );
  expect((await ask(origin, '/sw.js')).headers['cache-control']).toBe('no-cache');
});

describe('two versions behind nginx', () => {
  const version = (n, fingerprint) => ({
    'assetry.config.json': {
      prefix: '/static',
      namespaces: { APP: { url: '/app', dir: 'app', fingerprint } },
    },
    'app/main.js': `import { part } from './part.js'; window.ran = [${n}, part];`,
    'app/part.js': 'export const part = true;',
    'app/main.css': `@import "more.css"; body { z-index: ${n} }`,
    'app/more.css': 'body { order: 7 }',
  });

  it.each([
    [true, { ran: [1, true], style: '1 7' }],
    [false, { ran: undefined, style: 'auto 0' }],
  ])("with fingerprint: %s, the first one's page gives %j", async (fingerprint, first) => {
    const root = folderWith();
    for (const n of [1, 2]) {
      const { stderr } = await assetryProcess(writeFiles(root, version(n, fingerprint)), [
        'publish',
        'www/static',
      ]);
      expect(stderr.includes('"fingerprint": true')).toBe(n === 2 && !fingerprint);
      const page = Site.load(join(root, 'assetry.config.json')).page().icon('data:,');
      page.script('{APP}/main.js', { type: 'module' }).style('{APP}/main.css');
      writeFiles(root, { [`www/static/${n}.html`]: `<!doctype html>${page.render()}<body>` });
    }
    const origin = await startNginx(root, DOCUMENTED);
    const stateAt = async (n) =>
      (await visit(`${origin}/static/${n}.html`)).page.evaluate(() => {
        const { zIndex, order } = getComputedStyle(document.body);
        return { ran: window.ran, style: `${zIndex} ${order}` };
      });
    expect([await stateAt(1), await stateAt(2)]).toEqual([first, { ran: [2, true], style: '2 7' }]);
    const url = Site.load(join(root, 'assetry.config.json')).url('{APP}/part.js');
    expect((await ask(origin, url)).headers['cache-control'].includes('immutable')).toBe(fingerprint);
  });

  it('lets no cache keep a 404, and compresses for a CDN', async () => {
    const { get } = await deployed();
    for (const path of ['/build/app-0123456789ab.js', '/js/lib-2.0.0.js', '/new.js', '/.hidden'])
      expect(await get(path), path).toMatchObject({ status: 404, headers: { 'cache-control': 'no-store' } });
    const { headers } = await get('/js/lib-1.0.0.js', {
      headers: { 'accept-encoding': 'gzip', via: '1.1 cdn' },
    });
    expect(headers['content-encoding']).toBe('gzip');
  });

  it.each([0, 1, 499_162_500])('trusts no validator from the file time %i', async (time) => {
    const { root, get } = await deployed();
    utimesSync(join(writeFiles(root, { 'www/static/a.txt': 'two' }), 'www/static/a.txt'), time, time);
    const [date, etag] = [new Date(time * 1000).toUTCString(), `"${time.toString(16)}-3"`];
    for (const headers of [
      { 'if-modified-since': date },
      { 'if-none-match': etag },
      { 'if-range': date, range: 'bytes=1-' },
      { 'if-range': etag, range: 'bytes=1-' },
    ])
      expect(await get('/a.txt', { headers }), JSON.stringify(headers)).toMatchObject({
        status: 200,
        text: 'two',
      });
  });
});

it('reaches assetry serve through a proxy that strips /shop', async () => {
  const root = folderWith({
    ...PAGE_FILES,
    'assetry.config.json': { prefix: '/shop/static', strippedPrefix: '/shop' },
  });
  const app = await startServe(root);
  const origin = await startNginx(
    root,
    `server { listen 80;\n location /shop/ { proxy_pass ${app.origin}/; } }`,
  );
  const { page, failures } = await visit(await pageUsing(join(root, 'vendor'), `${origin}/shop/static`));
  expect([await stateOf(page), failures]).toEqual([LOADED, []]);
});
