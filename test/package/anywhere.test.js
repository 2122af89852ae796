// One app, bundled, traced, under Jest and on other runtimes. Each must do all that it does on Node.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, inject, it, onTestFinished, vi } from 'vitest';
import {
  folderWith,
  integrityOf,
  makeFolder,
  ROOT,
  release,
  removeFolder,
  under,
  writeFiles,
} from '../helpers/files.js';
import { installIn, succeed } from './app.js';

const tools = inject('tools');
const LIB = 'window.lib = 3;\n'.repeat(200);

const SITE = {
  'assetry.config.json': `{
    // A comment needs the second JSON parser.
    "expose": "acme/lib/fonts/*",
    "bundles": {
      "app": { "js": "acme/lib@^3", "css": "vendor://acme/lib/css/a.css" },
      "unbuilt": { "js": "./scripts/*.js" }
    }
  }`,
  ...under('vendor', {
    ...release({
      version: '3.1.0',
      content: LIB,
      checksum: `${integrityOf(LIB, 'sha256')} ${integrityOf(LIB)}`,
    }),
    ...release({ version: '4.0.0-a' }),
    ...release({ version: '4.0.0-b' }),
    ...release({ name: 'changed', checksum: integrityOf('other bytes') }),
    'acme/lib/css/a.css': 'a { background: url(a.png) }',
    'acme/lib/css/a.png': 'image',
    'acme/lib/fonts/a.woff2': 'font',
  }),
};

const TAGS = /<link [^>]*href="\/vendor\/acme\/lib\/css\/a\.css.*<script [^>]*src="\/js\/lib-3\.1\.0\.js"/s;
const EXPECTED = {
  range: '3.1.0',
  prerelease: '4.0.0-b',
  intact: true,
  changed: false,
  node: 'script',
  csp: expect.stringContaining(`'${integrityOf('go()', 'sha256')}'`),
  injected: expect.stringMatching(new RegExp(`<!-- </head> -->\\s*${TAGS.source}`, 's')),
  view: expect.stringContaining('<title>Home</title>'),
  binding: [expect.stringMatching(TAGS), expect.stringContaining("script-src 'nonce-")],
  formulae: [['a.png']],
  noEngine: [true, 'ERR_MISSING_ENGINE'],
  findings: ['checksum-mismatch', 'comment', 'source-not-found'],
  answers: [
    [200, 'identity', LIB],
    [200, 'br', LIB],
    [200, 'gzip', LIB],
    [206, 'identity', 'window'],
    [304, 'identity', ''],
  ],
  linkedImage: 'image/png',
  exposedFont: 'font/woff2',
  fetched: LIB,
};

const MODULES = ['assetry', 'assetry/server', 'assetry/templates', 'hono'];
const REQUIRING = `require('./probe.cjs')(${MODULES.map((name) => `require('${name}')`)})`;
const PRINT = '.then((results) => console.log(JSON.stringify(results)));';

const app = makeFolder();
afterAll(() => removeFolder(app));
beforeAll(async () => {
  // Nunjucks is installed for a template in the checkout, and for none in the app.
  vi.stubEnv('TEMPLATE_WITH_ENGINE', join(ROOT, 'a.njk'));
  vi.stubEnv('DENO_NO_UPDATE_CHECK', '1');
  vi.stubEnv('DO_NOT_TRACK', '1');
  await installIn(app, {
    ...SITE,
    'probe.cjs': readFileSync(join(import.meta.dirname, 'probe.cjs')),
    'app.cjs': REQUIRING + PRINT,
    'app.mjs': `${MODULES.map((name, index) => `import * as m${index} from '${name}';`).join('\n')}
      import probe from './probe.cjs';
      probe(${MODULES.map((_, index) => `m${index}`)})${PRINT}`,
  });
  cpSync(join(ROOT, 'node_modules/hono'), join(app, 'node_modules/hono'), { recursive: true });
});

const resultsOf = async (...command) => JSON.parse(await succeed(...command));

it.each(['app.mjs', 'app.cjs'])('runs %s on this Node', async (entry) => {
  expect(await resultsOf(app, process.execPath, entry)).toEqual(EXPECTED);
});

it('has one copy of each class, whether it is imported or required', async () => {
  const program = `
    const differing = async (name) => {
      const [imported, required] = [await import(name), require(name)];
      return Object.keys({ ...imported, ...required }).filter((key) => imported[key] !== required[key]);
    };
    Promise.all(['', '/server', '/pipeline', '/templates', '/dev'].map((path) => differing('assetry' + path)))${PRINT}`;
  expect(await resultsOf(app, process.execPath, '-e', program)).toEqual([[], [], [], [], []]);
});

