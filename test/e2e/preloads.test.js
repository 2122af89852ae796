import { join } from 'node:path';
import { Site } from 'assetry';
import { ResourceServer } from 'assetry/server';
import { describe, expect, it } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { under } from '../helpers/files.js';
import { useFirefox } from '../helpers/firefox.js';
import { listen } from '../helpers/http.js';
import { npmPackage, project } from '../helpers/npm-packages.js';

const BROWSERS = { Chromium: useBrowser(), Firefox: useFirefox() };

const FILES = {
  ...under(
    'node_modules/lib',
    npmPackage(
      'lib@1.0.0',
      { dependencies: { dep: '1' } },
      {
        'index.js':
          "import { n } from './part.js'; document.title = n; window.later = () => import('./lazy.js');",
        'part.js': "export * from 'dep';",
        'lazy.js': 'export {};',
      },
    ),
  ),
  ...under(
    'node_modules/dep',
    npmPackage(
      'dep@1.0.0',
      {},
      { 'index.js': "export * from './deep.js';", 'deep.js': 'export const n = 42;' },
    ),
  ),
};
const MODULES = ['dep/1.0.0/deep.js', 'dep/1.0.0/index.js', 'lib/1.0.0/index.js', 'lib/1.0.0/part.js'];

const POLICIES = {
  'a nonce': (site) => {
    const page = site.page({ nonce: 'cHJlbG9hZHMtb2YtYS10ZXN0' }).add('lib');
    return { page, policy: (origin) => page.csp({ origin }) };
  },
  "the site's hashes": (site) => ({ page: site.page().add('lib'), policy: (origin) => site.csp({ origin }) }),
};

describe.each(Object.entries(BROWSERS))('in %s', (_, visit) => {
  it.each(Object.entries(POLICIES))(
    'a saved module loads all its levels side by side, under %s',
    async (_, open) => {
      const { root, ok } = project({ files: { ...FILES, 'assetry.config.json': { importMap: 'site' } } });
      await ok('add', './node_modules/lib', '--save');
      const site = Site.load(join(root, 'assetry.config.json'));
      const assets = new ResourceServer(site);
      // No module is answered until all are asked for, which only preloads can bring about.
      const held = [];
      const origin = await listen((request, response) => {
        const answer = () => assets.handle(request, response, () => response.writeHead(404).end());
        if (request.url === '/') {
          const { page, policy } = open(site);
          const html = page
            .icon('data:image/png;base64,')
            .inject('<!doctype html><head></head><body></body>');
          response
            .writeHead(200, { 'content-type': 'text/html', 'content-security-policy': policy(origin) })
            .end(html);
        } else if (held.push({ url: request.url, answer }) > MODULES.length) answer();
        else if (held.length === MODULES.length) for (const one of held) one.answer();
      });
      const { page, errors, failures } = await visit(origin);
      expect([await page.title(), errors, failures]).toEqual(['42', [], []]);
      expect(held.map(({ url }) => url.replace('/assets/npm/', '')).sort()).toEqual(MODULES);
    },
  );
});
