// What the development client says of the pages and frames that Turbo brings.
import { join } from 'node:path';
import { expressPages } from 'assetry/templates';
import express from 'express';
import { describe, expect, it } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { developing } from '../helpers/developing.js';
import { ROOT } from '../helpers/files.js';
import { useFirefox } from '../helpers/firefox.js';
import { listen } from '../helpers/http.js';

const OVERLAY = 'document.querySelector("assetry-overlay")?.shadowRoot.textContent ?? null';
// Both browsers name this hash in their own message about Turbo's style element.
const PROGRESS_BAR = "'sha256-WAyOw4V+FqDc35lQPyRADLBWbuNK8ahvYEaQIYF1+Ps='";
const extra = { 'style-src': PROGRESS_BAR };

const files = {
  'next.js': 'window.hasRun = true; window.load = () => import("./lazy.js"); export {};',
  'lazy.js': 'export const lazy = true;',
};
const namespaces = { TURBO: { url: '/turbo', dir: join(ROOT, 'node_modules/@hotwired/turbo/dist') } };
const bundles = { app: { js: '{TURBO}/turbo.es2017-umd.js', section: 'head' }, next: { js: './next.js' } };

const documentOf = (page, body) => `<!doctype html>${page.add('app').icon('data:,')}<body>${body}</body>`;
const frameOf = (content) => `<turbo-frame id="frame">${content}</turbo-frame>`;
const ROUTES = {
  '/': (page) =>
    documentOf(
      page,
      `<a id="next" href="/next">next</a> <a id="inline" href="/inline">inline</a>
      ${frameOf('<a id="outside" href="/outside">outside</a> <a id="inside" href="/inside">inside</a>')}`,
    ),
  '/next': (page) => documentOf(page.add('next'), ''),
  '/inline': (page) => documentOf(page, '<script>window.hasRun = true</script>'),
  '/outside': (page) => documentOf(page.add('next'), frameOf('loaded')),
  '/inside': (page) => frameOf(page.add('next').render('footer')),
};

const soon = (page, code) => expect.poll(() => page.evaluate(code), { timeout: 30_000 });

describe.each([
  ['Chromium', useBrowser()],
  ['Firefox', useFirefox()],
])('in %s', (_, visit) => {
  async function open(csp, importMap) {
    const { site, assets } = developing({ files, config: { namespaces, bundles, importMap } });
    const app = express().use(assets.handle, expressPages(site, { csp }));
    for (const [path, route] of Object.entries(ROUTES))
      app.get(path, (_, response) => response.send(route(response.locals.page)));
    const { page } = await visit(await listen(app));
    await page.evaluate('window.warnings = []; console.warn = (text) => void warnings.push(text); null');
    return page;
  }

  it("offers the hash of the progress bar's style, and no bundle's csp under the site's policy", async () => {
    const page = await open({ scope: 'site' }, 'site');
    await soon(page, OVERLAY).toContain(`csp: { extra: { "style-src": ["${PROGRESS_BAR}"] } }`);
    expect(await page.evaluate(OVERLAY)).not.toContain('one bundle');
  });

  it("offers the site's policy where the first page's nonce blocks the next page's script", async () => {
    const page = await open({ extra });
    await page.click('#next');
    await soon(page, OVERLAY).toContain("csp: { scope: 'site' }");
    expect(await page.evaluate(OVERLAY)).not.toMatch(/If the page needs it|inlineScript/);
  });

  it('offers no nonce for inline code under a policy that has none', async () => {
    const page = await open({ scope: 'site', extra }, 'site');
    await page.click('#inline');
    await soon(page, OVERLAY).toContain('Move the code into a bundle');
  });

  it("offers the site's import map where the next page has another, also without a policy", async () => {
    const page = await open(false);
    await page.click('#next');
    await soon(page, OVERLAY).toContain('import map differs');
  });

  it('warns of the tags that a frame leaves outside', async () => {
    const page = await open({ scope: 'site', extra }, 'site');
    await page.click('#outside');
    await soon(page, 'warnings.join()').toMatch(/dropped the tags of \/\S*\/next-[\da-f]+\.js\. If/);
  });

  it.each(['#next', '#inside'])('says nothing where %s works', async (link) => {
    const page = await open({ scope: 'site', extra }, 'site');
    await page.click(link);
    await soon(page, 'window.hasRun').toBe(true);
    expect(await page.evaluate(`[${OVERLAY}, ...warnings]`)).toEqual([null]);
  });
});
