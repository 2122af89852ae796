import { Site } from 'assetry';
import { describe, expect, it } from 'vitest';
import { buildIn, projectWith } from '../helpers/building.js';
import { integrityOf, release, thrownBy } from '../helpers/files.js';
import { elementsOf, siteWith } from '../helpers/pages.js';
import { directivesOf, hashSource, listeningSite, moduleRelease } from '../helpers/policies.js';

const nonce = 'abc';
const NONCE = "'nonce-abc'";
const origin = 'https://site.example';
const namespaces = { APP: { url: '/app', dir: 'app' } };

describe("a page's policy", () => {
  it.each([nonce, null])("lets 'unsafe-inline' take effect for styles only, with the nonce %s", (nonce) => {
    const page = new Site()
      .page({ nonce })
      .inlineStyle('a')
      .inlineScript('b')
      .style('https://cdn.example/a.css');
    const extra = { 'style-src': ["'UNSAFE-INLINE'", hashSource('x')], 'script-src': "'unsafe-inline'" };
    expect(directivesOf(page.csp({ extra }))).toEqual({
      'script-src': [nonce ? NONCE : hashSource('b'), "'unsafe-inline'"],
      'style-src': ["'self'", 'https://cdn.example/a.css', "'UNSAFE-INLINE'"],
    });
  });

  it("admits the page in extra's -elem directives, which hide the general ones", () => {
    const extra = { 'script-src-elem': 'https://a.example', 'style-src-elem': "'none'" };
    expect(directivesOf(new Site().page({ nonce }).csp({ extra }))).toMatchObject({
      'script-src-elem': [NONCE, 'https://a.example'],
      'style-src-elem': [NONCE],
    });
  });

  it('gives each of the pages that share a plan its own nonce, code, links and options', () => {
    const site = new Site();
    const extra = {};
    for (const word of ['a', 'b', 'c', 'd']) {
      expect(site.page({ nonce: word }).csp()).toContain(`script-src 'nonce-${word}';`);
      expect(site.page().inlineScript(word).csp()).toContain(`script-src ${hashSource(word)};`);
      const url = `https://cdn.example/${word}.css`;
      expect(site.page({ nonce }).link('preload', url, { as: 'style' }).csp()).toContain(url);
      extra['img-src'] = word;
      expect(site.page({ nonce }).csp({ extra })).toContain(`img-src ${word}`);
    }
  });

  it.each([
    [{ orgin: origin }, 'Did you mean "origin"'],
    [{ origin: 'site.example' }, 'is not valid'],
    [{ merge: true }, 'no option "merge"'],
    [{ extra: { scriptSrc: 'https:' } }, 'Did you mean "script-src"'],
    [{ extra: { 'img-src': 'self' } }, `Write "'self'"`],
  ])('reports %j once', (options, message) => {
    const { site, heard } = listeningSite();
    for (const word of ['a', 'b', 'c']) site.page({ nonce }).script(`/${word}.js`).csp(options);
    expect(heard.map((error) => error.message)).toEqual([expect.stringContaining(message)]);
  });

  it('is reported once where it passes 4 kB', () => {
    const { site, codes } = listeningSite({}, { vendor: moduleRelease('big', 60) });
    site.page({ nonce }).script('acme/big@1').csp();
    expect(codes()).toEqual([]);
    for (const code of ['a', 'b'])
      site.page().script('acme/big@1').inlineScript(code, { type: 'module' }).csp();
    expect(codes()).toEqual(['ERR_POLICY_TOO_LARGE']);
  });
});

