import { ResourceServer } from 'assetry/server';
import { describe, expect, it } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { integrityOf, release } from '../helpers/files.js';
import { listen } from '../helpers/http.js';
import { siteWith } from '../helpers/pages.js';

const visit = useBrowser();
const logs = (name) => `(window.ran ??= []).push("${name}");`;
const ran = (page) => page.evaluate(() => window.ran);

/** Serves the site's files and one page. `instead` maps paths to other bytes than the declared. */
async function serve(
  site,
  fill,
  { nonce, extra, injected = '', instead = {}, link = false, xml = false } = {},
) {
  const assets = new ResourceServer(site);
  const served = [];
  const origin = await listen((request, response) => {
    served.push(request.url);
    if (request.url in instead)
      return response.setHeader('content-type', 'text/javascript').end(instead[request.url]);
    if (request.url !== '/') return assets.handle(request, response);
    const page = fill(site.page({ nonce, xml })).icon('data:,');
    response
      .setHeader('content-type', xml ? 'application/xhtml+xml' : 'text/html')
      .setHeader('content-security-policy', page.csp({ origin, extra }));
    if (link) response.setHeader('link', page.linkHeader());
    response.end(
      page.inject(
        `<!DOCTYPE html><html xmlns="http://www.w3.org/1999/xhtml"><head></head><body><p>text</p>${injected}</body></html>`,
      ),
    );
  });
  return { origin, served };
}

const libCode = `import "./chunk.js"; import "dep"; ${logs('lib')}`;
const modules = {
  ...release({
    name: 'dep',
    type: 'module',
    content: logs('dep'),
    imports: { dep: 'acme/dep/js/dep-1.0.0.js' },
  }),
  ...release({
    type: 'module',
    content: libCode,
    imports: { lib: 'acme/lib/js/lib-1.0.0.js' },
    files: { 'acme/lib/js/chunk.js': integrityOf(logs('chunk')) },
    requires: { modules: ['acme/dep@1'] },
  }),
  'acme/lib/js/chunk.js': logs('chunk'),
  ...release({ name: 'old', content: logs('old') }),
  ...release({ name: 'old', kind: 'css', content: 'p { color: rgb(1, 2, 3) }' }),
};
const everything = (page) =>
  page
    .style('acme/old@1')
    .inlineStyle('p { width: 7px } /* </style> */')
    .script('acme/old@1')
    .script('/plain.js')
    .inlineScript(`${logs('</script>&')}\r\n`)
    .script('acme/lib@1');
const instead = { '/plain.js': logs('plain'), '/other.js': logs('injected') };

describe.each([
  ['a nonce', { nonce: 'bm9uY2U=' }],
  ['hashes', {}],
])('under a policy by %s', (_, options) => {
  it('runs all of the page in order, and nothing that is injected', async () => {
    const injected = `<script>${logs('injected')}</script><script src="/other.js"></script>`;
    const { origin } = await serve(siteWith({}, { vendor: modules }), everything, {
      ...options,
      injected,
      instead,
    });
    const { page } = await visit(origin);
    expect(await ran(page)).toEqual(['old', 'plain', '</script>&', 'chunk', 'dep', 'lib']);
    expect(await page.$eval('p', (p) => [getComputedStyle(p).color, getComputedStyle(p).width])).toEqual([
      'rgb(1, 2, 3)',
      '7px',
    ]);
  });

  it('runs its classic scripts as XHTML too', async () => {
    const classic = (page) => everything(page).delete('acme/lib@1');
    const { origin } = await serve(siteWith({}, { vendor: modules }), classic, {
      ...options,
      instead,
      xml: true,
    });
    expect(await ran((await visit(origin)).page)).toEqual(['old', 'plain', '</script>&']);
  });

  it.each(['/js/dep-1.0.0.js', '/js/chunk.js'])('refuses the changed module %s', async (path) => {
    const { origin } = await serve(siteWith({}, { vendor: modules }), (page) => page.script('acme/lib@1'), {
      ...options,
      instead: { [path]: logs('changed') },
    });
    const { page, errors } = await visit(origin);
    expect([await ran(page), errors.join()]).toEqual([undefined, expect.stringContaining('integrity')]);
  });

  it('fetches each preload once', async () => {
    const { origin, served } = await serve(siteWith({}, { vendor: modules }), everything, {
      ...options,
      instead,
      link: true,
    });
    const { page, errors } = await visit(origin);
    expect([(await ran(page)).length, errors, served.length]).toEqual([6, [], 7]);
  });
});

describe.each([
  ['a nonce', { nonce: 'bm9uY2U=' }],
  ['strict-dynamic', { nonce: 'bm9uY2U=', extra: { 'script-src': "'strict-dynamic'" } }],
  ['hashes', {}],
])('the fallback under %s', (_, options) => {
  const local = {
    ...release({ name: 'a', content: logs('a') }),
    ...release({ name: 'b', content: logs('b') }),
    ...release({ name: 'a', kind: 'css', content: 'p { color: rgb(1, 2, 3); width: 1px }' }),
  };
  const cors = (response, url) =>
    response
      .setHeader('access-control-allow-origin', '*')
      .setHeader('content-type', url.endsWith('css') ? 'text/css' : 'text/javascript');

  it.each([
    ['is down', (request) => request.destroy(), 3],
    ['sends other bytes', ({ url }, response) => cors(response, url).end(logs('changed')), 3],
    ['works', ({ url }, response) => cors(response, url).end(local[url.slice(1)]), 0],
  ])('keeps the order when the CDN %s', async (_, answer, localLoads) => {
    const cdn = await listen(answer);
    const overrides = Object.entries(local)
      .filter(([name]) => name.endsWith('.dist'))
      .map(([name, dist]) => [name.replace('.dist', ''), { ...dist, srcurl: `${cdn}/${dist.filepath}` }]);
    const site = siteWith({ fallback: true }, { vendor: { ...local, ...Object.fromEntries(overrides) } });
    const fill = (page) =>
      page
        .style('acme/a@1')
        .inlineStyle('p { width: 2px }')
        .script('acme/a@1')
        .script('acme/b@1')
        .inlineScript(logs('last'));
    const { origin, served } = await serve(site, fill, options);
    const { page } = await visit(origin);
    expect(await ran(page)).toEqual(['a', 'b', 'last']);
    await expect
      .poll(() => page.$eval('p', (p) => `${getComputedStyle(p).color} ${getComputedStyle(p).width}`), {
        timeout: 20_000,
      })
      .toBe('rgb(1, 2, 3) 2px');
    expect(served).toHaveLength(1 + localLoads);
  });
});
