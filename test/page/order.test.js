import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { descriptor, readCases, release, thrownBy } from '../helpers/files.js';
import { elementsOf, listed, siteWith } from '../helpers/pages.js';

const vendor = Object.assign({}, ...['2.2.4', '3.2.1', '3.3.1'].map((version) => release({ version })));
const module = (src) => ({ src, type: 'module' });
const unified = (...sources) => [{ type: 'unified', map: { 'all.js': sources } }];
const sample = (title, bundles, calls, outcome, config = {}) => ({
  title,
  config: { bundles, ...config },
  calls: calls.map((call) => (typeof call === 'string' ? ['add', call] : call)),
  ...outcome,
});
const late = { throws: 'inject', code: 'ERR_ALREADY_RENDERED' };

const more = [
  sample(
    'what is reset has no more say',
    {},
    [
      ['script', 'acme/lib@2'],
      ['script', '/a.js', { section: 'head' }],
      ['reset', 'footer'],
      ['reset', 'head'],
      ['script', 'acme/lib@3'],
      ['script', '/a.js', { async: true }],
    ],
    { head: [], footer: ['/js/lib-3.3.1.js', '/a.js async'] },
  ),
  sample(
    "a bundle's library can be swapped",
    { a: { js: ['/a.js', 'acme/lib@2'] } },
    ['a', ['script', 'acme/lib@3'], ['delete', 'acme/lib@2']],
    { footer: ['/a.js', '/js/lib-3.3.1.js'] },
  ),
  sample(
    'reset leaves what another section needs',
    { a: { js: '/a.js', section: 'head' }, b: { js: '/b.js', requires: 'a' } },
    ['b', ['reset', 'head']],
    { head: ['/a.js'], footer: ['/b.js'] },
  ),
  sample(
    'tags of other forms may share an id',
    {},
    [
      ['script', '/a.js', { id: 'w' }],
      ['style', '/a.css', { id: 'w' }],
      ['inlineScript', 'go()', { id: 'w', requires: 'w' }],
    ],
    { head: ['/a.css'], footer: ['/a.js', 'go()'] },
  ),
  sample(
    'a descriptor decides the URL of its file',
    {},
    [
      ['script', '/js/lib-3.3.1.js'],
      ['script', 'acme/lib@3'],
    ],
    { footer: ['/js/lib-3.3.1.js'] },
    { revision: 4 },
  ),
  sample(
    'before holds only for what is on the page',
    { p: { js: '/p.js', before: ['a', 'z'] }, a: { js: '/a.js' }, z: { js: '/z.js' } },
    ['a', 'p'],
    { footer: ['/p.js', '/a.js'] },
  ),
  sample(
    'before follows into the head',
    { p: { js: '/p.js', before: 'a' }, a: { js: '/a.js', section: 'head' } },
    ['a', 'p'],
    { head: ['/p.js', '/a.js'] },
  ),
  sample(
    'before, with a file in common',
    { p: { js: ['/x.js', '/p.js'], before: 'a' }, a: { js: ['/x.js', '/a.js'] } },
    ['a', 'p'],
    { footer: ['/x.js', '/p.js', '/a.js'] },
  ),
  sample(
    'a file that a required bundle has too',
    { a: { js: ['/x.js', '/a.js'] }, b: { js: ['/x.js', '/b.js'], requires: 'a' } },
    ['b'],
    { footer: ['/x.js', '/a.js', '/b.js'] },
  ),
  sample(
    'a requirement through a bundle of the other kind',
    { a: { js: '/a.js', order: 5 }, b: { css: '/b.css', requires: 'a' }, c: { js: '/c.js', requires: 'b' } },
    ['c'],
    { head: ['/b.css'], footer: ['/a.js', '/c.js'] },
  ),
  sample(
    'a stylesheet does not move a script',
    { a: { js: '/a.js' }, b: { css: '/b.css', requires: 'a' } },
    ['b'],
    { head: ['/b.css'], footer: ['/a.js'] },
  ),
  sample(
    'two lists that contradict each other',
    { a: { js: ['/x.js', '/y.js'] }, b: { js: ['/y.js', '/x.js'] } },
    ['a', 'b'],
    { throws: '/x.js → /y.js → /x.js', code: 'ERR_DEPENDENCY_CYCLE' },
  ),
  sample(
    'a manifest joins a bundle with its dependency',
    { a: { js: '/a.js' }, b: { js: '/b.js', requires: 'a' } },
    ['b'],
    { footer: ['/all.js'] },
    { manifests: unified('a.js', 'b.js') },
  ),
  sample(
    'a cycle that a manifest makes',
    { a: { js: '/a.js' }, c: { js: '/c.js', requires: 'a' }, b: { js: '/b.js', requires: 'c' } },
    ['b'],
    { throws: 'unified manifest', code: 'ERR_DEPENDENCY_CYCLE' },
    { manifests: unified('a.js', 'b.js') },
  ),
  sample(
    'what follows a module is deferred, all the way',
    { a: { js: [module('/m.js'), '/a.js'] }, b: { js: '/b.js', requires: 'a' } },
    ['b'],
    { footer: ['/m.js', '/a.js defer', '/b.js defer'] },
  ),
  sample(
    'an async module that is required waits its turn',
    { a: { js: [{ ...module('/m.js'), async: true }] } },
    [['script', '/b.js', { requires: 'a' }]],
    { footer: ['/m.js', '/b.js defer'] },
  ),
  sample(
    'an inline script blocks',
    { a: { js: [{ src: '/a.js', defer: true }] } },
    [['inlineScript', 'go()', { requires: 'a' }]],
    { footer: ['/a.js', 'go()'] },
  ),
  sample(
    'an inline script cannot wait for a module',
    { a: { js: [module('/m.js')] } },
    [['inlineScript', 'go()', { requires: 'a' }]],
    { throws: "type: 'module'", code: 'ERR_INLINE_NEEDS_MODULE' },
  ),
  sample(
    'a script stays async where it only requires styles',
    { a: { css: '/a.css' } },
    [['script', '/b.js', { async: true, requires: 'a' }]],
    { footer: ['/b.js async'] },
  ),
  sample(
    'the surer timing of two wins',
    {},
    [
      ['script', '/a.js', { async: true }],
      ['script', '/a.js', { defer: true }],
    ],
    { footer: ['/a.js defer'] },
  ),
  sample(
    'requires takes an id or a source',
    {},
    [
      ['script', '/a.js', { id: 'a', order: 9 }],
      ['script', '/b.js', { order: 8 }],
      ['script', '/c.js', { requires: ['a', '/b.js'] }],
    ],
    { footer: ['/b.js', '/a.js', '/c.js'] },
  ),
  sample(
    'the last script for an id wins',
    {},
    [
      ['script', '/a.js', { id: 'a' }],
      ['script', '/c.js', { requires: 'a' }],
      ['script', '/b.js', { id: 'a' }],
    ],
    { footer: ['/b.js', '/c.js'] },
  ),
  sample(
    'delete leaves what is required',
    { a: { js: '/a.js' }, b: { js: '/b.js', requires: 'a' } },
    ['a', 'b', ['delete', 'a'], ['delete', '/a.js']],
    { footer: ['/a.js', '/b.js'] },
  ),
  sample(
    'delete takes the dependencies along',
    { a: { js: '/a.js' }, b: { js: '/b.js', requires: 'a' } },
    ['b', ['delete', 'b']],
    { footer: [] },
  ),
  sample('delete takes one file of a bundle', { a: { js: ['/a.js', '/b.js'] } }, ['a', ['delete', '/b.js']], {
    footer: ['/a.js'],
  }),
  sample(
    'reset empties one section',
    { j: { js: '/j.js' }, a: { js: '/a.js', css: '/a.css', requires: 'j' } },
    ['a', ['reset', 'footer'], ['script', '/b.js']],
    { head: ['/a.css'], footer: ['/b.js'] },
  ),
  sample(
    'adding again undoes a reset',
    { a: { js: '/a.js', css: '/a.css' } },
    ['a', ['title', 't'], ['reset', 'head'], 'a'],
    { head: ['/a.css'], footer: ['/a.js'] },
  ),
  sample(
    'the head is the same when rendered again',
    {},
    [
      ['style', '/a.css'],
      ['render', 'head'],
      ['style', '/b.css'],
    ],
    { head: ['/a.css'], footer: ['/b.css'] },
  ),
  sample(
    'a late dependency of two sections comes with the first',
    { a: { js: '/a.js' } },
    [
      ['render', 'head'],
      ['script', '/s.js', { section: 'sidebar', requires: 'a' }],
      ['script', '/f.js', { requires: 'a' }],
    ],
    { sidebar: ['/a.js', '/s.js'], footer: ['/f.js'] },
  ),
  sample(
    'what is rendered is not moved',
    { a: { js: '/a.js', section: 'sidebar' } },
    ['a', ['render', 'sidebar'], ['script', '/f.js', { requires: 'a' }]],
    { head: [], footer: ['/f.js'] },
  ),
  sample(
    'what is late for a section of its own comes in the footer',
    {},
    [
      ['render', 'sidebar'],
      ['script', '/a.js', { section: 'sidebar' }],
    ],
    { footer: ['/a.js'] },
  ),
  sample(
    'rendering the styles leaves the head open for scripts',
    {},
    [
      ['render', 'head', { kind: 'css' }],
      ['script', '/a.js', { section: 'head' }],
      ['title', 't'],
    ],
    { head: ['t', '/a.js'], footer: [] },
  ),
  sample(
    'a rendered release stays where it fits',
    {},
    [
      ['script', 'acme/lib@3.2', { section: 'head' }],
      ['render', 'head'],
      ['script', 'acme/lib@3'],
    ],
    { footer: [] },
  ),
  sample(
    'a rendered release cannot change',
    {},
    [
      ['script', 'acme/lib@3', { section: 'head' }],
      ['render', 'head'],
      ['script', 'acme/lib@3.2'],
    ],
    late,
  ),
  sample(
    'a rendered script cannot start to block',
    { a: { js: [{ src: '/a.js', defer: true }], section: 'head' } },
    ['a', ['render', 'head'], ['script', '/b.js', { requires: 'a' }]],
    late,
  ),
  sample(
    'nothing can get ahead of a rendered script',
    { a: { js: '/a.js', section: 'head' }, p: { js: '/p.js', before: 'a' } },
    ['a', ['render', 'head'], 'p'],
    late,
  ),
  sample(
    'a rendered tag cannot be deleted',
    {},
    [
      ['style', '/a.css'],
      ['render', 'head'],
      ['delete', '/a.css'],
    ],
    late,
  ),
  sample(
    'a late meta tag',
    {},
    [
      ['render', 'head'],
      ['meta', 'a', 'b'],
    ],
    late,
  ),
  sample(
    'a late preload still works',
    {},
    [
      ['render', 'head'],
      ['link', 'preload', '/f.woff2', { as: 'font' }],
    ],
    { footer: ['/f.woff2'] },
  ),
  sample(
    'looking is not rendering',
    {},
    [['urls', 'js'], ['toJSON'], ['csp'], ['linkHeader'], ['title', 't']],
    { head: ['t'] },
  ),
];

