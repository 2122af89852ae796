import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Site } from 'assetry';
import { ResourceServer } from 'assetry/server';
import { expressPages } from 'assetry/templates';
import express from 'express';
import helmet from 'helmet';
import { build } from 'vite';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { buildIn } from '../helpers/building.js';
import { folderWith, integrityOf, makeFolder, ROOT, release, removeFolder, under } from '../helpers/files.js';
import { useFirefox } from '../helpers/firefox.js';
import { listen } from '../helpers/http.js';
import { moduleRelease } from '../helpers/policies.js';

const logs = (name) => `(window.ran ??= []).push("${name}");`;
const INJECTED = `<script>${logs('injected')}</script><script src="/app/injected.js"></script>`;
const ran = (page) => page.evaluate(() => window.ran ?? []);
const until = (read, expected) => expect.poll(read, { timeout: 30_000 }).toEqual(expected);
const colourOf = (page, selector) => page.$eval(selector, (element) => getComputedStyle(element).color);
const startsWorker = `new Worker(new URL("./job.js", import.meta.url), { type: "module" }).onmessage = () => { ${logs('worker')} };`;
const job = { 'acme/pool/js/job.js': 'import "./tool.js";', 'acme/pool/js/tool.js': 'postMessage(1);' };

const root = makeFolder({
  ...under('vendor', {
    ...moduleRelease('lib', 1, { code: logs('lib') }),
    ...moduleRelease('big', 60, { code: logs('big') }),
    ...job,
    ...release({
      name: 'pool',
      type: 'module',
      content: startsWorker,
      files: Object.fromEntries(Object.entries(job).map(([path, text]) => [path, integrityOf(text)])),
    }),
  }),
  'app/classic.js': logs('classic'),
  'app/next.mjs': `import "lib"; import "big"; ${logs('next')}`,
  'app/own.mjs': logs('own'),
  'app/injected.js': logs('injected'),
  'src/main.js': `import("./lazy.js"); ${startsWorker}`,
  'src/lazy.js': `import "./shared.js"; import "./lazy.css"; ${logs('lazy')}`,
  'src/other.js': 'import "./shared.js";',
  'src/shared.js': logs('shared'),
  'src/lazy.css': 'p { color: rgb(1, 2, 3) }',
  'src/job.js': 'postMessage(1);',
  'assetry.config.json': { bundles: { built: { js: './src/main.js' } } },
});
const manifests = [{ type: 'vite', baseUrl: '/vite', file: 'dist/.vite/manifest.json' }];
const folder = (url, dir) => ({ url, dir: join(ROOT, 'node_modules', dir) });
const namespaces = {
  APP: { url: '/app', dir: 'app' },
  VITE: { url: '/vite', dir: 'dist' },
  TURBO: folder('/turbo', '@hotwired/turbo/dist'),
  HTMX4: folder('/htmx4', 'htmx.org/dist'),
  HTMX2: folder('/htmx2', 'htmx2/dist'),
  TRIX: folder('/trix', 'trix/dist'),
};

beforeAll(async () => {
  const input = ['src/main.js', 'src/other.js'].map((name) => join(root, name));
  const options = { manifest: true, rollupOptions: { input } };
  await build({ root, base: '/vite/', configFile: false, logLevel: 'silent', build: options });
  await buildIn(root);
});
afterAll(() => removeFolder(root));

/** An Express app. Each route adds to its page, and gives its body. `options` is a function of the origin. */
async function serve(config, options, routes, before = []) {
  const heard = [];
  const site = new Site({ namespaces, ...config }, { root, onError: ({ code }) => heard.push(code) });
  const app = express();
  const origin = await listen(app);
  app.use(new ResourceServer(site).handle, ...before, expressPages(site, options(origin)));
  for (const [path, route] of Object.entries(routes)) {
    app.get(path, (_, res) => {
      const body = route(res.locals.page, site);
      const head = '<head><link rel="icon" href="data:,"></head>';
      res.send(path === '/fragment' ? body : `<!doctype html><html>${head}<body>${body}</body></html>`);
    });
  }
  return { origin, heard, site };
}

const POLICIES = [
  ['a nonce', () => ({ csp: true })],
  ['a nonce and the origin', (origin) => ({ csp: { origin } })],
  ["'strict-dynamic'", () => ({ csp: { extra: { 'script-src': "'strict-dynamic'" } } })],
  ["the site's policy", (origin) => ({ csp: { scope: 'site', origin } })],
];

