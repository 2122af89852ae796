import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { extname, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { assetryProcess, run } from '../helpers/command.js';
import { folderWith, integrityOf, ROOT } from '../helpers/files.js';
import { listen } from '../helpers/http.js';
import { npmPackage, project } from '../helpers/npm-packages.js';

const visit = useBrowser();

const FILES = {
  'dist/lib.js': 'window.classic = true;',
  'esm/main.js':
    'import "./chunk.js"; import data from "./data.json" with { type: "json" }; window.module = data;',
  'esm/chunk.js': 'export {};',
  'esm/data.json': 'true',
  'dist/lib.css': `@import "parts/more.css";
    @font-face { font-family: f; src: url("../fonts/f.woff2?v=1#x") }
    #a { font-family: f; order: 1; background: url(../img/a.gif), url(../img/b.svg); mask-image: url(../img/mask.svg) }`,
  'dist/parts/more.css': '#a { z-index: 2 }',
  'fonts/f.woff2': readFileSync(
    join(ROOT, 'node_modules/@fortawesome/fontawesome-free/webfonts/fa-v4compatibility.woff2'),
  ),
  'img/a.gif': Buffer.from('R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7', 'base64'),
  'img/b.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>',
  'img/mask.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="2" height="2"/>',
};
const TYPES = {
  '.js': 'text/javascript',
  '.json': 'application/json',
  '.css': 'text/css',
  '.woff2': 'font/woff2',
  '.gif': 'image/gif',
  '.svg': 'image/svg+xml',
};
const ORIGIN = 'access-control-allow-origin';
const POLICY = 'cross-origin-resource-policy';
const typed = (type) => ({ 'content-type': type });
const strictly = (type, option = 'nosniff') => ({ ...typed(type), 'x-content-type-options': option });

/** Serves the files well, but for those whose path ends in `ending`. A header of null is left out, and "echo" is the origin. */
function cdnWith(ending = '', { status = 200, body, ...changes } = {}) {
  return (request, response) => {
    const path = request.url.slice(1).replace(/\?.*/, '');
    const isOdd = path.endsWith(ending);
    const headers = Object.entries({
      [ORIGIN]: '*',
      ...typed(TYPES[extname(path)] ?? null),
      ...(isOdd && changes),
    })
      .filter(([, value]) => value !== null)
      .map(([name, value]) => [name, value === 'echo' ? (request.headers.origin ?? '') : value])
      .map(([name, value]) => [name, name === 'location' ? value + request.url : value]);
    response.writeHead(isOdd ? status : 200, Object.fromEntries(headers)).end((isOdd && body) || FILES[path]);
  };
}

/** Whether Chromium takes all the files, on a page of another site. */
async function worksInChromium(cdn, crossorigin = 'anonymous') {
  const checked = (path) =>
    `"${cdn}/${path}" integrity="${integrityOf(FILES[path])}" crossorigin="${crossorigin}"`;
  const integrity = { [`${cdn}/esm/chunk.js`]: integrityOf(FILES['esm/chunk.js']) };
  const html = `<!doctype html><link rel="icon" href="data:,">
    <script type="importmap">${JSON.stringify({ integrity })}</script>
    <link rel="stylesheet" href=${checked('dist/lib.css')}><script src=${checked('dist/lib.js')}></script>
    <script type="module" src=${checked('esm/main.js')}></script><p id="a">a</p>`;
  const origin = await listen((_, response) => response.writeHead(200, typed('text/html')).end(html));
  const { page, failures } = await visit(origin.replace('127.0.0.1', 'localhost'));
  const works = await page.evaluate(async (cdn) => {
    const { order, zIndex } = getComputedStyle(document.getElementById('a'));
    const images = ['a.gif', 'b.svg'].map((name) =>
      Object.assign(new Image(), { src: `${cdn}/img/${name}` }).decode(),
    );
    const [font, ...others] = await Promise.allSettled([document.fonts.load('1px f'), ...images]);
    const isLoaded = font.value?.length === 1 && others.every(({ status }) => status === 'fulfilled');
    return window.classic === true && window.module === true && order === '1' && zIndex === '2' && isLoaded;
  }, cdn);
  return works && !failures.some((url) => url.endsWith('mask.svg'));
}

async function projectWithLib() {
  const site = project();
  await site.add(npmPackage('lib@1.0.0', { module: 'esm/main.js' }, FILES), '--module');
  return site;
}

const argsFor = (cdn) => ['cdn', 'npm/lib', '--verify', '--url', `${cdn}/{path}`];

async function expectVerdict(cdn, works, site, crossorigin) {
  const { status, stderr } = await (site ?? (await projectWithLib())).run(...argsFor(cdn));
  expect({ chromium: await worksInChromium(cdn, crossorigin), verify: status === 0 }, stderr).toEqual({
    chromium: works,
    verify: works,
  });
  if (!works) expect(stderr).toContain('The CDN does not serve the declared files');
  return stderr;
}

it.each([
  ['lib.js', typed('application/node'), true],
  ['lib.js', typed('image/png'), false],
  ['lib.js', strictly('application/node', 'NoSniff, other'), false],
  ['lib.js', strictly(null), false],
  ['lib.js', strictly('text/css'), false],
  ['lib.js', strictly(['text/plain', 'Text/JavaScript; charset=utf-8']), true],
  ['main.js', typed('text/plain'), false],
  ['chunk.js', typed(null), false],
  ['chunk.js', { body: 'export let other;' }, false],
  ['data.json', typed('text/plain'), false],
  ['lib.css', typed('text/plain'), false],
  ['lib.css', typed(null), true],
  ['lib.css', strictly(null), false],
  ['more.css', typed('application/octet-stream'), false],
  ['more.css', { [ORIGIN]: null }, true],
  ['more.css', { [POLICY]: 'same-site' }, false],
  ['', { [ORIGIN]: 'echo' }, true],
  ['lib.js', { [ORIGIN]: ['*', '*'] }, false],
  ['.js', { [POLICY]: 'same-origin' }, true],
  ['.woff2', { [ORIGIN]: null }, false],
  ['.woff2', strictly('text/plain'), true],
  ['.woff2', { status: 404 }, false],
  ['.gif', { [ORIGIN]: null, ...typed('text/plain') }, true],
  ['.gif', { [POLICY]: 'same-origin' }, false],
  ['.gif', strictly('text/plain'), false],
  ['.gif', typed('application/zip'), false],
  ['b.svg', typed('application/octet-stream'), false],
  ['mask.svg', { [ORIGIN]: null }, false],
])('agrees with Chromium where *%s has %j', async (ending, changes, works) => {
  await expectVerdict(await listen(cdnWith(ending, changes)), works);
});

it.each([
  ['without CORS', 'lib.js', { [ORIGIN]: null }, {}, false],
  ['to a host without CORS', 'lib.js', {}, { [ORIGIN]: null }, false],
  ['to a host that allows the origin "null"', 'lib.js', {}, { [ORIGIN]: 'null' }, true],
  ['of an image, for its own origin only', '.gif', { [POLICY]: 'same-origin' }, {}, false],
  ["to a host that lacks the stylesheet's font", 'lib.css', {}, { status: 404 }, false, '.woff2'],
])('agrees with Chromium on a redirect %s', async (_, ending, first, second, works, target = ending) => {
  const location = await listen(cdnWith(target, second));
  await expectVerdict(await listen(cdnWith(ending, { status: 302, location, ...first })), works);
});

it("warns of a redirect that takes a module's imports away from their integrity", async () => {
  const cdn = await listen(cdnWith('', { status: 307, location: await listen(cdnWith()) }));
  expect(await expectVerdict(cdn, true)).toContain('the import map has no integrity');
});

it.each([
  [{}, false],
  [{ [ORIGIN]: 'echo', 'access-control-allow-credentials': 'true' }, true],
])('agrees with Chromium on use-credentials with %j', async (changes, works) => {
  const site = await projectWithLib();
  for (const name of site.files('npm/lib/etc'))
    site.edit(`npm/lib/etc/${name}`, { crossorigin: 'use-credentials' });
  await expectVerdict(await listen(cdnWith('', changes)), works, site, 'use-credentials');
});

it('agrees with Chromium on a redirect from https to http', async () => {
  const folder = folderWith();
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(folder, name));
  const subject = ['-subj', '/CN=cdn', '-addext', 'subjectAltName=IP:127.0.0.1'];
  await run('openssl', [
    'req',
    '-x509',
    '-newkey',
    'rsa:2048',
    '-nodes',
    '-keyout',
    key,
    '-out',
    cert,
    ...subject,
  ]);
  const files = cdnWith('lib.js', { status: 302, location: 'http://cdn.invalid' });
  const html = '<!doctype html><script src="/dist/lib.js"></script>';
  const server = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, (request, response) =>
    request.url === '/' ? response.writeHead(200, typed('text/html')).end(html) : files(request, response),
  );
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close().closeAllConnections());
  const cdn = `https://127.0.0.1:${server.address().port}`;

  const { root } = await projectWithLib();
  const { status, stderr } = await assetryProcess(root, argsFor(cdn), { env: { NODE_EXTRA_CA_CERTS: cert } });
  expect(stderr.trim().split('\n').slice(1)).toEqual([
    expect.stringMatching(/lib.js redirects .* https page may not/),
  ]);
  expect(status).toBe(1);

  const browser = (await visit('about:blank')).page.context().browser();
  const page = await browser.newPage({ ignoreHTTPSErrors: true });
  onTestFinished(() => page.close());
  const [request] = await Promise.all([page.waitForEvent('requestfailed'), page.goto(cdn)]);
  expect(request.failure().errorText).toBe('mixed-content');
});