describe('what files go on to load', () => {
  const sheet =
    '@import "parts/a.css"; @IMPORT url(https://fonts.example/css?family=A); /* @import "//no.example/x" */';
  const part =
    '@import "../b.css"; @import "data:text/css,"; a { background: url(https://img.example/a.png) }';
  const vendor = {
    ...release({ kind: 'css', content: sheet }),
    'acme/lib/css/parts/a.css': part,
    'acme/lib/css/b.css': '@import "parts/a.css"; @import "//other.example/c.css";',
  };
  const stylesOf = (page) => directivesOf(page.csp())['style-src'].slice(2).sort();

  it.each([
    ['a descriptor', 'acme/lib@1'],
    ["a package's file", 'vendor://acme/lib/css/lib-1.0.0.css'],
    ['a file with a hashed name', '{LIB}/lib-1.0.0.css'],
  ])('has the remote imports of %s', (_, css) => {
    const LIB = { url: '/lib', dir: 'vendor/acme/lib/css', fingerprint: true };
    const site = siteWith({ namespaces: { LIB }, bundles: { a: { css } } }, { vendor });
    expect(stylesOf(site.page({ nonce }).add('a'))).toEqual([
      'https://fonts.example/css',
      'other.example/c.css',
    ]);
  });

  it('has the relative imports of a stylesheet on a CDN', () => {
    const { filepath, ...dist } = vendor['acme/lib/etc/lib-1.0.0.css.json.dist'];
    const override = {
      'acme/lib/etc/lib-1.0.0.css.json': { ...dist, srcurl: 'https://cdn.example/css/lib-1.0.0.css' },
    };
    const sites = [
      siteWith({}, { vendor: { ...vendor, ...override } }),
      siteWith({ prefix: 'https://cdn.example' }, { vendor }),
    ];
    for (const site of sites) {
      expect(stylesOf(site.page({ nonce }).style('acme/lib@1'))).toEqual([
        'https://cdn.example/css/b.css',
        'https://cdn.example/css/lib-1.0.0.css',
        'https://cdn.example/css/parts/a.css',
        'https://fonts.example/css',
        'https://other.example/c.css',
      ]);
    }
  });

  it('leaves imports to the nonce where their URLs would pass 4 kB', () => {
    const code = (count) =>
      Array.from({ length: count }, (_, index) => `import "./part${index}.js";`).join('');
    const files = { 'app/few.mjs': code(1), 'app/many.mjs': code(200) };
    const site = siteWith({ namespaces, prefix: 'https://cdn.example' }, { files });
    const scriptsOf = (source) => directivesOf(site.page({ nonce }).script(source).csp())['script-src'];
    expect(['{APP}/few.mjs', '{APP}/many.mjs'].map(scriptsOf)).toEqual([
      [NONCE, 'https://cdn.example/app/part0.js'],
      [NONCE],
    ]);
  });

  it('opens no whole host, and says so', () => {
    const files = { 'app/a.css': '@import "https://fonts.example/?family=A";' };
    const { site, codes } = listeningSite({ namespaces }, { files });
    expect([stylesOf(site.page({ nonce }).style('{APP}/a.css')), codes()]).toEqual([
      [],
      ['ERR_POLICY_INCOMPLETE'],
    ]);
  });

  it('has what the build recorded', async () => {
    const files = {
      'a.js':
        'import "https://esm.example/x.js"; import("./lazy.js"); new Worker(new URL("./w.js", import.meta.url));',
      'lazy.js': 'import "./lazy.css";',
      'lazy.css': '@import "https://fonts.example/css"; a { color: red }',
      'w.js': 'postMessage(1);',
    };
    const { root } = await buildIn(projectWith(files, { js: './a.js' }, { prefix: 'https://cdn.example' }));
    const page = Site.load(`${root}/assetry.config.json`).page({ nonce }).add('app');
    const policy = directivesOf(page.csp({ origin }));
    expect(policy['script-src']).toEqual([NONCE, 'https://esm.example/x.js']);
    expect(policy['worker-src']).toEqual([
      expect.stringMatching(/^https:\/\/site\.example\/build\/w-.*\.js$/),
    ]);
    expect(stylesOf(page)).toEqual([
      expect.stringMatching(/^https:\/\/cdn\.example\/build\/.*\.css$/),
      'https://fonts.example/css',
    ]);
  });

  it("has the preloads, stylesheets and workers of Vite's lazy chunks", () => {
    const map = {
      'main.js': { file: 'main.js', isEntry: true, dynamicImports: ['lazy.js'] },
      'lazy.js': { file: 'lazy.js', imports: ['_shared.js'], assets: ['job.js', 'logo.png'] },
      '_shared.js': { file: 'shared.js', css: ['shared.css'] },
    };
    const site = new Site({ manifests: [{ type: 'vite', baseUrl: 'https://cdn.example', map }] });
    expect(directivesOf(site.page({ nonce }).script('main.js').csp())).toEqual({
      'script-src': [NONCE, 'https://cdn.example/shared.js', 'https://cdn.example/lazy.js'],
      'style-src': ["'self'", NONCE, 'https://cdn.example/shared.css'],
      'worker-src': ['https://cdn.example/job.js'],
    });
    expect(site.page().script('main.js').render()).not.toContain('csp-nonce');
  });

  describe('a worker', () => {
    const files = {
      'acme/lib/js/job.js': 'import "./shared.js"; import("./later.js");',
      'acme/lib/js/shared.js': '',
      'acme/lib/js/worker-pool.js': '',
      'acme/lib/js/lib.worker.min.js': '',
    };
    const vendor = {
      ...files,
      ...release({
        type: 'module',
        content:
          'import "./worker-pool.js"; new Worker(new URL("./job.js", import.meta.url), { type: "module" });',
        files: Object.fromEntries(Object.entries(files).map(([path, text]) => [path, integrityOf(text)])),
      }),
    };
    const policyOf = (options) =>
      directivesOf(siteWith({}, { vendor }).page({ nonce }).script('acme/lib@1').csp(options));

    it('is admitted by its URL with its imports, and never by script-src', () => {
      expect(policyOf({ origin })).toMatchObject({
        'script-src': [NONCE],
        'worker-src': ['shared', 'job', 'lib.worker.min'].map((name) => `${origin}/js/${name}.js`),
      });
    });

    it.each([
      [{}, ["'self'"]],
      [{ 'script-src': "blob: 'unsafe-eval'" }, ['blob:', "'self'"]],
      [{ 'script-src': 'https://a.example', 'child-src': 'blob:' }, ['blob:', "'self'"]],
      [{ 'worker-src': "'none'" }, ["'self'"]],
      [{ 'script-src': "'strict-dynamic'" }, undefined],
    ])('leaves the workers of %j admitted', (extra, sources) => {
      expect(policyOf({ extra })['worker-src']).toEqual(sources);
    });
  });
});

