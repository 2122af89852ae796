import { Site } from 'assetry';
import { ResourceServer } from 'assetry/server';
import { expect, it } from 'vitest';
import { useBrowser } from '../helpers/browser.js';
import { listen } from '../helpers/http.js';
import { npmPackage, project } from '../helpers/npm-packages.js';
import { projectWith } from '../vendoring/projects.js';

const visit = useBrowser();
const fromNpm = () => project({ env: { npm_config_prefer_offline: 'true' } });

/** Runs `add` with each list of arguments, and opens a page with the bundles that it printed. */
async function pageWith(place, runs, body = '') {
  const bundles = {};
  for (const args of runs) {
    const { releases, warnings } = JSON.parse((await place.ok('add', ...args, '--format', 'json')).stdout);
    expect(warnings).toEqual([]);
    for (const { product, bundle } of releases) if (bundle) bundles[product] = bundle;
  }
  await place.ok('validate', '--strict');
  const site = new Site({ base: place.base, bundles }, { root: place.root });
  const page = site.page();
  for (const name of Object.keys(bundles)) page.add(name);
  const [head, footer] = [page.render('head'), page.render('footer')];
  const html = `<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">${head}<body>${body}${footer}`;
  const { handle } = new ResourceServer(site);
  const origin = await listen((request, response) =>
    request.url === '/'
      ? response.setHeader('content-type', 'text/html').end(html)
      : handle(request, response),
  );
  const seen = await visit(origin);
  return {
    ...seen,
    tags: head + footer,
    /** The code is a text, since vitest rewrites `import()` in a function. */
    async run(code) {
      const result = await seen.page.evaluate(`(async () => { ${code} })()`);
      expect([...seen.failures, ...seen.errors]).toEqual([]);
      return result;
    },
  };
}

it('renders with React 19, and with libraries that import or require it', async () => {
  const { page, run } = await pageWith(
    fromNpm(),
    [['react@19.3.1', 'react-dom@19.3.1', 'swr@2.3.3', 'react-hook-form@7.54.2']],
    '<main></main>',
  );
  await run(`
    const { useState } = await import('react');
    const { jsx } = await import('react/jsx-runtime');
    const { createRoot } = await import('react-dom/client');
    const { default: useSWR } = await import('swr');
    const { useForm } = await import('react-hook-form');
    function Counter() {
      const [count, setCount] = useState(0);
      const { data } = useSWR('fruit', async () => 'plums');
      const owner = useForm({ defaultValues: { owner: 'Ada' } }).watch('owner');
      return jsx('button', { onClick: () => setCount(count + 1), children: [owner, count, data].join(' ') });
    }
    createRoot(document.querySelector('main')).render(jsx(Counter, {}));`);
  await page.getByText('Ada 0 plums').click();
  await page.getByText('Ada 1 plums').waitFor();
  expect(await run(`return (await import('react')).default.version`)).toBe('19.3.1');
});

it('loads only the core of highlight.js and one language, named one after the other', async () => {
  const runs = [['highlight.js@11.12.0/lib/core'], ['highlight.js/lib/languages/python']];
  const { run } = await pageWith(
    fromNpm(),
    runs,
    '<pre><code class="language-python">def f(): pass</code></pre>',
  );
  const found = await run(`
    const { default: hljs } = await import('highlight.js/lib/core');
    hljs.registerLanguage('python', (await import('highlight.js/lib/languages/python')).default);
    if (hljs.listLanguages().length === 1) hljs.highlightAll();
    const keyword = document.querySelector('.hljs-keyword');
    return [keyword.textContent, getComputedStyle(keyword).fontWeight];`);
  expect(found).toEqual(['def', '700']);
});

it('formats with date-fns and two locales in three requests and under 2 kB of tags', async () => {
  const { run, requests, tags } = await pageWith(fromNpm(), [
    ['date-fns@4.1.0', 'date-fns/locale/de', 'date-fns/locale/fr', '--bundle'],
  ]);
  const months = await run(`
    const { format, setDefaultOptions } = await import('date-fns');
    const march = new Date(2020, 2, 1);
    setDefaultOptions({ locale: (await import('date-fns/locale/de')).de });
    return [format(march, 'MMMM'), format(march, 'MMMM', { locale: (await import('date-fns/locale/fr')).default })];`);
  expect(months).toEqual(['März', 'mars']);
  expect(requests.filter((url) => url.includes('/assets/'))).toHaveLength(3);
  expect(tags.length).toBeLessThan(2000);
});

it("lets a CommonJS locale extend moment's module", async () => {
  const { run } = await pageWith(fromNpm(), [['moment@2.30.1/locale/de']]);
  const month = await run(`await import('moment/locale/de');
    return (await import('moment')).default('2020-03-15').locale('de').format('MMMM');`);
  expect(month).toBe('März');
});

it('gives each side of an import or a require the form that it expects', async () => {
  const needs = (...names) => ({ dependencies: Object.fromEntries(names.map((name) => [name, '1'])) });
  const only = (name, code, manifest = {}) => npmPackage(`${name}@1.0.0`, manifest, { 'index.js': code });
  const place = await projectWith([
    only(
      'compiled',
      'Object.defineProperty(exports, "__esModule", { value: true }); exports.default = "main"; exports.b = 2;',
    ),
    only('callable', 'module.exports = twice; function twice(a) { return a * 2; } twice.title = "twice";'),
    only('native', 'export default class Box { size = 3 } export const kind = "box";'),
    only('starred', 'export * from "compiled"; export const own = 1;', needs('compiled')),
    npmPackage(
      'user@1.0.0',
      {
        ...needs('compiled', 'callable', 'native', 'starred'),
        browser: { './where.js': './page.js', fs: false },
      },
      {
        'index.js': `const Box = require('native');
          exports.same = require('callable');
          exports.found = [require('compiled').default, new Box().size, new Box.default().size, Box.kind, require('starred').own,
            require('./where'), require('fs').readFile ?? 'none', process.env.NODE_ENV, global === window];
          try { require('os'); } catch (error) { exports.found.push(error.code); }`,
        'where.js': 'module.exports = require("os").hostname();',
        'page.js': 'module.exports = "page";',
      },
    ),
    npmPackage('nested@1.0.0', needs('native'), {
      'index.js': 'export * from "./parts/inner";',
      'parts/inner.js':
        'export * from "native"; export const data = new URL("./data.txt", import.meta.url).href;',
      'parts/data.txt': 'beside',
    }),
  ]);
  const { run } = await pageWith(place, [['./node_modules/user', './node_modules/nested']]);
  const found = await run(`
    const [user, compiled, callable, nested] = await Promise.all(['user', 'compiled', 'callable', 'nested'].map((name) => import(name)));
    return { user: user.found, same: user.same === callable.default, imported: [compiled.default, compiled.b, callable.title],
      nested: [nested.kind, await (await fetch(nested.data)).text()] };`);
  expect(found).toEqual({
    user: ['main', 3, 3, 'box', 1, 'page', 'none', 'production', true, 'MODULE_NOT_FOUND'],
    same: true,
    imported: ['main', 2, 'twice'],
    nested: ['box', 'beside'],
  });
});
