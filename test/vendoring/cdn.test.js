import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ResourceManager } from 'assetry';
import { describe, expect, it } from 'vitest';
import { integrityOf, release, under } from '../helpers/files.js';
import { listen } from '../helpers/http.js';
import { npmPackage, project, snapshot } from '../helpers/npm-packages.js';
import { startRegistry } from '../helpers/npm-registry.js';

const FILES = { 'dist/lib.js': 'window.lib = 1;', 'dist/lib.css': 'a{}' };

async function projectWithLib() {
  const site = project();
  await site.add(npmPackage('@acme/lib@1.0.0', {}, FILES));
  return site;
}

it.each([
  [['--provider', 'jsdelivr'], 'https://cdn.jsdelivr.net/npm/@acme/lib@1.0.0/dist/lib'],
  [['--provider', 'unpkg'], 'https://unpkg.com/@acme/lib@1.0.0/dist/lib'],
  [['--url', 'https://cdn.example/{version}/{file}'], 'https://cdn.example/1.0.0/lib'],
])('sends every request for a release to the CDN with %j, and back with --off', async (flags, start) => {
  const site = await projectWithLib();
  const before = snapshot(site.base);
  await site.ok('cdn', 'acme/lib', ...flags);
  const rm = new ResourceManager(site.base);
  const script = rm.requireJavaScript('acme', 'lib', 'lib', 1);
  expect([script.getSrcAttribute(), script.getIntegrityAttribute()]).toEqual([
    `${start}.js`,
    integrityOf(FILES['dist/lib.js']),
  ]);
  expect(rm.requireCSS('acme', 'lib', 'lib', '1.0').getSrcAttribute()).toBe(`${start}.css`);
  await site.ok('validate', '--strict');
  await site.ok('cdn', 'acme/lib', '--off');
  expect(snapshot(site.base)).toEqual(before);
});

it('writes into the first base for a package of another that did not come from npm', async () => {
  const packages = { ...release({ version: '1.0.0', checksum: null }), ...release({ version: '2.0.0' }) };
  const config = { base: ['vendor', 'packages'] };
  const site = project({
    files: { ...under('packages', packages), 'assetry.config.json': config },
  });
  await site.refuses(['cdn', 'acme/lib', '--provider', 'unpkg'], /no "npm" field/);
  await site.ok('cdn', 'acme/lib@1', '--url', 'https://cdn.example/{file}');
  expect(site.files('acme')).toEqual(['lib/etc/lib-1.0.0.json']);
  expect(site.read('acme/lib/etc/lib-1.0.0.json')).toMatchObject({
    srcurl: 'https://cdn.example/lib-1.0.0.js',
    checksum: integrityOf('/* lib-1.0.0 */\n'),
  });
});

it.each([
  ['edited', 'lib-1.0.0.js.json', (site) => site.edit('acme/lib/etc/lib-1.0.0.js.json', { defer: true })],
  [
    'commented',
    'lib-1.0.0.js.json',
    (site, path) => site.write({ [path]: `// Ours\n${readFileSync(join(site.base, path))}` }),
  ],
  [
    'copied from the .dist',
    'lib-1.0.0.js.json',
    (site, path) => site.write({ [path]: site.read(`${path}.dist`) }),
  ],
])('neither replaces nor removes an override that a person has %s', async (_, name, edit) => {
  const site = await projectWithLib();
  await site.ok('cdn', 'acme/lib', '--provider', 'unpkg');
  await site.ok('cdn', 'acme/lib', '--provider', 'jsdelivr');
  edit(site, `acme/lib/etc/${name}`);
  await site.refuses(['cdn', 'acme/lib', '--provider', 'unpkg'], /--force/);
  expect((await site.ok('cdn', 'acme/lib', '--off')).stderr).toContain(`${name} stays`);
  expect(site.files('acme/lib/etc').filter((file) => file.endsWith('.json'))).toEqual([name]);
});

it.each([
  [[], /one of --provider/],
  [['--off', '--provider', 'unpkg'], /cannot be used with/],
  [['--url', 'https://cdn.example/{pakage}'], /Did you mean "package"/],
  [['--url', 'javascript:{file}'], /https:/],
])('is wrong usage with %j', (flags, message) =>
  project().refuses(['cdn', 'acme/lib', ...flags], message, 2),
);

