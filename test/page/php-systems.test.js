// What the examples of Amechan, Assetter and Assoto do, done with a Site. docs/from-php.md has the mapping.
import { describe, expect, it } from 'vitest';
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

  it('knows a file by its URL', () => {
    const page = siteWith().page().style('my.css');
    expect([page.has('my.css'), page.delete('my.css').has('my.css')]).toEqual([true, false]);
  });
});
