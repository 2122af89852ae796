import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { assetry, CLI, run } from '../helpers/command.js';
import { makeFolder, ROOT, removeFolder, writeFiles } from '../helpers/files.js';

const visit = useBrowser();
const env = { npm_config_prefer_offline: 'true' };
const scratch = makeFolder({ node_modules: { link: join(ROOT, 'node_modules') } });
afterAll(() => removeFolder(scratch));

function project(name, files) {
  const installed = { 'node_modules/assetry': { link: ROOT }, 'node_modules/.bin/assetry': { link: CLI } };
  return writeFiles(join(scratch, name), { ...installed, ...files });
}

async function succeed(running) {
  const { status, stdout, stderr } = await running;
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

/** The lines to paste, as a user sees them. */
const codeIn = (stdout) =>
  /^(?:Paste this|package\.json lists none).*\n\n((?: {2}.*\n|\n)+)/m.exec(stdout)[1];

async function start(cwd, file, NODE_ENV) {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const child = spawn(process.execPath, [file], {
    cwd,
    env: { ...process.env, NODE_ENV, PORT: port },
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  onTestFinished(() => child.kill());
  const origin = `http://127.0.0.1:${port}`;
  await vi.waitFor(() => fetch(origin), { timeout: 60_000, interval: 100 });
  return origin;
}

it('leads from a package.json alone to a working editor', async () => {
  const cwd = project('empty', { 'package.json': { name: 'site' } });
  const code = codeIn(await succeed(assetry(cwd, ['init'])));
  await succeed(assetry(cwd, ['add', 'trix', '--save'], { env }));
  for (const script of ['build', 'check']) await succeed(run('npm', ['run', script], { cwd }));
  writeFiles(cwd, {
    'server.js': code
      .replace('.title(', ".add('trix').title(")
      .replace('<h1>Hello</h1>', '<trix-editor></trix-editor>'),
  });

  const { page, errors, failures } = await visit(await start(cwd, 'server.js', 'production'));
  await page.locator('trix-editor').pressSequentially('Hello');
  expect(
    await page.evaluate(() => document.querySelector('trix-editor').editor.getDocument().toString()),
  ).toBe('Hello\n');
  expect(await page.$eval('trix-editor', (node) => getComputedStyle(node).display)).toBe('block');
  expect([...errors, ...failures]).toEqual([]);
});

it('prints commands that put the libraries of CDN tags on a page', async () => {
  const urls = [
    'https://cdnjs.cloudflare.com/ajax/libs/lodash.js/4.17.21/lodash.min.js',
    'https://cdn.jsdelivr.net/npm/flatpickr@4.6.13',
    'https://cdn.jsdelivr.net/npm/flatpickr@4.6.13/dist/l10n/de.min.js',
  ];
  const cwd = project('cdn', {
    'package.json': {},
    'views/a.pug': urls.map((url) => `script(src='${url}')\n`).join(''),
  });
  const stdout = await succeed(assetry(cwd, ['init']));
  await succeed(run('sh', ['-ec', /^Replace the tags.*?\n(.*)^To develop/ms.exec(stdout)[1]], { cwd, env }));
  writeFiles(cwd, {
    'server.js': codeIn(stdout).replace('.title(', ".add('lodash').add('flatpickr').title("),
  });

  const { page } = await visit(await start(cwd, 'server.js', 'production'));
  expect(
    await page.evaluate(() => [_.VERSION, typeof flatpickr, flatpickr.l10ns.de.months.longhand[2]]),
  ).toEqual(['4.17.21', 'function', 'März']);
});

/** What a user has already: the lines before the pasted ones, and those after. */
const APPS = {
  express: [
    "const app = load('express')();",
    "app.get('/', (req, res) => res.send(view(res.locals.page))).listen(port, host);",
  ],
  fastify: [
    "const app = load('fastify')();",
    "app.get('/', (request, reply) => reply.type('text/html').send(view(request.page))).listen({ port, host });",
  ],
  hono: [
    "const app = new (load('hono').Hono)();",
    "app.get('/', (c) => c.html(view(c.get('page')))); load('@hono/node-server').serve({ fetch: app.fetch, port, hostname: host });",
  ],
  koa: [
    "const app = new (load('koa'))();",
    'app.use((ctx) => { ctx.body = view(ctx.state.page); }).listen(port, host);',
  ],
};
const COMMON = `
const load = process.getBuiltinModule('node:module').createRequire(process.argv[1]);
const [port, host] = [Number(process.env.PORT), '127.0.0.1'];
const view = (page) => load('nunjucks').renderString(load('node:fs').readFileSync('views/home.njk', 'utf8'), { page });`;

describe.each(Object.keys(APPS).flatMap((name) => ['module', 'commonjs'].map((type) => [name, type])))(
  'the lines for %s in a project of the type %s',
  (framework, type) => {
    let cwd;
    beforeAll(async () => {
      cwd = project(`${framework}-${type}`, {
        'package.json': { type, dependencies: { [framework]: '*' } },
        'views/home.njk':
          "<!doctype html><link rel=icon href=data:,>{{ page.add('site').script('{APP}/a.js') }}<h1>One</h1>",
        'public/a.js': "document.title = 'ran';",
        'site.css': 'h1 { color: rgb(1, 2, 3) }',
      });
      const code = codeIn(await succeed(assetry(cwd, ['init'])));
      const config = JSON.parse(readFileSync(join(cwd, 'assetry.config.json'), 'utf8'));
      writeFiles(cwd, {
        'app.js': [COMMON, APPS[framework][0], code, APPS[framework][1]].join('\n'),
        'assetry.config.json': { ...config, bundles: { site: { css: './site.css' } } },
      });
    });

    async function open(NODE_ENV) {
      const { page, errors, failures } = await visit(await start(cwd, 'app.js', NODE_ENV));
      const seen = await page.evaluate(() => [
        document.title,
        getComputedStyle(document.querySelector('h1')).color,
      ]);
      expect([...seen, ...errors, ...failures]).toEqual(['ran', 'rgb(1, 2, 3)']);
      return page;
    }

    it('follow a template in development, with no build', async () => {
      const page = await open('development');
      const view = readFileSync(join(cwd, 'views/home.njk'), 'utf8');
      writeFiles(cwd, { 'views/home.njk': view.replace('One', 'Two') });
      await page.getByText('Two').waitFor();
    });

    it('serve the build otherwise', async () => {
      await succeed(assetry(cwd, ['build']));
      await open(undefined);
    });
  },
);

it('prints lines that TypeScript accepts, as a module and compiled to CommonJS', async () => {
  const starts = {
    fastify: "import Fastify from 'fastify'; const app = Fastify();",
    hono: "import { Hono } from 'hono'; const app = new Hono();",
    none: '',
  };
  const files = [];
  for (const [name, first] of Object.entries(starts)) {
    for (const type of ['module', 'commonjs']) {
      const cwd = project(`typed-${name}-${type}`, {
        'package.json': { type, dependencies: { [name]: '*' } },
        'app.ts': first,
      });
      const route = name === 'hono' ? "app.get('/', (c) => c.html(c.get('page').render()));" : '';
      writeFiles(cwd, { 'app.ts': `${first}\n${codeIn(await succeed(assetry(cwd, ['init'])))}\n${route}` });
      files.push(join(cwd, 'app.ts'));
    }
  }
  const flags = '--noEmit --strict --skipLibCheck --module nodenext --target es2022 --types node'.split(' ');
  await succeed(run(join(ROOT, 'node_modules/.bin/tsc'), [...flags, ...files], { cwd: scratch }));
});