describe('the order of a page', () => {
  it.each([...readCases('pages').cases, ...more])(
    '$title',
    ({ title: _, config, calls, throws, code, ...sections }) => {
      const play = () => {
        const page = siteWith(config, { vendor }).page();
        for (const [method, ...args] of calls) page[method](...args);
        return page;
      };
      if (throws)
        return expect(thrownBy(() => play().render())).toMatchObject({
          message: expect.stringMatching(new RegExp(throws)),
          ...(code && { code }),
        });
      const page = play();
      expect(Object.keys(sections).map((section) => listed(page.render(section)))).toEqual(
        Object.values(sections),
      );
    },
  );

  const bundle = fc.record({
    files: fc.array(fc.constantFrom({}, { defer: true }, { async: true }, { type: 'module' }), {
      maxLength: 3,
    }),
    requires: fc.array(fc.nat(), { maxLength: 3 }),
    order: fc.integer({ min: -2, max: 2 }),
    section: fc.constantFrom('head', 'footer', 'sidebar'),
  });

  it('prints each file once, to run after what it requires, for any bundles and any order of adding', () => {
    const property = fc.property(
      fc.array(bundle, { minLength: 1, maxLength: 10 }),
      fc.array(fc.nat(), { minLength: 1 }),
      (list, picks) => {
        const bundles = list.map(({ files, requires, ...rest }, index) => ({
          ...rest,
          js: files.map((attributes, place) => ({ src: `/${index}-${place}.js`, ...attributes })),
          requires: index === 0 ? [] : requires.map((other) => `${other % index}`),
        }));
        const page = siteWith({ bundles: { ...bundles } })
          .page()
          .add(...picks.map((pick) => `${pick % list.length}`));
        const closure = (names) => [
          ...new Set(names.flatMap((name) => [Number(name), ...closure(bundles[name].requires)])),
        ];
        const sources = (names) => closure(names).flatMap((name) => bundles[name].js.map(({ src }) => src));

        const tags = elementsOf(page.render());
        expect(tags.map(({ src }) => src).sort()).toEqual(
          sources(picks.map((pick) => pick % list.length)).sort(),
        );
        // A browser runs blocking scripts in order, then deferred ones and modules; async ones at any time.
        const waits = (tag) => 'defer' in tag || tag.type === 'module';
        const sure = tags.filter((tag) => !('async' in tag));
        const run = [...sure.filter((tag) => !waits(tag)), ...sure.filter(waits)].map(({ src }) => src);
        for (const { src } of tags) {
          for (const needed of sources(bundles[Number.parseInt(src.slice(1), 10)].requires)) {
            expect(run.slice(0, Math.max(run.indexOf(src), 0))).toContain(needed);
          }
        }
      },
    );
    fc.assert(property, { seed: 5, numRuns: 300 });
  });

  it('orders a chain that is longer than the stack', () => {
    const bundles = Array.from({ length: 20_000 }, (_, index) => [
      `b${index}`,
      { js: `/${index}.js`, requires: index ? `b${index - 1}` : [] },
    ]);
    const urls = siteWith({ bundles: Object.fromEntries(bundles) })
      .page()
      .add('b19999')
      .urls('js');
    expect(urls).toEqual(bundles.map(([, { js }]) => js));
  });

  it.each([
    ['by its id', { requires: 'lib' }, (page) => page.script('/lib.js', { id: 'lib', section: 'sidebar' })],
    ['as a bundle', { requires: 'ui' }, (page) => page.add('ui')],
  ])('refuses a script in the head that requires one in the rendered body %s', (_, options, addLibrary) => {
    const page = siteWith({ bundles: { ui: { js: '/lib.js', section: 'sidebar' } } }).page();
    addLibrary(page).render('sidebar');
    page.script('/app.js', { ...options, section: 'head' });
    expect(thrownBy(() => page.render('head'))).toMatchObject({
      code: 'ERR_ALREADY_RENDERED',
      message: expect.stringContaining('"/app.js" in the head needs the script tag "/lib.js"'),
    });
  });

  it('gives a page the same tags whatever pages the site has made before', () => {
    const config = { bundles: { a: { js: ['/a.js', 'acme/lib@3'] }, b: { js: '/b.js', requires: 'a' } } };
    const name = fc.constantFrom('a', 'b', 'x', '/c.js');
    const options = fc.record(
      {
        id: fc.constantFrom('x', 'a'),
        requires: name,
        section: fc.constant('head'),
        defer: fc.constant(true),
      },
      { requiredKeys: [] },
    );
    const call = fc.oneof(
      fc.tuple(fc.constant('add'), fc.constantFrom('a', 'b')),
      fc.tuple(fc.constant('script'), fc.constantFrom('/a.js', '/c.js', 'acme/lib@~3.2'), options),
      fc.tuple(fc.constant('inlineScript'), fc.constantFrom('one()', 'two()'), options),
      fc.tuple(fc.constant('delete'), name),
      fc.tuple(fc.constantFrom('reset', 'render'), fc.constantFrom('head', 'footer')),
    );
    const play = (site, calls) => {
      const page = site.page();
      return [...calls, ['render']].map(([method, ...args]) => {
        try {
          return String(page[method](...args));
        } catch (error) {
          return error.message;
        }
      });
    };
    const [used, fresh] = [0, 1].map(() => siteWith(config, { vendor, onError: () => {} }));
    const property = fc.property(fc.array(call, { maxLength: 5 }), (calls) => {
      fresh.resources.reload();
      expect(play(used, calls)).toEqual(play(fresh, calls));
    });
    fc.assert(property, { seed: 7, numRuns: 300 });
  });

  it('warns of what is added after the footer, and has it when rendered again', () => {
    const errors = [];
    const page = siteWith({}, { onError: (error) => errors.push(error.code) })
      .page()
      .script('/a.js');
    page.render();
    expect([listed(page.script('/b.js').render('footer')), errors]).toEqual([
      ['/a.js', '/b.js'],
      ['ERR_ALREADY_RENDERED'],
    ]);
  });
});