describe.each([
  ['Chromium', useBrowser()],
  ['Firefox', useFirefox()],
])('in %s', (_, visit) => {
  const siteWide = (origin) => ({ csp: { scope: 'site', origin } });
  const withBase = (js) => ({
    importMap: 'site',
    bundles: {
      base: { js, section: 'head' },
      next: { js: ['{APP}/classic.js', '{APP}/next.mjs'] },
      libraries: { js: ['acme/lib@1', 'acme/big@1'] },
      built: { js: './src/main.js' },
    },
  });
  const NEXT = ['big', 'classic', 'lazy', 'lib', 'next', 'shared', 'worker'];
  const sorted = async (page) => (await ran(page)).sort();
  const next = (page) => `${page.add('base', 'next', 'built')}<p>next</p>${INJECTED}`;

  it("a Turbo visit runs the next page's bundle once, and no injected script", async () => {
    const { origin, heard } = await serve(withBase('{TURBO}/turbo.es2017-umd.js'), siteWide, {
      '/': (page) => `${page.add('base')}<a href="/next">go</a>`,
      '/next': next,
    });
    const { page } = await visit(origin);
    await page.evaluate(logs('a first page'));
    await page.click('a');
    await until(() => sorted(page), ['a first page', ...NEXT]);
    // These pages do not make Turbo reload after a deployment, as those of the recipe do.
    expect([await colourOf(page, 'p'), heard]).toEqual(['rgb(1, 2, 3)', ['ERR_POLICY_NOT_TRACKED']]);
  });

  it('a Turbo visit reloads after a deployment', async () => {
    const track = (page, site) => {
      const content = createHash('sha256').update(site.csp()).digest('hex');
      page.add('base').tag('meta', { name: 'policy', content, 'data-turbo-track': 'reload' });
      return '<a href="/next" data-turbo-prefetch="false">go</a>';
    };
    const bundles = { base: { js: '{TURBO}/turbo.es2017-umd.js', section: 'head' } };
    const { origin, site } = await serve({ bundles }, siteWide, {
      '/': track,
      '/next': (page, site) => track(page.add('new'), site),
    });
    const { page } = await visit(origin);
    site.define('new', { js: '{APP}/classic.js' });
    const reloaded = new Promise((resolve) => page.once('load', resolve));
    await page.click('a');
    await reloaded;
    expect(await ran(page)).toEqual(['classic']);
  });

  it.each([
    ['4', 'a fragment', 'hx-get="/fragment" hx-target="main"'],
    ['2', 'a fragment', 'hx-get="/fragment" hx-target="main"'],
    ['4', 'a page', 'hx-boost="true"'],
    ['2', 'a page', 'hx-boost="true"'],
  ])('an htmx %s swap of %s runs its bundle once, and no injected script', async (major, _, attributes) => {
    const { origin, heard } = await serve(withBase(`{HTMX${major}}/htmx.min.js`), siteWide, {
      '/': (page) => `${page.add('base')}<a href="/next" ${attributes}>go</a><main></main>`,
      '/next': next,
      '/fragment': (page) => next(page) + page.render('footer'),
    });
    const { page } = await visit(origin);
    await page.evaluate(logs('a first page'));
    await page.click('a');
    await until(() => sorted(page), ['a first page', ...NEXT]);
    expect(heard).toEqual([]);
  });

  it.each([
    ['its defaults', {}, []],
    ["default-src 'none'", { useDefaults: false, directives: { defaultSrc: "'none'", imgSrc: 'data:' } }, []],
    ["'unsafe-inline'", { directives: { scriptSrc: "'unsafe-inline'" } }, ['its own']],
  ])(
    'a page behind helmet with %s runs its import map and inline code',
    async (_, contentSecurityPolicy, own) => {
      const route = (page) => {
        page.imports('acme/lib@1').script('acme/pool@1').inlineStyle('p { color: rgb(1, 2, 3) }');
        page.inlineScript(`import "lib"; ${logs('inline')}`, { type: 'module' });
        return `<p>text</p><script>${logs('its own')}</script>`;
      };
      const options = (origin) => ({ csp: { merge: true, origin } });
      const { origin, heard } = await serve({}, options, { '/': route }, [helmet({ contentSecurityPolicy })]);
      const { page } = await visit(origin);
      await until(() => sorted(page), ['inline', ...own, 'lib', 'worker']);
      expect([await colourOf(page, 'p'), heard]).toEqual(['rgb(1, 2, 3)', []]);
    },
  );

  it("Trix works with its bundle's csp", async () => {
    const editor = {
      js: '{TRIX}/trix.umd.min.js',
      css: '{TRIX}/trix.css',
      csp: { 'style-src': "'unsafe-inline'" },
    };
    const { origin } = await serve({ bundles: { editor } }, () => ({ csp: true }), {
      '/': (page) =>
        `${page.add('editor')}<input id="text" type="hidden"><trix-editor input="text"></trix-editor>`,
    });
    const { page, errors } = await visit(origin);
    await page.waitForSelector('trix-toolbar button');
    await page.click('trix-editor');
    await page.keyboard.type('hi');
    await until(() => page.$eval('#text', ({ value }) => value), '<div>hi</div>');
    // Trix's own style element makes it a block.
    expect([await page.$eval('trix-editor', (node) => getComputedStyle(node).display), errors]).toEqual([
      'block',
      [],
    ]);
  });

  it.each([POLICIES[0], POLICIES[3]])(
    'one import map comes ahead of every module, under %s',
    async (_, options) => {
      const route = (page) => {
        page.link('modulepreload', '{APP}/own.mjs').tag('link', { rel: 'ModulePreload', href: 'acme/lib@1' });
        page.tag(
          'script',
          { type: 'importmap' },
          JSON.stringify({ imports: { own: page.url('{APP}/own.mjs') } }),
        );
        page.script('acme/lib@1', { section: 'head' });
        return String(page.inlineScript(`import "lib"; import "own"; ${logs('inline')}`, { type: 'module' }));
      };
      const { origin } = await serve({}, (origin) => ({ ...options(origin), link: true }), { '/': route });
      const { page, errors } = await visit(origin);
      expect([await ran(page), errors]).toEqual([['lib', 'own', 'inline'], []]);
    },
  );

  it.each(POLICIES)("Vite's lazy chunks, its worker and a vendored one load under %s", async (_, options) => {
    const config = { manifests, importMap: 'site', bundles: { app: { js: ['src/main.js', 'acme/pool@1'] } } };
    const { origin, heard } = await serve(config, options, {
      '/': (page) => `${page.add('app')}<p>text</p>`,
    });
    const { page, errors } = await visit(origin);
    await until(() => sorted(page), ['lazy', 'shared', 'worker', 'worker']);
    expect([await colourOf(page, 'p'), errors, heard]).toEqual(['rgb(1, 2, 3)', [], []]);
  });

  it("Vite's lazy chunks load by their hashes, where its manifest has them", async () => {
    const read = (file) => readFileSync(join(root, 'dist', file));
    const map = JSON.parse(read('.vite/manifest.json'));
    for (const chunk of Object.values(map)) chunk.integrity = integrityOf(read(chunk.file));
    const config = {
      manifests: [{ type: 'vite', baseUrl: '/vite', map }],
      importMap: 'site',
      bundles: { app: { js: 'src/main.js' } },
    };
    const { origin, heard } = await serve(config, () => ({ csp: { scope: 'site' } }), {
      '/': (page) => String(page.add('app')),
    });
    const { page, errors } = await visit(origin);
    await until(() => sorted(page), ['lazy', 'shared', 'worker']);
    expect([errors, heard]).toEqual([[], []]);
  });

  it('Turbo does not give an injected script the nonce that is there for Vite', async () => {
    const base = { js: ['{TURBO}/turbo.es2017-umd.js', 'src/main.js'], section: 'head' };
    const { origin } = await serve({ manifests, bundles: { base } }, () => ({ csp: true }), {
      '/': (page) => `${page.add('base')}<main></main>`,
    });
    const { page, errors } = await visit(origin);
    const stream = `<turbo-stream action="append" targets="main"><template>${INJECTED}</template></turbo-stream>`;
    await page.evaluate((html) => window.Turbo.renderStreamMessage(html), stream);
    await until(() => errors.some((text) => text.includes('injected.js')), true);
    expect(await ran(page)).not.toContain('injected');
  });

  it("a stylesheet's imports load from other hosts", async () => {
    const sheets = { '/lib.css': '@import "part.css";', '/part.css': 'p { color: rgb(1, 2, 3) }' };
    const cdn = await listen(({ url }, response) =>
      response
        .writeHead(200, { 'content-type': 'text/css', 'access-control-allow-origin': '*' })
        .end(sheets[url]),
    );
    const content = sheets['/lib.css'];
    const base = folderWith(release({ kind: 'css', content, srcurl: `${cdn}/lib.css` }));
    const { origin } = await serve({ base }, () => ({ csp: true }), {
      '/': (page) => `${page.style('acme/lib@1')}<p>text</p>`,
    });
    const { page, errors } = await visit(origin);
    expect([await colourOf(page, 'p'), errors]).toEqual(['rgb(1, 2, 3)', []]);
  });
});
