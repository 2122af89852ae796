import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { Site } from 'assetry';
import { describe, expect, it } from 'vitest';
import { buildIn } from '../helpers/building.js';
import { integrityOf, release, under, writeFiles } from '../helpers/files.js';
import { npmPackage, project } from '../helpers/npm-packages.js';
import { elementsOf, siteWith } from '../helpers/pages.js';

const LIB = {
  'index.js': `import './a b.js'; export * from 'dep/sub'; import data from './data.json' with { type: 'json' };
    export const later = () => import('./lazy.js');`,
  'a b.js': "import './index.js'; import './deep/b.js';",
  'deep/b.js': 'export const b = 1;',
  'lazy.js': "import './behind-lazy.js';",
  'behind-lazy.js': 'export {};',
  'extra.js': "import './deep/b.js';",
  'data.json': '{}',
};
const DEP = {
  'index.js': 'export const main = 1;',
  'sub.js': "export * from './inner.js';",
  'inner.js': 'export const inner = 1;',
};
const [lib, dep] = ['/assets/npm/lib/1.0.0', '/assets/npm/dep/1.0.0'];
const AT_ONCE = [`${lib}/a%20b.js`, `${dep}/sub.js`, `${lib}/deep/b.js`, `${dep}/inner.js`];

async function installed() {
  const manifest = (sub) => ({ type: 'module', exports: { '.': './index.js', [`./${sub}`]: `./${sub}.js` } });
  const files = {
    ...under(
      'node_modules/lib',
      npmPackage('lib@1.0.0', { ...manifest('extra'), dependencies: { dep: '1' } }, LIB),
    ),
    ...under('node_modules/dep', npmPackage('dep@1.0.0', manifest('sub'), DEP)),
  };
  const made = project({ files });
  await made.ok('add', './node_modules/lib');
  rmSync(join(made.root, 'node_modules'), { recursive: true });
  return { ...made, page: (config = {}) => new Site(config, { root: made.root }).page() };
}

const linksOf = (page) => elementsOf(page.render()).filter(({ rel }) => rel === 'modulepreload');
const preloaded = (page) => linksOf(page).map(({ href }) => href);

describe('a vendored module', () => {
  it('has what it imports at once preloaded, after the import map and with integrity', async () => {
    const { page } = await installed();
    const [map, ...others] = elementsOf(page().script('npm/lib@1').render());
    expect(map.type).toBe('importmap');
    expect(others.map(({ href, src }) => href ?? src)).toEqual([...AT_ONCE, `${lib}/index.js`]);
    expect(others[3]).toEqual({
      tag: 'link',
      rel: 'modulepreload',
      href: `${dep}/inner.js`,
      crossorigin: 'anonymous',
      integrity: integrityOf(DEP['inner.js']),
    });

    expect(preloaded(page().imports('npm/lib@1'))).toEqual([]);
    const shared = { importMap: 'site', bundles: { lib: { js: 'npm/lib@1' } } };
    expect([preloaded(page(shared)), preloaded(page(shared).add('lib'))]).toEqual([[], AT_ONCE]);
    expect(linksOf(page().script('npm/lib@1', { crossorigin: 'use-credentials' }))[0].crossorigin).toBe(
      'use-credentials',
    );
  });

  it('is added with fewer preloads where all would not fit into a descriptor', async () => {
    const names = Array.from({ length: 60 }, (_, index) => `./${'m'.repeat(200)}${index}.js`);
    const code = names.map((name) => `import '${name}';`).join('');
    const long = names.map((name) => `import '${name.replace('./', `./${'a/../'.repeat(30)}`)}';`).join('');
    const files = Object.fromEntries([['index.js', code], ...names.map((name) => [name.slice(2), long])]);
    const site = project();
    await site.add(npmPackage('lib@1.0.0', {}, files));
    expect(Object.keys(site.read('npm/lib/etc/lib-1.json.dist').staticImports).length).toBeLessThan(61);
    expect(preloaded(new Site({}, { root: site.root }).page().script('npm/lib@1'))).toHaveLength(60);
  });

  it('is preloaded from where its override puts it', async () => {
    const { page, ok } = await installed();
    await ok('cdn', 'npm/dep', '--url', 'https://cdn.example/{version}/{path}');
    expect(preloaded(page({ prefix: '/s' }).script('npm/lib@1'))).toEqual([
      `/s${lib}/a%20b.js`,
      'https://cdn.example/1.0.0/sub.js',
      `/s${lib}/deep/b.js`,
      'https://cdn.example/1.0.0/inner.js',
    ]);
  });

  it('is preloaded for a built script that imports it at once, and not for one that does so later', async () => {
    const { root } = await installed();
    const bundles = {
      now: { js: './now.js', imports: 'npm/lib@1' },
      later: { js: './later.js', imports: 'npm/lib@1' },
    };
    writeFiles(root, {
      'assetry.config.json': { bundles },
      'now.js': "import 'lib/extra'; window.load = () => import('lib');",
      'later.js': "export const load = () => import('lib');",
    });
    await buildIn(root);
    const site = Site.load(join(root, 'assetry.config.json'));
    expect(preloaded(site.page().add('now'))).toEqual([`${lib}/extra.js`, `${lib}/deep/b.js`]);
    expect(preloaded(site.page().add('later'))).toEqual([]);
  });
});

describe('a descriptor', () => {
  const pathOf = (name) => `acme/${name}/js/${name}-1.0.0.js`;
  const pageWith = (staticImports) => {
    const vendor = {
      ...release({ type: 'module', requires: { modules: ['acme/dep@1'] }, staticImports }),
      ...release({
        name: 'dep',
        type: 'module',
        imports: { dep: pathOf('dep'), 'dep/': 'acme/dep/js/parts/' },
        files: { 'acme/dep/js/parts/a.js': integrityOf('a') },
      }),
    };
    return siteWith({}, { vendor }).page().script('acme/lib@1');
  };

  it.each([
    [undefined, []],
    [['dep'], ['/js/dep-1.0.0.js']],
    [['dep/a.js'], ['/js/parts/a.js']],
    [
      ['dep/b.js', './unlisted.js', '../../../x.js', 'unmapped', 'constructor', 'https://cdn.example/a.js'],
      [],
    ],
  ])('with the static imports %j preloads %j', (specifiers, urls) => {
    expect(preloaded(pageWith(specifiers && { [pathOf('lib')]: specifiers }))).toEqual(urls);
  });

  it('gets no preload beside its tag, and may get its tag after a preload is rendered', () => {
    const imports = { [pathOf('lib')]: ['dep'] };
    expect(preloaded(pageWith(imports).script('acme/dep@1'))).toEqual([]);
    const page = pageWith(imports);
    page.render('head');
    expect(elementsOf(page.script('acme/dep@1').render('footer')).map(({ src }) => src)).toEqual([
      '/js/lib-1.0.0.js',
      '/js/dep-1.0.0.js',
    ]);
  });
});
