// Runs the code blocks of docs/recipes/ with the packed package, and looks at the result in a browser.
import { appendFileSync, cpSync, existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import express from 'express';
import { describe, expect, it, onTestFinished } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { blocksOf } from '../helpers/doc-blocks.js';
import { folderWith, writeFiles } from '../helpers/files.js';
import { useFirefox } from '../helpers/firefox.js';
import { listen } from '../helpers/http.js';
import { startNginx } from '../helpers/nginx.js';
import { buildImage, shell, startServer, useRecipes } from '../helpers/recipes.js';

const TEAL = 'rgb(0, 128, 128)';
const RED = 'rgb(255, 0, 0)';
const follow = useRecipes();
const browsers = { Chromium: useBrowser(), Firefox: useFirefox() };

const until = (read, expected) => expect.poll(read, { timeout: 60_000 }).toEqual(expected);
const textOf = (page, selector) => page.$eval(selector, (element) => element.textContent);
const colourOf = (page) => page.$eval('h1', (element) => getComputedStyle(element).color);

function edit(folder, name, from, to) {
  const text = readFileSync(join(folder, name), 'utf8');
  expect(text).toContain(from);
  writeFiles(folder, { [name]: text.replace(from, to) });
}

/** Each entry below a folder, with the time of its last change. */
function stampsOf(folder) {
  return readdirSync(folder, { recursive: true }).map((name) => [name, statSync(join(folder, name)).mtimeMs]);
}

function runsInjectedScript() {
  document.body.append(Object.assign(document.createElement('script'), { text: 'window.injected = true' }));
  return window.injected === true;
}

/** Opens a page that must come to show a text, with checked files, no error and a policy that holds. */
async function expectWorking(url, { selector = 'h1', text = 'jQuery runs', visit = browsers.Chromium } = {}) {
  const seen = await visit(url);
  await until(
    () => seen.page.$eval(selector, (element) => element.checkVisibility() && element.textContent),
    text,
  );
  await expectSound(seen);
  return seen.page;
}

async function expectSound({ page, failures, errors }) {
  // Chromium logs the 404 of an icon without its URL. `failures` has every other 404.
  const isOfIcon = (message) => /favicon|status of 404/.test(message);
  expect([...failures, ...errors].filter((message) => !isOfIcon(message))).toEqual([]);
  expect(await page.$(':is(script[src], link[rel=stylesheet]):not([integrity])')).toBeNull();
  expect(await page.evaluate(runsInjectedScript)).toBe(false);
}

const ORDERS = { selector: 'main', text: '3 orders are ready' };

it.each([
  ['helmet', ['helmet.md']],
  ['Koa', ['koa.md']],
  ["Hono's JSX", ['jsx.md', 'Hono'], ORDERS],
  ['React', ['jsx.md', 'React'], ORDERS],
])('%s gives a page that works', async (_, recipe, expected) => {
  const app = await follow(...recipe);
  const server = await startServer(app);
  for (const visit of Object.values(browsers)) await expectWorking(app.origin, { ...expected, visit });
  expect(server.stderr).toBe('');
});

it.each(['Turbo', 'htmx'])('%s runs the next script, and reloads after a deployment', async (heading) => {
  const app = await follow('turbo-and-htmx.md', heading);
  const click = (page) => page.$eval('a, button', (element) => element.click());
  const open = async (visit) => {
    const seen = await visit(app.origin);
    await seen.page.evaluate('window.isFirstPage = true');
    return seen;
  };

  const before = await startServer(app);
  const waiting = [];
  for (const visit of Object.values(browsers)) {
    const seen = await open(visit);
    const { page } = seen;
    await click(page);
    await until(() => textOf(page, 'h1'), 'Orders are ready');
    expect(await page.evaluate('window.isFirstPage')).toBe(true);
    await expectSound(seen);
    waiting.push(await open(visit));
  }

  await before.stop();
  edit(app.cwd, 'public/orders.js', 'ready', 'new');
  const after = await startServer(app);
  for (const { page } of waiting) {
    const reloaded = new Promise((resolve) => page.once('load', resolve));
    await click(page);
    await reloaded;
    // htmx reloads the page that it is on, and Turbo loads the next one.
    if (heading === 'htmx') await click(page);
    await until(() => textOf(page, 'h1'), 'Orders are new');
  }
  expect(before.stderr + after.stderr).toBe('');
});

describe.each(['mounted there', 'behind a proxy that strips the path'])('a site under /shop, %s', (place) => {
  async function start(NODE_ENV) {
    const app = await follow('sub-path.md');
    let { origin } = app;
    if (place !== 'mounted there') {
      const [location, field] = blocksOf('docs/recipes/sub-path.md', 'Behind a proxy that strips the path');
      edit(app.cwd, 'app.mjs', "use('/shop'", "use('/'");
      edit(app.cwd, 'assetry.config.json', '{', `{${field.code}`);
      const proxy = location.code.replace('http://127.0.0.1:8080', app.origin);
      origin = await startNginx(folderWith(), `server { listen 80;\n${proxy} location / { return 404; } }`);
    }
    const server = await startServer({ ...app, env: { NODE_ENV } });
    const page = await expectWorking(`${origin}/shop/`);
    expect(await colourOf(page)).toBe(TEAL);
    return { cwd: app.cwd, server, page };
  }

  it('works in production', async () => {
    expect((await start('production')).server.stderr).toBe('');
  });

  it('shows a saved stylesheet without a reload, and a saved script', async () => {
    const { cwd, server, page } = await start('development');
    await page.evaluate('window.isFirstPage = true');
    edit(cwd, 'public/home.css', 'teal', 'red');
    await until(() => colourOf(page), RED);
    expect(await page.evaluate('window.isFirstPage')).toBe(true);
    edit(cwd, 'public/home.js', 'runs', 'runs again');
    await until(() => textOf(page, 'h1'), 'jQuery runs again');
    expect(server.stderr).toBe('');
  });
});

describe('Eleventy', () => {
  it('builds pages that have their own tags and policy, also under a path prefix', async () => {
    const { cwd } = await follow('eleventy.md');
    const origin = await listen(express().use(express.static(join(cwd, '_site'))));
    expect(await colourOf(await expectWorking(origin))).toBe(TEAL);

    // This plugin puts the prefix before a page's URLs, and must not do so a second time for ours.
    edit(cwd, 'eleventy.config.mjs', 'let site;', 'let site; eleventy.addPlugin(HtmlBasePlugin);');
    appendFileSync(join(cwd, 'eleventy.config.mjs'), "import { HtmlBasePlugin } from '@11ty/eleventy';");
    writeFiles(cwd, {
      'content/_includes/layout.njk': "<!doctype html><head></head>{{ content | safe }}{% assets 'site' %}",
      'content/post.md': "---\nlayout: layout.njk\ntags: post\n---\n# Loading\n\n{% assets 'greeting' %}",
      'content/plain.md': '---\nlayout: layout.njk\n---\n# Plain',
      'content/list.njk': '---\nlayout: layout.njk\n---\n{{ collections.post[0].content | safe }}',
      'content/draft.md': '---\npermalink: false\n---\n',
    });
    await shell(cwd, 'npx @11ty/eleventy --pathprefix=blog');
    const blog = `${await listen(express().use('/blog', express.static(join(cwd, '_site'))))}/blog`;
    for (const path of ['post', 'list'])
      expect(await colourOf(await expectWorking(`${blog}/${path}/`))).toBe(TEAL);
    expect(
      await (await expectWorking(`${blog}/plain/`, { text: 'Plain' })).evaluate('window.$'),
    ).toBeUndefined();
  });

  it('shows a saved stylesheet and script under --serve', async () => {
    const { cwd, origin } = await follow('eleventy.md');
    await startServer({
      cwd,
      origin,
      start: ['npx', '@11ty/eleventy', '--serve', `--port=${new URL(origin).port}`],
    });
    const { page } = await browsers.Chromium('about:blank');
    await Promise.all([
      page.waitForEvent('console', (line) => line.text().includes('Connected')),
      page.goto(origin),
    ]);
    edit(cwd, 'assets/site.scss', 'teal', 'red');
    edit(cwd, 'assets/greeting.js', 'runs', 'runs again');
    await until(async () => [await colourOf(page), await textOf(page, 'h1')], [RED, 'jQuery runs again']);
  });
});

// Stands for a Lambda function URL, which turns a request into an event and the result into a response.
const GATEWAY = `
const { handler } = await import(process.argv[1]);
const { createServer } = await import('node:http');
createServer(async ({ url, method, headers }, response) => {
  const [rawPath, rawQueryString = ''] = url.split('?');
  const requestContext = { domainName: headers.host, http: { method } };
  const result = await handler({ version: '2.0', rawPath, rawQueryString, headers, requestContext });
  response.writeHead(result.statusCode, result.headers);
  response.end(Buffer.from(result.body, result.isBase64Encoded ? 'base64' : 'utf8'));
}).listen(process.argv[2], '127.0.0.1');`;

it('a bundled function works read-only, without node_modules, from another working folder', async () => {
  const { cwd, origin } = await follow('serverless.md');
  const task = folderWith();
  cpSync(join(cwd, 'dist'), task, { recursive: true });
  await shell(task, 'chmod -R a-w .');
  onTestFinished(() => shell(task, 'chmod -R u+w .'));
  // Permissions do not stop root from writing.
  const stamps = stampsOf(task);

  const start = [
    'node',
    '--input-type=module',
    '-e',
    GATEWAY,
    join(task, 'handler.mjs'),
    new URL(origin).port,
  ];
  const server = await startServer({ cwd: folderWith(), origin, start });
  await expectWorking(origin);
  expect([server.stderr, stampsOf(task)]).toEqual(['', stamps]);
});

it("the Dockerfile's last stage runs the site without compilers or sources", async () => {
  const { cwd, origin } = await follow('docker.md');
  const image = await buildImage(cwd);
  const unwanted = ['node_modules/esbuild', 'node_modules/sass', 'home.scss'];
  expect(unwanted.filter((name) => existsSync(join(image.cwd, name)))).toEqual([]);
  // The files belong to root, and the image's user is another.
  const stamps = stampsOf(image.cwd);
  expect(stamps.filter(([name]) => !(statSync(join(image.cwd, name)).mode & 0o004))).toEqual([]);

  const server = await startServer({ ...image, origin });
  expect(await colourOf(await expectWorking(origin))).toBe(TEAL);
  expect([server.stderr, stampsOf(image.cwd)]).toEqual(['', stamps]);
}, 300_000);
