import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Site } from 'assetry';
import { ResourceServer } from 'assetry/server';
import { build } from 'vite';
import { describe, expect, it } from 'vitest';
import { askFetch } from '../helpers/delivery.js';
import { folderWith, thrownBy } from '../helpers/files.js';
import { elementsOf, siteWith } from '../helpers/pages.js';

const SOURCES = {
  'src/main.js':
    "import './a.css'; import u from './logo.png'; import { n } from './shared.js'; console.log(u, n());",
  'src/date-selector.js': "import { n } from './shared.js'; console.log(n());",
  'src/shared.js': "import './shared.css'; export const n = () => Math.random();",
  'src/a.css': 'a { color: red }',
  'src/shared.css': 'b { color: blue }',
  'src/theme.css': 'body { background: url(./logo.png) }',
  'src/logo.png': 'x'.repeat(5000),
  'public/robots-AbC1dEf2.txt': '',
};
const SCRIPTS = ['src/main.js', 'src/date-selector.js'];

async function built({ input = [...SCRIPTS, 'src/theme.css'], names, fingerprint = false, ...options } = {}) {
  const root = folderWith(SOURCES);
  const output = names && {
    entryFileNames: `assets/${names}.js`,
    chunkFileNames: `assets/${names}.js`,
    assetFileNames: `assets/${names}[extname]`,
  };
  await build({
    root,
    base: '/s/built/',
    configFile: false,
    logLevel: 'silent',
    build: {
      manifest: true,
      ...options,
      rollupOptions: { input: input.map((name) => join(root, name)), output },
    },
  });
  const config = {
    prefix: '/s',
    namespaces: { VITE: { url: '/built', dir: 'dist', fingerprint } },
    manifests: [{ type: 'vite', baseUrl: '/built', file: 'dist/.vite/manifest.json' }],
  };
  return { site: new Site(config, { root }), files: readdirSync(join(root, 'dist/assets')) };
}

const shown = (html) =>
  elementsOf(html).map(
    ({ rel, type, src, href }) =>
      `${rel ?? type} ${(src ?? href)
        .replace('/s/built/assets/', '')
        .replace(/-[\da-f]{12}\./, '-HASH.')
        .replace(/-[\w-]{8}\./, '.')}`,
  );

describe('a real Vite build', () => {
  it('gives a stylesheet entry a link however it is asked for, and an image only a URL', async () => {
    const { site } = await built();
    for (const page of [
      site.page().style('src/theme.css'),
      site.page().script('src/theme.css', { defer: true }),
      site.page().add({ js: 'src/theme.css', section: 'footer' }),
    ]) {
      expect(shown(page.render('head'))).toEqual(['stylesheet theme.css']);
      expect(page.render()).not.toMatch(/script|defer/);
    }
    expect(site.url('src/logo.png')).toMatch(/^\/s\/built\/assets\/logo-[\w-]{8}\.png$/);
    expect(thrownBy(() => site.page().script('src/logo.png')).message).toContain('site.url()');
    expect(thrownBy(() => site.page().style('src/main.js')).message).toContain(
      'is a script: the vite manifest',
    );
  });

  it('brings the one stylesheet of cssCodeSplit: false, once', async () => {
    const { site } = await built({ input: SCRIPTS, cssCodeSplit: false });
    for (const page of [site.page(), site.page().style('style.css')]) {
      expect(shown(page.script('src/main.js').render())).toEqual([
        'stylesheet style.css',
        'modulepreload shared.js',
        'module main.js',
      ]);
    }
  });

  it('lets fingerprint rename only the files that no chunk imports', async () => {
    const { site } = await built({ names: '[name]', fingerprint: true });
    expect(shown(site.page().script('src/main.js').render())).toEqual([
      'stylesheet shared-HASH.css',
      'stylesheet main-HASH.css',
      'modulepreload shared.js',
      'module main-HASH.js',
    ]);
  });

  it.each([
    [undefined, 'public, max-age=31536000, immutable'],
    ['[name].[hash:16]', 'public, max-age=31536000, immutable'],
    ['[name]', 'no-cache'],
    ['[name]-compiled', 'no-cache'],
    ['[name]-v2Build7', 'no-cache'],
  ])('with the names %s is served as %s', async (names, caching) => {
    const { site, files } = await built({ names });
    const assets = new ResourceServer(site);
    const cachingOf = async (name) => (await askFetch(assets, `/s/built/${name}`)).headers['cache-control'];
    expect(files.length).toBeGreaterThan(5);
    for (const file of files) expect(await cachingOf(`assets/${file}`), file).toBe(caching);
    expect(await cachingOf('robots-AbC1dEf2.txt')).toBe('no-cache');
    const next = await assets.fetch(
      new Request('http://127.0.0.1/s/built/assets/main-Dh55vUmv.js'),
      () => {},
    );
    expect([next.status, next.headers.get('cache-control')]).toEqual([404, 'no-store']);
  });
});

it("gives the legacy plugin's chunks classic scripts that modern browsers skip", () => {
  // As Vite 8 writes it with @vitejs/plugin-legacy.
  const map = {
    'vite/legacy-polyfills-legacy': {
      file: 'polyfills-legacy-j-m9lKNs.js',
      name: 'polyfills',
      isEntry: true,
    },
    '_shared-legacy-w8Wgw3b7.js': { file: 'shared-legacy-w8Wgw3b7.js', name: 'shared' },
    'main-legacy.js': {
      file: 'main-legacy-CoWKq9BF.js',
      name: 'main',
      isEntry: true,
      imports: ['_shared-legacy-w8Wgw3b7.js'],
    },
    'shop-legacy.js': { file: 'shop-legacy-CEMZ1QBM.js', name: 'shop-legacy', isEntry: true },
  };
  const page = siteWith({ manifests: [{ type: 'vite', map }] })
    .page()
    .add({ js: ['/vite/legacy-polyfills-legacy', 'main-legacy.js', 'shop-legacy.js'] });
  expect(elementsOf(page.render()).map(({ type, nomodule }) => [type, nomodule])).toEqual([
    ['text/javascript', ''],
    ['text/javascript', ''],
    ['module', undefined],
  ]);
});

it.each([
  ['main-t-0Kf1t2.js', true],
  ['main.4889e940.js', true],
  ['BjE1zgfr.js', true],
  ['main-legacy-CoWKq9BF.js', true],
  ['main-20240101.js', false],
  ['main-legacy.js', false],
  ['date-selector.js', false],
  ['AppShell.js', false],
  ['MyBundle1.js', false],
  ['OAuth2Login.js', false],
])('takes %s, made from main.js, for a hashed name: %s', async (file, isHashed) => {
  const manifests = [{ type: 'vite', map: { 'main.js': { file, name: 'main', isEntry: true } } }];
  const site = siteWith(
    { namespaces: { ROOT: { url: '/', dir: 'dist' } }, manifests },
    { files: { [`dist/${file}`]: '' } },
  );
  const { headers } = await askFetch(new ResourceServer(site), `/${file}`);
  expect(headers['cache-control'].includes('immutable')).toBe(isHashed);
});