describe("a bundle's csp", () => {
  const pay = {
    js: '/pay.js',
    csp: { 'frame-src': 'https://pay.example', 'script-src': ['https://pay.example'] },
  };
  const bundles = {
    pay,
    needs: { requires: 'pay' },
    includes: { js: '@pay' },
    deep: { js: '@includes' },
    other: {},
  };
  const newSite = () => new Site({ bundles }).define('defined', pay).define('later', { js: '@deep' });

  it.each([
    'pay',
    'needs',
    'includes',
    'deep',
    'defined',
    'later',
    pay,
    { requires: 'needs' },
    { js: '@pay' },
  ])('holds on a page with %j', (bundle) => {
    expect(directivesOf(newSite().page({ nonce }).add(bundle).csp())).toMatchObject({
      'script-src': [NONCE, 'https://pay.example'],
      'frame-src': ['https://pay.example'],
    });
  });

  it('holds on no other page', () => {
    const site = newSite();
    expect(site.page({ nonce }).add('pay').csp()).toContain('pay.example');
    expect(site.page({ nonce }).add('other').csp()).not.toContain('pay.example');
    expect(site.page({ nonce }).add('pay').delete('pay').csp()).not.toContain('pay.example');
  });

  it('takes nothing from the directives that it hides', () => {
    const csp = { 'img-src': 'data:', 'style-src-attr': "'unsafe-inline'", 'child-src': 'blob:' };
    const extra = { 'default-src': "'self'", 'script-src': 'https://a.example' };
    expect(directivesOf(new Site().page({ nonce }).add({ csp }).csp({ extra }))).toMatchObject({
      'img-src': ["'self'", 'data:'],
      'style-src-attr': ["'unsafe-inline'"],
      'child-src': ["'self'", 'blob:'],
      'worker-src': ['https://a.example', 'blob:'],
    });
  });

  it.each([
    { 'img-src': 'a; script-src *' },
    { 'img-src': 'a,b' },
    { 'img src': 'a' },
    { 'img-src': 1 },
    'img-src a',
  ])('cannot be %j', (csp) => {
    expect(thrownBy(() => new Site({ bundles: { a: { csp } } })).code).toBe('ERR_INVALID_CONFIG');
    expect(thrownBy(() => new Site().define('a', { csp })).code).toBe('ERR_INVALID_CONFIG');
  });
});

