import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { Site } from 'assetry';
import { build } from 'assetry/pipeline';
import helmet from 'helmet';
import { describe, expect, it } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { projectWith } from '../helpers/building.js';
import { useFirefox } from '../helpers/firefox.js';
import { frameworks } from '../helpers/frameworks.js';
import { listen } from '../helpers/http.js';
import { jsxApps } from '../helpers/jsx-apps.js';
import { siteWith } from '../helpers/pages.js';

const browsers = { Chromium: useBrowser(), Firefox: useFirefox() };
const runs = (name) => `(window.ran ??= []).push('${name}');`;
const ranIn = (page) => page.evaluate(() => window.ran);
const MODIFIED = 'Mon, 01 Jan 2024 00:00:00 GMT';

const appSite = () =>
  siteWith(
    { namespaces: { APP: { dir: 'public', url: '/app' } } },
    { files: { 'public/app.js': runs('app') } },
  );

const documentOf = (page) =>
  `<!doctype html><head>${page.script('{APP}/app.js').inlineScript(runs('inline')).render('head')}</head><body><script>${runs('injected')}</script></body>`;

describe.each(Object.entries(browsers))('in %s', (_, visit) => {
  describe.each(frameworks)(
    'a reload after a 304 runs under %s',
    (_, { serve, connect, etag, nodeResponse }) => {
      const ownNonce = connect((_request, response, next) => {
        response.own = randomBytes(16).toString('hex');
        next();
      });
      const directives = { scriptSrc: [(_request, { own }) => `'nonce-${own}'`] };

      it.each([
        ['with an ETag', { csp: true, link: true }, []],
        ['behind helmet', { csp: { merge: true } }, [connect(helmet())]],
        [
          "with the app's nonce and Last-Modified",
          { nonce: (...args) => nodeResponse(...args).own },
          [ownNonce, connect(helmet({ contentSecurityPolicy: { directives } }))],
        ],
      ])('%s', async (_, options, before) => {
        const responses = [];
        const route = (page, response) => {
          responses.push(response);
          const headers = {
            'cache-control': 'no-cache',
            ...(options.nonce ? { 'last-modified': MODIFIED } : { etag: '"v1"' }),
          };
          return response.req.headers['if-modified-since']
            ? { status: 304, body: '', headers }
            : { body: documentOf(page), headers };
        };
        const { page } = await visit(await serve(appSite(), options, route, { before: [...before, etag()] }));
        await page.evaluate(() => void setTimeout(() => location.reload(), window.ran.push('before')));
        await page.waitForFunction(
          () => document.readyState === 'complete' && !window.ran?.includes('before'),
        );
        expect(responses.map(({ statusCode }) => statusCode)).toEqual([200, 304]);
        expect(await ranIn(page)).toEqual(['app', 'inline']);
      });
    },
  );

  it.each(jsxApps)('%s runs the scripts of Suspense under the nonce', async (_, makeApp) => {
    let arrive;
    const app = makeApp(appSite(), new Promise((resolve) => (arrive = resolve)));
    const origin = await listen((request, response) => {
      // The rest comes only once the shell is on its way.
      const { write } = response;
      response.write = (...args) => setImmediate(arrive) && write.apply(response, args);
      app(request, response);
    });
    const { page, errors } = await visit(origin);
    await page.waitForFunction(() => document.querySelector('main')?.checkVisibility());
    expect([await page.title(), await ranIn(page)]).toEqual(['Größe', ['early', 'late']]);
    expect(await page.evaluate(() => document.querySelector('div').textContent)).toMatch(/^é*Arrived$/);
    expect(errors.filter((message) => !message.includes('404'))).toEqual([]);
  });

  it("Integrity-Policy blocks the scripts that are reported and others' scripts, but no checked module", async () => {
    const root = projectWith(
      { 'main.js': `import('./lazy.js'); ${runs('main')}`, 'lazy.js': `export default ${runs('lazy')}` },
      { js: [{ src: './main.js', type: 'module' }] },
    );
    await build(root);
    const errors = [];
    const site = Site.load(join(root, 'assetry.config.json'), {
      onError: ({ message }) => errors.push(message),
    });
    const [, { serve, connect }] = frameworks[0];
    const unchecked = connect(({ url }, response, next) =>
      url.endsWith('.js') ? response.type('js').send(runs(url)) : next(),
    );
    const route = (page) => {
      page.add('app').script('/bare.js').inlineScript(runs('inline'));
      return { body: '<!doctype html><body><script src="/foreign.js"></script></body>' };
    };
    const { page } = await visit(
      await serve(site, { integrityPolicy: true, link: true }, route, { before: [unchecked] }),
    );
    await page.waitForFunction(() => window.ran?.includes('lazy'));
    expect(await ranIn(page)).toEqual(['inline', 'main', 'lazy']);
    expect(errors).toEqual([expect.stringContaining('the script /bare.js,')]);
  });
});