describe.each(['esm', 'cjs'])('bundled by esbuild as %s', (format) => {
  it.each([
    ['app.mjs', false],
    ['app.mjs', true],
    ['app.cjs', true],
  ])('runs %s away from node_modules (minified: %s)', async (entry, minify) => {
    const away = folderWith(SITE);
    const outfile = join(away, format === 'esm' ? 'bundle.mjs' : 'bundle.cjs');
    const entryPoints = [join(app, entry)];
    const { warnings } = await build({
      entryPoints,
      outfile,
      bundle: true,
      platform: 'node',
      format,
      minify,
    });
    expect(warnings).toEqual([]);
    expect(await resultsOf(away, process.execPath, outfile)).toEqual(EXPECTED);
  });
});

it.each(['app.mjs', 'app.cjs'])('runs %s from just the files that @vercel/nft traces', async (entry) => {
  const { nodeFileTrace } = createRequire(tools)('@vercel/nft');
  const { fileList, warnings } = await nodeFileTrace([join(app, entry)], { base: app, processCwd: app });
  expect([...warnings]).toEqual([]);
  const away = folderWith(SITE);
  for (const file of fileList) cpSync(join(app, file), join(away, file));
  expect(await resultsOf(away, process.execPath, entry)).toEqual(EXPECTED);
});

it('is required by Jest with its default config', async () => {
  writeFiles(app, {
    'app.test.js': `test('assetry', async () => {
      const { AssetCollection, StringAsset } = require('assetry/pipeline');
      const joined = await new AssetCollection([new StringAsset('a'), new StringAsset('b')]).dump();
      expect(Buffer.from(joined).toString()).toMatch(/^a\\s+b\\s*$/);
      require('node:fs').writeFileSync('results.json', JSON.stringify(await ${REQUIRING}));
    }, 60000);`,
  });
  await succeed(app, process.execPath, join(tools, 'jest/bin/jest.js'), '--cacheDirectory', folderWith());
  expect(JSON.parse(readFileSync(join(app, 'results.json'), 'utf8'))).toEqual(EXPECTED);
});

/** A program from the package of a scope that npm chose for this system. */
function programIn(scope, path) {
  return readdirSync(join(tools, scope))
    .sort()
    .map((name) => join(tools, scope, name, path))
    .find(existsSync);
}

describe('other runtimes', () => {
  const example = makeFolder();
  afterAll(() => removeFolder(example));
  beforeAll(async () => {
    const docs = readFileSync(join(ROOT, 'docs/serving.md'), 'utf8');
    const [, command] = /`npx assetry (add .*?)`/.exec(docs);
    const [, code] = /^```js file=server\.mjs.*?\n(.*?)^```$/ms.exec(docs);
    // Only the port differs: the system picks a free one, and the example prints it.
    const listening = "listen(0, '127.0.0.1', function () { console.log(String(this.address().port)); })";
    expect(code).toContain("listen(8080, '127.0.0.1')");
    await installIn(example, { 'server.mjs': code.replace("listen(8080, '127.0.0.1')", listening) });
    await succeed(example, join(example, 'node_modules/.bin/assetry'), ...command.split(' '));
  });

  describe.each([
    ['Node 22', /^v22\./, join(tools, 'node22/bin/node'), []],
    ['Node 24', /^v24\./, join(tools, 'node24/bin/node'), []],
    ['Bun', /^1\./, programIn('@oven', 'bin/bun'), ['--no-install']],
    [
      'Deno',
      /^deno 2\./,
      programIn('@deno', 'deno'),
      ['run', '--allow-read', '--allow-env', '--allow-net=127.0.0.1'],
    ],
  ])('%s', (_, version, program, args) => {
    it("serves the docs' node:http example", async () => {
      expect(await succeed(example, program, '--version')).toMatch(version);
      const server = spawn(program, [...args, 'server.mjs'], {
        cwd: example,
        stdio: ['ignore', 'pipe', 'inherit'],
      });
      onTestFinished(() => void server.kill());
      const [port] = await Promise.race([once(server.stdout, 'data'), once(server, 'close')]);
      expect(server.exitCode).toBeNull();
      const origin = `http://127.0.0.1:${Number(port)}`;
      const page = await (await fetch(origin)).text();
      const [, src, integrity] = /<script src="([^"]+)"[^>]* integrity="([^"]+)"/.exec(page);
      const script = await (await fetch(origin + src)).text();
      expect(script).toContain('jQuery v3.');
      expect(integrityOf(script)).toBe(integrity);
    });

    it('runs the app', async () => {
      expect(await resultsOf(app, program, ...args, 'app.mjs')).toEqual(EXPECTED);
    });
  });
});