describe('one copy of a library', () => {
  const variants = (kind) =>
    ['min', 'slim', 'slim.min'].map((variant) => release({ kind, version: '3.3.1', variant }));
  const all = Object.assign(
    { ...vendor },
    ...variants('js'),
    ...variants('css'),
    release({ version: '3.3.1', variant: 'module', type: 'module' }),
    release({ name: 'ui', requires: { js: ['acme/lib@>=2'], css: ['acme/lib@3:slim'] } }),
  );
  const urlsOf = (sources, files = {}) => {
    const page = siteWith({}, { vendor: { ...all, ...files } }).page();
    for (const source of sources) page.script(source);
    return page.urls('js').map((url) => url.replace(/^\/js\/|\.js$/g, ''));
  };

  it.each([
    [['acme/lib@3:min', 'acme/lib@3'], ['lib-3.3.1-min']],
    [['acme/lib@3', 'acme/lib@3:min'], ['lib-3.3.1']],
    [['acme/lib@>=3', 'acme/lib@<3.3 || 2'], ['lib-3.2.1']],
    [
      ['acme/lib@3', 'acme/lib@3:module'],
      ['lib-3.3.1', 'lib-3.3.1-module'],
    ],
    [['acme/ui@1'], ['lib-3.3.1-min', 'ui-1.0.0']],
    [
      ['acme/ui@1', 'acme/lib@3:slim'],
      ['lib-3.3.1-slim', 'ui-1.0.0'],
    ],
    [
      ['acme/ui@1', 'acme/lib@2'],
      ['lib-2.2.4', 'ui-1.0.0'],
    ],
  ])('%j gives %j', (sources, urls) => {
    expect(urlsOf(sources)).toEqual(urls);
  });

  it('takes the highest release that fits where no answer does', () => {
    expect(urlsOf(['acme/lib@2 || 3.3', 'acme/lib@<3.3'])).toEqual(['lib-2.2.4']);
  });

  it('takes an override first', () => {
    const override = {
      'acme/lib/etc/lib-3.json': descriptor({ version: '3.2.1', srcurl: 'https://cdn.example/lib' }),
    };
    expect(urlsOf(['acme/lib@^3', 'acme/lib@3'], override)).toEqual(['https://cdn.example/lib']);
  });

  it('refuses scripts of two variants, and takes stylesheets of two', () => {
    expect(thrownBy(() => urlsOf(['acme/lib@3:min', 'acme/lib@3:slim.min'])).code).toBe(
      'ERR_VERSION_CONFLICT',
    );
    const page = siteWith({}, { vendor: all }).page().style('acme/lib@3:min').script('acme/ui@1');
    expect(page.urls('css')).toEqual(['/css/lib-3.3.1-min.css', '/css/lib-3.3.1-slim.css']);
  });

  it('keeps the integrity of a required library that the page also names by its URL', () => {
    const page = siteWith({}, { vendor: all }).page().script('acme/ui@1').script('/js/lib-3.3.1-min.js');
    expect(elementsOf(page.render('footer')).map(({ integrity }) => integrity?.slice(0, 7))).toEqual([
      'sha384-',
      'sha384-',
    ]);
  });

  it('counts a resource as a request for its release', () => {
    const site = siteWith({}, { vendor: all });
    const page = site
      .page()
      .script('acme/lib@3')
      .script(site.resources.requireJavaScript('acme', 'lib', 'lib', '3.2'));
    expect(page.urls('js')).toEqual(['/js/lib-3.2.1.js']);
  });
});