describe('a link', () => {
  const files = { 'app/a.css': 'a {}', 'app/a.js': ';' };
  const newPage = () => siteWith({ namespaces }, { files, vendor: moduleRelease('lib', 1) }).page();
  const ways = {
    link: (rel, href, more) => newPage().link(rel, href, more),
    tag: (rel, href, more) => newPage().tag('LINK', { REL: rel, href, ...more }),
    options: (rel, href, more) => newPage().tag('link', { href }, null, { attributes: { rel, ...more } }),
  };

  describe.each(Object.entries(ways))('from %s', (_, add) => {
    it.each([
      ['alternate stylesheet', 'a.css', {}],
      [' Stylesheet ', 'a.css', {}],
      ['ModulePreload', 'a.js', {}],
      ['prefetch\tmodulepreload', 'a.js', {}],
      ['PRELOAD', 'a.js', { AS: 'Script' }],
      ['preload', 'a.css', { as: 'style' }],
    ])('with the rel %j has the integrity, and follows the rule on http', (rel, name, more) => {
      const [element] = elementsOf(add(rel, `{APP}/${name}`, more).render());
      expect(element).toMatchObject({
        integrity: integrityOf(files[`app/${name}`]),
        crossorigin: 'anonymous',
      });
      expect(element.rel.toLowerCase().trim()).toBe(rel.toLowerCase().trim());
      for (const host of ['http://cdn.example', 'HTTP://cdn.example', '//cdn.example'])
        expect(thrownBy(() => add(rel, `${host}/${name}`, more)).code).toBe('ERR_UNSAFE_URL');
      expect(
        add(rel, `http://cdn.example/${name}`, { ...more, integrity: integrityOf('') }).render(),
      ).toContain('crossorigin');
    });

    it('comes after the import map if it preloads a module', () => {
      const shown = elementsOf(add('modulepreload', 'acme/lib@1').script('acme/lib@1').render('head'));
      expect(shown).toMatchObject([{ type: 'importmap' }, { href: '/assets/acme/lib/1.0.0/lib.js' }]);
    });
  });

  it('is no alternate where the page also asks for it plainly', () => {
    const page = newPage().link('alternate stylesheet', '/a.css', { title: 'A' });
    expect(page.linkHeader()).toBe('');
    expect(elementsOf(page.style('/a.css').render())).toEqual(elementsOf(newPage().style('/a.css').render()));
  });

  it('of the Link header preloads no module ahead of an import map', () => {
    const page = newPage().link('modulepreload', '/b.js').script('/a.mjs').script('/c.js');
    expect(page.linkHeader()).toContain('modulepreload');
    expect(page.imports('acme/lib@1').linkHeader()).toBe('</c.js>; rel=preload; as=script');
  });
});

describe("the developer's own import map", () => {
  const newPage = () => siteWith({}, { vendor: moduleRelease('lib', 0) }).page();
  const map = (imports) => JSON.stringify({ imports });

  it('is joined with ours, and its modules are admitted', () => {
    const page = newPage()
      .script('acme/lib@1')
      .tag('script', { type: 'importmap' }, map({ a: 'https://cdn.example/a.js' }))
      .inlineScript(map({ b: '/b.js' }), { type: 'ImportMap' });
    const [joined, ...others] = elementsOf(page.render());
    expect([Object.keys(JSON.parse(joined.text).imports), others.length]).toEqual([['a', 'b', 'lib'], 1]);
    expect(directivesOf(page.csp({ origin }))['script-src']).toEqual(
      expect.arrayContaining([hashSource(joined.text), 'https://cdn.example/a.js', `${origin}/b.js`]),
    );
  });

  it('is refused where a browser would drop it or a part of it', () => {
    const add = (page, text) => page.tag('script', { type: 'importmap' }, text);
    const late = newPage();
    late.render('head');
    expect([
      thrownBy(() => add(newPage(), '{')).code,
      thrownBy(() => add(newPage().script('acme/lib@1'), map({ lib: '/x.js' })).render()).code,
      thrownBy(() => add(late, map({}))).code,
    ]).toEqual(['ERR_INVALID_ARGUMENT', 'ERR_IMPORT_CONFLICT', 'ERR_ALREADY_RENDERED']);
  });
});
