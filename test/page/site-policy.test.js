import { describe, expect, it } from 'vitest';
import { integrityOf, release, thrownBy } from '../helpers/files.js';
import { elementsOf } from '../helpers/pages.js';
import { directivesOf, hashSource, listeningSite, moduleRelease } from '../helpers/policies.js';

const origin = 'https://site.example';
const scope = 'site';
const mapOf = (page) => elementsOf(page.render('head')).find(({ type }) => type === 'importmap')?.text;

describe("the site's policy", () => {
  const vendor = {
    ...release({ name: 'old', content: 'one' }),
    ...release({ name: 'old', version: '2.0.0', content: 'two' }),
    ...release({ name: 'unused', content: 'unused' }),
    ...moduleRelease('lib', 1),
    ...moduleRelease('lib', 1, { version: '1.1.0' }),
    ...moduleRelease('lib', 1, { version: '2.0.0' }),
    ...moduleRelease('other', 1),
  };
  const bundles = {
    a: { js: ['acme/old@1', 'acme/lib@1'], css: 'https://cdn.example/a.css' },
    b: { js: ['acme/old@2', 'acme/lib@1.0'] },
  };
  const newSite = (config) => listeningSite({ importMap: 'site', bundles, ...config }, { vendor });

  it('is the same on every page, as is the import map, and has no nonce', () => {
    const { site, heard } = newSite();
    const pages = [[], ['a'], ['b']].map((names) =>
      site
        .page({ nonce: 'abc' })
        .add(...names)
        .json({ names }),
    );
    const [map] = pages.map(mapOf);
    for (const page of pages) expect([mapOf(page), page.csp({ scope })]).toEqual([map, site.csp()]);
    expect(JSON.parse(map).imports).toEqual({ lib: '/assets/acme/lib/1.0.0/lib.js' });
    expect(pages[1].urls('js')).toContain('/assets/acme/lib/1.0.0/lib.js');

    const hashes = ['one', 'two', vendor['acme/lib/js/lib-1.0.0.js'], vendor['acme/lib/js/1.0.0/part0.js']];
    const policy = directivesOf(site.csp());
    expect(policy['script-src'].sort()).toEqual(
      [...hashes.map((text) => `'${integrityOf(text)}'`), hashSource(map)].sort(),
    );
    expect([policy['style-src'], heard]).toEqual([["'self'", 'https://cdn.example/a.css'], []]);
  });

  it('takes in a bundle that is defined later', () => {
    const { site } = newSite();
    const before = site.csp();
    site.define('c', { js: 'acme/other@1' });
    expect(site.csp().length).toBeGreaterThan(before.length);
    expect(mapOf(site.page())).toContain('"other"');
  });

  it('refuses bundles that cannot share an import map', () => {
    const { site } = newSite({ bundles: { ...bundles, c: { js: 'acme/lib@2' } } });
    expect(thrownBy(() => site.csp())).toMatchObject({
      code: 'ERR_VERSION_CONFLICT',
      message: expect.stringContaining('"importMap": "site"'),
    });
  });

  it.each([
    ['an inline script', (page) => page.inlineScript('x'), hashSource('x'), 'inline code'],
    ['an inline style', (page) => page.inlineStyle('x'), hashSource('x'), 'inline code'],
    [
      'a script of no bundle',
      (page) => page.script('acme/unused@1'),
      integrityOf('unused'),
      '/js/unused-1.0.0.js',
    ],
    ['a stylesheet of no bundle', (page) => page.style('https://b.example/b.css'), 'b.example', 'b.css'],
  ])('admits %s in its own response only, and says so once', (_, add, source, message) => {
    const { site, heard } = newSite();
    for (const name of ['a', 'a', 'a', 'b'])
      expect(add(site.page().add(name)).csp({ scope })).toContain(source);
    expect(site.page().add('a').csp({ scope }) + site.csp()).not.toContain(source);
    expect(heard).toMatchObject([{ code: 'ERR_NOT_SITE_WIDE', message: expect.stringContaining(message) }]);
  });

  it('gives a page with a module of no bundle a wider import map, and says so', () => {
    const { site, heard } = newSite();
    expect(Object.keys(JSON.parse(mapOf(site.page().imports('acme/other@1'))).imports)).toEqual([
      'lib',
      'other',
    ]);
    expect(heard).toMatchObject([{ code: 'ERR_NOT_SITE_WIDE', message: expect.stringContaining('other') }]);
  });

  it("leaves out a bundle's csp, and says so unless extra has it", () => {
    const csp = { 'style-src': "'unsafe-inline'" };
    const { site, heard } = newSite({ bundles: { editor: { csp } } });
    expect([site.csp({ extra: csp }), heard.length]).toEqual([expect.stringContaining('unsafe-inline'), 0]);
    expect(site.csp() + site.page().add('editor').csp({ scope })).not.toContain('unsafe-inline');
    expect(heard).toMatchObject([
      { code: 'ERR_NOT_SITE_WIDE', message: expect.stringContaining('"editor"') },
    ]);
  });

  it('asks for one import map', () => {
    const { site, heard } = newSite({ importMap: 'page' });
    expect(site.csp()).toContain(hashSource(mapOf(site.page().add('a'))));
    expect(heard).toMatchObject([{ message: expect.stringContaining('Set "importMap": "site"') }]);
  });
});

describe("the size of the site's policy", () => {
  const vendor = { ...moduleRelease('big', 60), ...moduleRelease('small', 2) };
  const config = { importMap: 'site', bundles: { a: { js: 'acme/small@1' }, b: { js: 'acme/big@1' } } };
  const urlsIn = (policy) =>
    directivesOf(policy)['script-src'].filter((source) => !source.startsWith("'sha"));

  it('stays under 4 kB by the folder of the largest release, which needs an origin', () => {
    const { site, heard } = listeningSite(config, { vendor });
    const policy = site.csp({ origin });
    expect([urlsIn(policy), policy.length < 4000]).toEqual([[`${origin}/assets/acme/big/1.0.0/`], true]);
    expect([site.page().add('b').csp({ scope, origin }), heard]).toEqual([policy, []]);
    expect(thrownBy(() => site.csp()).code).toBe('ERR_ORIGIN_NEEDED');
  });

  it('stays so on a page with a large release of no bundle', () => {
    const { site } = listeningSite({}, { vendor });
    expect(urlsIn(site.page().imports('acme/big@1').csp({ scope, origin }))).toEqual([
      `${origin}/assets/acme/big/1.0.0/`,
    ]);
  });

  it('needs no origin for a folder on a CDN', () => {
    const { site } = listeningSite({ ...config, prefix: 'https://cdn.example' }, { vendor });
    expect(urlsIn(site.csp())).toEqual(['https://cdn.example/assets/acme/big/1.0.0/']);
  });

  it('is reported where the folder is not the release’s own, until extra admits it', () => {
    const shared = { ...vendor, ...moduleRelease('big', 60, { srcurl: '/js/big.js' }) };
    const { site, codes } = listeningSite(config, { vendor: shared });
    expect(site.csp({ origin, extra: { 'script-src': `${origin}/js/` } }).length).toBeLessThan(1000);
    expect(codes()).toEqual([]);
    expect([urlsIn(site.csp({ origin })), codes()]).toEqual([[], ['ERR_POLICY_TOO_LARGE']]);
  });
});
