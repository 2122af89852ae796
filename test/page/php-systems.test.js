// What the examples of Amechan, Assetter and Assoto do, done with a Site. docs/from-php.md has the mapping.
import { join } from 'node:path';
import { validate } from 'assetry';
import { describe, expect, it } from 'vitest';
import { folderWith, thrownBy } from '../helpers/files.js';
import { elementsOf, listed, siteWith } from '../helpers/pages.js';

describe('Amechan', () => {
  const bundles = {
    jquery: { js: '/lib/jquery.js' },
    bootstrap: {
      baseUrl: '/lib/bs',
      css: ['css/main.css', 'css/theme.css'],
      js: 'js/main.js',
      requires: 'jquery',
    },
    plugin: { js: '/plugin.js', requires: 'jquery' },
  };
  const unified = {
    type: 'unified',
    baseUrl: '/lib',
    map: {
      'dist/all.css': ['bs/css/main.css', 'bs/css/theme.css'],
      'dist/all.js': ['jquery.js', 'bs/js/main.js'],
    },
  };
  const rev = { type: 'rev', baseUrl: '/lib/dist/', file: 'rev-manifest.json', optional: true };
  const urlsWith = (manifests, files) => {
    const page = siteWith({ bundles, manifests }, { files })
      .page()
      .add('bootstrap')
      .add('bootstrap', 'plugin');
    return [...page.urls('css'), ...page.urls('js')];
  };

  it('collects the URLs of named assets by their dependencies', () => {
    expect(urlsWith([])).toEqual([
      '/lib/bs/css/main.css',
      '/lib/bs/css/theme.css',
      '/lib/jquery.js',
      '/lib/bs/js/main.js',
      '/plugin.js',
    ]);
  });

  it('maps them to joined files, and those to hashed names once they exist', () => {
    expect(urlsWith([unified, rev])).toEqual(['/lib/dist/all.css', '/lib/dist/all.js', '/plugin.js']);
    const files = { 'rev-manifest.json': { 'all.css': 'all-1a.css', 'all.js': 'all-2b.js' } };
    expect(urlsWith([unified, rev], files)).toEqual([
      '/lib/dist/all-1a.css',
      '/lib/dist/all-2b.js',
      '/plugin.js',
    ]);
  });

  describe('with an optional map', () => {
    const namespaces = { LIB: { url: '/lib', dir: 'lib' } };
    const manifests = [{ ...unified, optional: true }, rev];

    it.each([
      [
        'nothing',
        {},
        ['/lib/bs/css/main.css', '/lib/bs/css/theme.css', '/lib/jquery.js', '/lib/bs/js/main.js'],
      ],
      [
        'one file',
        { 'lib/dist/all.js': '' },
        ['/lib/bs/css/main.css', '/lib/bs/css/theme.css', '/lib/dist/all.js'],
      ],
      [
        'hashed files alone',
        {
          'rev-manifest.json': { 'all.css': 'all-1a.css', 'all.js': 'all-2b.js' },
          'lib/dist/all-1a.css': '',
          'lib/dist/all-2b.js': '',
        },
        ['/lib/dist/all-1a.css', '/lib/dist/all-2b.js'],
      ],
    ])('maps to what exists, where the build has made %s', (_, files, urls) => {
      const page = siteWith({ bundles, namespaces, manifests }, { files }).page().add('bootstrap');
      expect(listed(page.render())).toEqual(urls);
    });

    it('says so where it cannot look for the files', () => {
      const errors = [];
      const site = siteWith({ bundles, manifests }, { onError: ({ message }) => errors.push(message) });
      site.page().add('bootstrap', 'plugin');
      expect(errors).toEqual([
        expect.stringMatching(/manifests\[0\]\.optional: .*"\/lib\/dist\/all.css".*namespace/),
      ]);

      const config = join(
        folderWith({ 'assetry.config.json': { bundles, manifests } }),
        'assetry.config.json',
      );
      expect(validate(config).findings.map(({ code }) => code)).toEqual(['optional-map']);
    });
  });
});

