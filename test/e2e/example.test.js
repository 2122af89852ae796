import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { Site } from 'assetry';
import { build } from 'assetry/pipeline';
import { ResourceServer } from 'assetry/server';
import { renderView } from 'assetry/templates';
import nunjucks from 'nunjucks';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { ROOT } from '../helpers/files.js';
import { listen } from '../helpers/http.js';

const visit = useBrowser();
const example = join(ROOT, 'docs/example');
let child;
let address;

beforeAll(async () => {
  child = spawn(process.execPath, [join(example, 'start.js')], {
    env: { ...process.env, PORT: '0', NODE_ENV: undefined },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const [printed] = await Promise.race([once(child.stdout, 'data'), once(child, 'exit')]);
  [address] = /http:\/\/127\.0\.0\.1:\d+/.exec(printed);
});
afterAll(() => child.kill());

async function expectToWork(url, files) {
  const { page, failures, errors } = await visit(url);
  await page.click('#counter');
  expect([await page.title(), await page.textContent('#counter')]).toEqual([
    'An example site',
    'Clicked 1 times',
  ]);
  expect([await page.locator('#receipt td').count(), failures, errors]).toEqual([2 * files, [], []]);
  expect(await page.$eval('button', (button) => getComputedStyle(button).backgroundColor)).toBe(
    'rgb(31, 111, 92)',
  );

  await page.evaluate(() =>
    document.body.append(
      document.createRange().createContextualFragment('<script>window.injected = true</script>'),
    ),
  );
  expect(await page.evaluate(() => window.injected)).toBeUndefined();
  return page;
}

it('runs under its own policy by nonce, with no failed request, and blocks an injected script', async () => {
  const page = await expectToWork(address, 5);
  expect(await page.locator('script[src$="/@assetry/client.js"]').count()).toBe(1);
});

it('runs under a policy by hashes too', async () => {
  await build(example);
  const site = Site.load(join(example, 'assetry.config.json'));
  const views = new nunjucks.Environment(new nunjucks.FileSystemLoader(join(example, 'views')));
  const assets = new ResourceServer(site);
  const origin = await listen((request, response) =>
    assets.handle(request, response, () => {
      const page = site.page();
      const html = renderView(page, (view) => views.render('home.njk', { page: view }));
      response
        .writeHead(200, { 'content-type': 'text/html', 'content-security-policy': page.csp() })
        .end(html);
    }),
  );
  await expectToWork(origin, 4);
});

it('lets a page of a second origin load its script', async () => {
  const [tag] = /<script src="\/assets[^>]+><\/script>/.exec(await (await fetch(address)).text());
  const origin = await listen((_, response) =>
    response.setHeader('content-type', 'text/html').end(tag.replace('src="', `src="${address}`)),
  );
  const { page, failures } = await visit(origin);
  expect([await page.evaluate(() => window.jQuery.fn.jquery), failures]).toEqual(['3.7.1', []]);
});
