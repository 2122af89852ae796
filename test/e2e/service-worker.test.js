import { join } from 'node:path';
import { Site } from 'assetry';
import { build } from 'assetry/pipeline';
import { ResourceServer } from 'assetry/server';
import { expressPages } from 'assetry/templates';
import express from 'express';
import { expect, it } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { projectWith } from '../helpers/building.js';
import { listen } from '../helpers/http.js';

const visit = useBrowser();

const FILES = {
  'a.js': `var mode = process.env.NODE_ENV;
    var ready = navigator.serviceWorker.register("/sw.js").then(() => navigator.serviceWorker.ready);`,
  'sw.ts': `import icon from "./web/icon.svg";
    addEventListener("message", async ({ source }: any) => source.postMessage(await (await fetch(icon)).text()));`,
  'web/icon.svg': '<svg xmlns="http://www.w3.org/2000/svg"/>',
  'web/app.webmanifest': { name: 'Shop', start_url: '/', icons: [{ src: 'icon.svg', sizes: 'any' }] },
};

it.each([
  [false, 'production'],
  [true, 'development'],
])('a service worker and a web manifest work under csp: true, with debug %s', async (debug, mode) => {
  const config = { prefix: '/static', build: { serviceWorker: './sw.ts', files: 'web/*' } };
  const root = projectWith(FILES, { js: './a.js', filters: '?minify' }, config);
  const { warnings } = await build(root, { debug });
  const site = Site.load(join(root, 'assetry.config.json'));
  const app = express().use(new ResourceServer(site).handle, expressPages(site, { csp: true }));
  app.get('/deep/page', (_request, response) => {
    const page = response.locals.page.add('app').icon('./web/icon.svg');
    page.link('manifest', './web/app.webmanifest');
    response.send(`<!doctype html>${page.render('head')}<body>${page.render('footer')}`);
  });
  const origin = await listen(app);
  expect((await fetch(`${origin}/deep/page`)).headers.get('content-security-policy')).toContain('worker-src');
  const { page, failures, errors } = await visit(`${origin}/deep/page`);
  const seen = await page.evaluate(async () => {
    const { scope, active } = await window.ready;
    active.postMessage(0);
    const { data } = await new Promise((resolve) =>
      navigator.serviceWorker.addEventListener('message', resolve),
    );
    const { href } = document.querySelector('link[rel=manifest]');
    const { icons } = await (await fetch(href)).json();
    return [window.mode, scope, data, await (await fetch(new URL(icons[0].src, href))).text()];
  });
  expect(seen).toEqual([mode, `${origin}/`, FILES['web/icon.svg'], FILES['web/icon.svg']]);
  expect({ failures, errors, warnings }).toEqual({ failures: [], errors: [], warnings: [] });
});