describe('a file that the provider serves with a refused type', () => {
  const CJS = { 'dist/lib.umd.cjs': 'window.lib = 1;', 'dist/lib.css': 'a{}' };
  const withCjs = (version) => npmPackage(`lib@${version}`, { main: 'dist/lib.umd.cjs' }, CJS);
  const overridden = async (site) =>
    (await site.json('list')).filter((row) => row.overridden).map(({ url }) => url.split('@')[1]);

  it.each([
    ['--provider', 'jsdelivr'],
    ['--url', 'https://fastly.jsdelivr.net/npm/{package}@{version}/{path}'],
  ])('stays local with %s %s, also after unpkg', async (...flags) => {
    const site = project();
    await site.add(withCjs('1.0.0'));
    await site.ok('cdn', 'npm/lib', '--provider', 'unpkg');
    expect(await overridden(site)).toEqual(['1.0.0/dist/lib.umd.cjs', '1.0.0/dist/lib.css']);
    const { stderr } = await site.ok('cdn', 'npm/lib', ...flags);
    expect(stderr).toContain('npm/lib@1.0.0 stays local, since jsDelivr serves lib.umd.cjs with a type');
    expect(await overridden(site)).toEqual(['1.0.0/dist/lib.css']);
    await site.ok('validate', '--strict');
  });

  it.each([
    [
      'jsdelivr',
      { 'index.js': 'import "./a.js";', 'a.js': 'import "./b.cjs";', 'b.cjs': 'window.b = 1;' },
      'b.cjs',
    ],
    ['jsdelivr', { 'dist/lib.js': 'import("./b.cjs");', 'dist/b.cjs': 'export {};' }, 'b.cjs'],
    ['unpkg', { 'lib.css': '@import "b.pcss";', 'b.pcss': 'a{}' }, 'b.pcss'],
  ])('keeps what loads it local too: %s, %j', async (provider, files, name) => {
    const site = project();
    await site.add(npmPackage('lib@1.0.0', {}, files));
    const { stderr } = await site.ok('cdn', 'npm/lib', '--provider', provider);
    expect(stderr).toContain(`serves ${name}, which it loads, with a type`);
    expect(await overridden(site)).toEqual([]);
  });

  it('stays local when update brings it', async () => {
    const site = project({ env: (await startRegistry(withCjs('1.1.0'))).standInEnv });
    await site.add(npmPackage('lib@1.0.0', {}, FILES));
    await site.ok('cdn', 'npm/lib', '--provider', 'jsdelivr');
    expect((await site.ok('update')).stderr).toContain('npm/lib@1.1.0 stays local, since jsDelivr');
    expect((await overridden(site)).filter((path) => path.startsWith('1.1'))).toEqual(['1.1.0/dist/lib.css']);
  });
});

describe('--verify', () => {
  const CORS = { 'access-control-allow-origin': '*' };
  const bytesOf = (request) => FILES[request.url.slice(1)];
  const args = (origin) => ['cdn', 'acme/lib', '--verify', '--url', `${origin}/{path}`];

  it('writes the overrides when the CDN has the files, also behind a redirect', async () => {
    const origin = await listen((request, response) => response.writeHead(200, CORS).end(bytesOf(request)));
    const front = await listen((request, response) =>
      response.writeHead(302, { ...CORS, location: origin + request.url }).end(),
    );
    const site = await projectWithLib();
    await site.ok(...args(front));
    expect(site.read('acme/lib/etc/lib-1.0.0.css.json').srcurl).toBe(`${front}/dist/lib.css`);
  });

  it.each([
    ['other bytes', (response) => response.writeHead(200, CORS).end('b{}'), /lib.css has other bytes/],
    ['no CORS header', (response) => response.end('a{}'), /lib.css lacks the CORS header/],
    [
      'a wrong type',
      (response) =>
        response
          .writeHead(200, { ...CORS, 'content-type': 'text/plain', 'x-content-type-options': 'nosniff' })
          .end('a{}'),
      /served as text\/plain/,
    ],
    // Chromium takes the body of a 300, but the standards want a status from 200 to 299.
    ['a choice', (response) => response.writeHead(300, { ...CORS, location: '/' }).end('a{}'), /status 300/],
    [
      'a redirect to data',
      (response) => response.writeHead(302, { ...CORS, location: 'data:text/css,a{}' }).end(),
      /browsers do not follow/,
    ],
    ['no file', (response) => response.writeHead(404, CORS).end(), /status 404/],
    [
      'a loop',
      (response) => response.writeHead(302, { ...CORS, location: 'lib.css' }).end(),
      /redirects more than 20/,
    ],
    ['no answer', (response) => response.destroy(), /cannot be downloaded/],
  ])('writes nothing when one URL gives %s', async (_, answer, message) => {
    const origin = await listen((request, response) =>
      request.url.endsWith('.css') ? answer(response) : response.writeHead(200, CORS).end(bytesOf(request)),
    );
    await (await projectWithLib()).refuses(args(origin), message);
  });

  it("checks a module's chunks too", async () => {
    const site = project();
    await site.add(
      npmPackage('@acme/lib@1.0.0', {}, { 'index.js': 'import "./chunk.js";', 'chunk.js': 'export {};' }),
    );
    await site.refuses(
      args(
        await listen((_, response) =>
          response.writeHead(200, { ...CORS, 'content-type': 'text/javascript' }).end('import "./chunk.js";'),
        ),
      ),
      /chunk.js has other bytes/,
    );
  });
});
