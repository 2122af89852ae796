import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Site } from 'assetry';
import { ResourceServer } from 'assetry/server';
import { describe, expect, it } from 'vitest';
import { buildIn, failureOf, projectWith, runScripts } from '../helpers/building.js';
import { assetry } from '../helpers/command.js';
import { askFetch } from '../helpers/delivery.js';
import { writeFiles } from '../helpers/files.js';

const FILES = {
  'sw.ts':
    'import { version } from "./version"; import icon from "./icon.png";\nlog.push(version as string, icon, process.env.NODE_ENV);',
  'version.ts': 'export const version = "v1";',
  'icon.png': 'I',
};

const project = (config = {}, files = {}) =>
  projectWith({ ...FILES, ...files }, null, {
    ...config,
    build: { serviceWorker: './sw.ts', ...config.build },
  });
const siteOf = (root) => Site.load(join(root, 'assetry.config.json'));
const get = (root, path) => askFetch(new ResourceServer(siteOf(root)), path);
const logOf = (text) => runScripts([text], { URL, location: { href: 'https://own.example/sw.js' } }).log;

describe('a service worker', () => {
  it.each([
    [{}, '/sw.js', '/sw.js', 'https://own.example'],
    [{ prefix: '/static' }, '/sw.js', '/sw.js', 'https://own.example/static'],
    [{ prefix: 'https://cdn.example/static' }, '/sw.js', '/sw.js', 'https://cdn.example/static'],
    [
      { prefix: '/shop/static', strippedPrefix: '/shop' },
      '/shop/offline.js',
      '/offline.js',
      'https://own.example/shop/static',
    ],
  ])('under %j is at %s, with URLs that lead to the output folder', async (config, url, asked, base) => {
    const root = project({ ...config, build: { serviceWorker: { src: 'sw.ts', url } } });
    expect((await buildIn(root)).warnings).toEqual([]);
    expect(siteOf(root).url('./sw.ts')).toBe(url);
    const { text, headers } = await get(root, asked);
    expect(headers).toMatchObject({
      'cache-control': 'no-cache',
      'content-type': expect.stringContaining('javascript'),
    });
    const [version, icon, mode] = logOf(text);
    expect([version, icon.replace(/-\w{12}\./, '.'), mode]).toEqual([
      'v1',
      `${base}/build/icon.png`,
      'production',
    ]);
    const map = new URL(/sourceMappingURL=(\S+)/.exec(text)[1], 'https://own.example/');
    expect((await get(root, map.pathname)).text).toContain('version as string');
  });

  it('is minified unless in debug mode, and never immutable', async () => {
    const root = project();
    const { js } = await buildIn(root);
    expect(js[0].text).not.toContain('var version');
    const hash = js[0].file.slice('sw-'.length, -'.js'.length);
    expect((await get(root, `/sw.js?v=${hash}`)).headers['cache-control']).toBe('no-cache');
    await buildIn(root, { debug: true });
    const { text } = await get(root, '/sw.js');
    expect([text.includes('var version'), logOf(text)[2]]).toEqual([true, 'development']);
  });

  it('is published, and replaced without a warning', async () => {
    const root = project({ prefix: '/static' });
    expect((await assetry(root, ['publish', 'www'])).stderr).toContain(
      'The service worker "sw.ts" has not been built',
    );
    for (const version of ['v1', 'v2']) {
      writeFiles(root, { 'version.ts': `export const version = "${version}";` });
      await buildIn(root);
      expect(await assetry(root, ['publish', 'www'])).toMatchObject({ status: 0, stderr: '' });
      expect(logOf(readFileSync(join(root, 'www/sw.js'), 'utf8'))[0]).toBe(version);
    }
  });

  it("is admitted by worker-src alone, in each page's policy and in the site's", () => {
    const site = siteOf(project({ prefix: 'https://cdn.example' }));
    const origin = 'https://own.example';
    for (const policy of [site.page().csp({ origin }), site.csp({ origin })])
      expect(policy.split('; ').filter((directive) => directive.includes('sw.js'))).toEqual([
        `worker-src ${origin}/sw.js`,
      ]);
  });

  it('has a private map at the path of its URL', async () => {
    const root = project({ build: { sourceMaps: 'private' } });
    const expected = [join(root, '.assetry-maps/sw.js.map')];
    expect((await buildIn(root)).privateMaps).toEqual(expected);
    expect((await buildIn(root, { prune: true })).privateMaps).toEqual(expected);
    expect(JSON.parse(readFileSync(expected[0])).file).toBe('sw.js');
  });

  it('names what stands in its way', async () => {
    const failure = async (...given) => (await failureOf(buildIn(project(...given)))).message;
    expect(await failure({ build: { serviceWorker: './gone.ts' } })).toMatch(
      /assetry\.config\.json:\d+:\d+: .*gone\.ts/,
    );
    expect(
      await failure({ build: { serviceWorker: { src: './sw.ts', url: 'https://cdn.example/sw.js' } } }),
    ).toContain('/sw.js');
    expect(await failure({}, { 'sw.ts': 'await 1;' })).toMatch(/sw\.ts: .*top-level await/);
    const { warnings } = await buildIn(project({}, { 'sw.ts': '\nimport("https://x.example/a.js");' }));
    expect(warnings).toEqual([expect.stringMatching(/sw\.ts:2:\d+: browsers refuse import\(\)/)]);
    expect(() => siteOf(project()).url('./sw.ts')).toThrow('has not been built');
  });
});
