import { Site } from 'assetry';
import { ResourceServer } from 'assetry/server';
import { expect, it } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { readCases } from '../helpers/files.js';
import { listen } from '../helpers/http.js';
import { project } from '../helpers/npm-packages.js';
import { tarballOf } from '../helpers/npm-tarballs.js';
import { MORE_PACKAGES } from './vendoring-packages.js';

const visit = useBrowser();

/** Opens a page with the first script and the first stylesheet of a case. */
async function openPage(site, { js = {}, css = {} }) {
  const page = site.page();
  for (const reference of Object.keys(js).slice(0, 1)) page.script(reference);
  for (const reference of Object.keys(css).slice(0, 1)) page.style(reference);
  const html = `<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">${page.render('head')}<body>${page.render('footer')}`;
  const { handle } = new ResourceServer(site);
  const origin = await listen((request, response) =>
    request.url === '/'
      ? response.setHeader('content-type', 'text/html').end(html)
      : handle(request, response),
  );
  return { origin, ...(await visit(origin)) };
}

it.each([...readCases('vendoring').cases, ...MORE_PACKAGES])(
  'adds $spec, which then works in a browser',
  async (given) => {
    const { spec, flags = [], js = {}, css = {}, serves = [], works } = given;
    const { root, base, ok, json } = project();
    const { releases } = await json('add', await tarballOf(spec), ...flags);
    await ok('validate', '--strict');
    for (const [kind, references] of Object.entries({ js, css })) {
      for (const [reference, path] of Object.entries(references))
        expect((await ok('tag', `--${kind}`, reference)).stdout).toMatch(
          new RegExp(`="/assets/[^/]+/[^/]+/[^/]+/${path}"`),
        );
    }

    const { origin, page, failures, errors } = await openPage(new Site({ base }, { root }), given);
    expect(await page.evaluate(works)).toBe(true);
    expect({ failures, errors }).toEqual({ failures: [], errors: [] });
    const { vendor, product, version } = releases.at(-1);
    for (const path of serves)
      expect((await fetch(`${origin}/assets/${vendor}/${product}/${version}/${path}`)).status).toBe(200);
  },
);

it('runs a module and its chunks from a CDN', async () => {
  const { root, base, ok } = project();
  await ok('add', 'preact@10.25.4', '--module');
  const { handle } = new ResourceServer(new Site({ base }, { root }));
  const cdn = await listen(handle);
  await ok('cdn', 'npm/preact', '--verify', '--url', `${cdn}/assets/npm/{package}/{version}/{path}`);
  const { page, requests, failures } = await openPage(new Site({ base }, { root }), {
    js: { 'npm/preact@10:module': '' },
  });
  expect(await page.evaluate("import('preact/hooks').then(({ useState }) => typeof useState)")).toBe(
    'function',
  );
  expect(requests).toContain(`${cdn}/assets/npm/preact/10.25.4/hooks/dist/hooks.module.js`);
  expect(failures).toEqual([]);
});
