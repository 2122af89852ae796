import { createBrotliDecompress } from 'node:zlib';
import { Site } from 'assetry';
import { honoPages, renderView } from 'assetry/templates';
import compression from 'compression';
import { Hono } from 'hono';
import { jsx } from 'hono/jsx';
import { jsxRenderer } from 'hono/jsx-renderer';
import { createElement } from 'react';
import { renderToString } from 'react-dom/server';
import { expect, it } from 'vitest';
import { open, reading } from '../helpers/frameworks.js';
import { listen } from '../helpers/http.js';
import { jsxApps } from '../helpers/jsx-apps.js';

it.each(
  [...jsxApps, ['React with compression after the binding', jsxApps[0][1], compression()]].map(
    ([name, makeApp, ...more]) => [name, makeApp, more],
  ),
)('%s streams a page whose components add to it', async (_, makeApp, middleware) => {
  const errors = [];
  let arrive;
  const ready = new Promise((resolve) => (arrive = resolve));
  const origin = await listen(
    makeApp(new Site({}, { onError: (error) => errors.push(error) }), ready, ...middleware),
  );
  const response = await open(origin, { headers: { 'accept-encoding': 'br' } });
  const [, nonce] = /'nonce-(.*?)'/.exec(response.headers['content-security-policy']);
  const until = reading(middleware.length > 0 ? response.pipe(createBrotliDecompress()) : response);
  expect(await until('"early"')).toMatch(/<head><title>Größe<\/title><\/head>.*é{5000}.*Waiting/s);

  arrive();
  const html = await until();
  expect(html).toMatch(/Arrived.*ran.push\("late"\)/s);
  expect(html).not.toMatch(/assetry|\uFFFD/);
  expect(html.match(/<script[^>]*>/g).filter((tag) => !tag.includes(`nonce="${nonce}"`))).toEqual([]);
  expect(errors).toEqual([]);
});

function treeOf(h, page) {
  const Title = () => page.title('A & B') && null;
  return h('html', null, h('head', null, page.render('head')), h('body', null, h(Title)));
}
const WHOLE = '<html><head><title>A &amp; B</title></head><body></body></html>';

it("fills React's renderToString", () => {
  expect(renderView(new Site().page(), (page) => renderToString(treeOf(createElement, page)))).toBe(WHOLE);
});

it("fills Hono's JSX when it is not streamed", async () => {
  const app = new Hono()
    .use(honoPages(new Site(), { csp: true }), jsxRenderer())
    .get('/html', (c) => c.html(treeOf(jsx, c.get('page')), 201, { etag: '"own"' }))
    .get('/render', (c) => c.render(treeOf(jsx, c.get('page'))));
  const response = await app.request('/html');
  expect([response.status, response.headers.get('etag'), await response.text()]).toEqual([
    201,
    '"own"',
    WHOLE,
  ]);
  expect(await (await app.request('/render')).text()).toBe(`<!DOCTYPE html>${WHOLE}`);
});