describe('Assetter', () => {
  const config = {
    revision: 4,
    namespaces: { ROOT: { url: '/web' }, ASSETS: { url: '/web/assets', dir: 'assets' } },
    bundles: {
      jquery: { js: '{ROOT}/jquery.js' },
      ui: {
        order: 0,
        section: 'head',
        js: 'https://cdn.example/ui.js',
        css: 'https://cdn.example/ui.css',
        requires: 'jquery',
      },
    },
  };
  const page = () => {
    const site = siteWith(config, { files: { 'assets/picker.js': '' } }).define('picker', {
      js: '{ASSETS}picker.js',
      section: 'body',
    });
    return site.page().add('ui', 'picker', { js: ['/own.js'], revision: 7 });
  };

  it('shows one kind of one group, with revisions, namespaces and content hashes', () => {
    const loaded = page();
    expect(listed(loaded.render(undefined, { kind: 'css' }))).toEqual(['https://cdn.example/ui.css']);
    expect(listed(loaded.render('head', { kind: 'js' }))).toEqual([
      '/web/jquery.js?v=4',
      'https://cdn.example/ui.js',
    ]);
    // The first digits of the sha384 of nothing.
    expect(listed(loaded.render('body', { kind: 'js' }))).toEqual(['/web/assets/picker.js?v=38b060a751ac']);
  });

  it('takes "*" for all groups', () => {
    expect(page().render('*')).toBe(page().render());
    expect(listed(page().render('*', { kind: 'js' }))).toHaveLength(4);
    expect(page().urls('css', '*')).toEqual(['https://cdn.example/ui.css']);
  });

  it.each([
    ['[NS]', '[NS]/a.js'],
    ['[NS]', '[NS]a.js'],
    ['NS', '[NS]/a.js'],
    ['NS', '|NS|/a.js'],
    ['%NS', '%NS/a.js'],
    ['-NS', '-NSa.js'],
  ])('expands the namespace %s in %s', (name, source) => {
    const site = siteWith({ namespaces: { [name]: { url: '/web' } }, bundles: { a: { js: source } } });
    const loaded = site.page().add('a').link('prefetch', source);
    expect([...listed(loaded.render()), site.url(source)]).toEqual(Array(3).fill('/web/a.js'));
  });

  it.each([
    ['[ROTO]/a.js', 'Did you mean "ROOT"'],
    ['/site/{ROOT}/a.js', 'Move it to the start'],
    ['{ASSETS}/{ROOT}/a.js', 'Move it to the start'],
  ])('says why %s is not expanded', (source, advice) => {
    expect(thrownBy(() => page().script(source)).message).toContain(advice);
  });

  it('leaves brackets that belong to a name', () => {
    const loaded = siteWith(config).page().add({ baseUrl: '/pages', js: '[locale]/a.js' }).script('[id].js');
    expect(loaded.urls('js').map(decodeURI)).toEqual(['/pages/[locale]/a.js?v=4', '[id].js?v=4']);
  });

  it('shows all groups, as tags or as JSON', () => {
    expect(listed(page().render()).at(-1)).toBe('/own.js?v=7');
    expect(Object.entries(page().toJSON()).map(([section, tags]) => [section, tags.length])).toEqual([
      ['head', 3],
      ['body', 1],
      ['footer', 1],
    ]);
  });
});

describe('Assoto', () => {
  it.each([
    [(page) => page.title('Hello'), 'head', { tag: 'title', text: 'Hello' }],
    [(page) => page.inlineStyle('p{margin:0}'), 'head', { tag: 'style', text: 'p{margin:0}' }],
    [(page) => page.style('my.css'), 'head', { rel: 'stylesheet', href: 'my.css' }],
    [(page) => page.inlineScript('go();'), 'footer', { tag: 'script', text: 'go();' }],
    [(page) => page.script('my.js').script('my.js'), 'footer', { src: 'my.js' }],
    [
      (page) => page.script('https://cdn.example/bs.js', { crossorigin: true }),
      'footer',
      { crossorigin: 'anonymous' },
    ],
    [
      (page) => page.link('dns-prefetch', '//cdn.example'),
      'head',
      { rel: 'dns-prefetch', href: '//cdn.example' },
    ],
    [
      (page) => page.canonical('http://site.example/a'),
      'head',
      { rel: 'canonical', href: 'http://site.example/a' },
    ],
    [(page) => page.icon('favicon.ico'), 'head', { rel: 'icon', href: 'favicon.ico' }],
    [(page) => page.icon('data:image/png;base64,AA=='), 'head', { href: 'data:image/png;base64,AA==' }],
    [
      (page) => page.icon('/t.png', { rel: 'apple-touch-icon', sizes: '72x72' }),
      'head',
      { rel: 'apple-touch-icon', sizes: '72x72' },
    ],
    [(page) => page.meta('keywords', 'a, b'), 'head', { name: 'keywords', content: 'a, b' }],
    [(page) => page.meta('google-site-verification', 'token'), 'head', { content: 'token' }],
    [(page) => page.property('og:type', 'website'), 'head', { property: 'og:type', content: 'website' }],
    [(page) => page.link('alternate', '/de', { hreflang: 'de' }), 'head', { hreflang: 'de' }],
    [
      (page) => page.link('alternate', '/feed', { type: 'application/atom+xml', title: 'News' }),
      'head',
      { title: 'News' },
    ],
    [
      (page) => page.tag('p', {}, 'Bye', { id: 'bye', section: 'footer' }),
      'footer',
      { tag: 'p', text: 'Bye' },
    ],
  ])('stacks %s in the %s, until that is reset', (add, section, element) => {
    const page = add(siteWith().page());
    expect(elementsOf(page.render(section))).toMatchObject([element]);
    expect(page.reset(section).render()).toBe('');
  });

  it('lists a stack with the ids by which each asset can be deleted', () => {
    const page = siteWith()
      .page()
      .title('t')
      .meta('keywords', 'k')
      .style('/a.css')
      .inlineStyle('p{}', { id: 'theme' })
      .tag('noscript', {}, 'n', { id: 'note' })
      .script('/a.js', { id: 'app', section: 'head' });
    const ids = page.toJSON().head.map(({ id }) => id);
    expect(ids).toEqual(['title', 'meta:keywords', 'note', '/a.css', 'theme', 'app']);
    for (const id of ids) page.delete(id);
    expect(page.render()).toBe('');
  });

  it('knows a file by its URL', () => {
    const page = siteWith().page().style('my.css');
    expect([page.has('my.css'), page.delete('my.css').has('my.css')]).toEqual([true, false]);
  });
});
