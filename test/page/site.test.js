import { join } from 'node:path';
import { Site, validate } from 'assetry';
import { build } from 'vite';
import { describe, expect, it } from 'vitest';
import {
  descriptor,
  folderWith,
  integrityOf,
  release,
  thrownBy,
  under,
  writeFiles,
} from '../helpers/files.js';
import { elementsOf, siteWith } from '../helpers/pages.js';
import { SAVED_FORMS } from '../helpers/saved-forms.js';

const APP = { APP: { url: '/app', dir: 'public' } };

describe('sources', () => {
  it('gives a file in a namespace its integrity, a content hash and the prefix', () => {
    const site = siteWith(
      { prefix: '/s', revision: 4, namespaces: APP },
      { files: { 'public/é a.js': 'x' } },
    );
    const [tag] = elementsOf(site.page().script('{APP}/é a.js').render());
    expect(tag).toMatchObject({
      src: expect.stringMatching(/^\/s\/app\/%C3%A9%20a\.js\?v=[\da-f]{12}$/),
      integrity: integrityOf('x'),
      crossorigin: 'anonymous',
    });
    expect(site.url('{APP}/%C3%A9%20a.js#a')).toBe(`${tag.src}#a`);
  });

  it.each([
    ['/s', '/app', '/s/app'],
    ['https://cdn.example/s', '/', 'https://cdn.example/s'],
    ['', '/', ''],
  ])('gives the URL of a whole namespace, under the prefix "%s" at %s', (prefix, url, expected) => {
    const namespaces = { APP: { url, dir: 'public' } };
    const site = siteWith({ prefix, namespaces }, { files: { 'public/img/a.png': '' } });
    expect(site.url('{APP}')).toBe(expected);
    for (const folder of ['{APP}/', '{APP}/img']) expect(() => site.url(folder)).toThrow('url("{APP}")');
    expect(thrownBy(() => site.page().script('{APP}')).code).toBe('ERR_RESOURCE_NOT_FOUND');
  });

  it.each([
    ['/a.png#x', '/a.png?v=r+1#x'],
    ['/a.js?v=2', '/a.js?v=2'],
    ['/a-5d8020ef9b.min.js', '/a-5d8020ef9b.min.js'],
    ['img/logo@2x.png', 'img/logo@2x.png?v=r+1'],
    ['acme/lib@1', '/s/js/lib-1.0.0.js'],
    ['vendor://acme/ui/assets/a.png', '/s/assets/acme/ui/a.png?v=r+1'],
    ['{CDN}/a.js', 'https://cdn.example/x/a.js'],
  ])('gives %s the URL %s', (source, url) => {
    const config = { prefix: '/s', revision: 'r 1', namespaces: { CDN: { url: 'https://cdn.example/x/' } } };
    expect(siteWith(config, { vendor: { ...release(), 'acme/ui/assets/a.png': '' } }).url(source)).toBe(url);
  });

  it.each([
    ['{APQ}/a.js', /Did you mean "APP"/],
    ['{APP}/gone.js', /gone\.js/],
    ['{APP}/../secret.js', /starts with a dot/],
    ['{APP}/out.js', /not a file inside/],
    ['./a.ts', /assetry build/],
    ['acme/lib', /neither a URL nor a reference/],
  ])('refuses %s', (source, message) => {
    const site = siteWith(
      { namespaces: APP },
      { files: { 'secret.js': '', 'public/out.js': { link: '../secret.js' } } },
    );
    expect(thrownBy(() => site.page().script(source)).message).toMatch(message);
  });

  it('allows plain http to the loopback only', () => {
    expect(siteWith().page().script('http://localhost:5173/a.js').urls('js')).toEqual([
      'http://localhost:5173/a.js',
    ]);
    expect(thrownBy(() => siteWith().page().script('http://localhost.example/a.js')).code).toBe(
      'ERR_UNSAFE_URL',
    );
  });

  it('refuses two integrities for one URL', () => {
    const page = siteWith()
      .page()
      .script('/a.js', { integrity: integrityOf('a') })
      .script('/a.js', { integrity: integrityOf('b') });
    expect(thrownBy(() => page.render()).code).toBe('ERR_ATTRIBUTE_CONFLICT');
  });

  it('exposes a file that the config names, but not one from define', () => {
    const site = siteWith(
      { bundles: { a: { js: 'vendor://acme/ui/a.js' } } },
      { vendor: { 'acme/ui/a.js': '', 'acme/ui/b.js': '' } },
    );
    expect(site.page().add('a').urls('js')).toEqual(['/vendor/acme/ui/a.js']);
    expect(thrownBy(() => site.define('b', { js: 'vendor://acme/ui/b.js' }).page().add('b')).code).toBe(
      'ERR_NOT_EXPOSED',
    );
    expect(thrownBy(() => site.define('a', { js: '/other.js' })).code).toBe('ERR_INVALID_CONFIG');
  });

  it('follows a changed file under watch', async () => {
    const root = folderWith({ 'public/a.js': 'one' });
    const site = new Site({ namespaces: APP, bundles: { a: { js: '{APP}/a.js' } } }, { root, watch: true });
    const integrity = () => elementsOf(site.page().add('a').render())[0].integrity;
    expect(integrity()).toBe(integrityOf('one'));
    writeFiles(root, { 'public/a.js': 'two' });
    await expect.poll(integrity, { timeout: 20_000 }).toBe(integrityOf('two'));
  });
});

describe('manifests', () => {
  const rev = { type: 'rev', baseUrl: '/app', file: 'rev.json' };

  it.each(Object.entries(SAVED_FORMS))(
    'drop the integrity and ?v= of a source, and are read with %s',
    (_, save) => {
      const files = {
        'public/a.js': '',
        'rev.json': save(JSON.stringify({ 'a.js': 'dist\\é-1.js' }, null, 2)),
      };
      const site = siteWith({ prefix: '/s', revision: 4, namespaces: APP, manifests: [rev] }, { files });
      expect(
        elementsOf(
          site
            .page()
            .script('{APP}/a.js', { integrity: integrityOf('') })
            .render(),
        ),
      ).toEqual([{ tag: 'script', src: '/s/app/dist/%C3%A9-1.js', type: 'text/javascript' }]);
    },
  );

  it('may be absent only where optional, and never broken', () => {
    expect(siteWith({ manifests: [{ ...rev, optional: true }] }).url('/app/a.js')).toBe('/app/a.js');
    expect(thrownBy(() => siteWith({ manifests: [rev] }).url('/a.js')).message).toContain('"optional": true');
    const broken = siteWith(
      { manifests: [{ ...rev, optional: true }] },
      { files: { 'rev.json': '{\n"a.js": {} }' } },
    );
    expect(thrownBy(() => broken.url('/a.js')).message).toMatch(
      /rev\.json:2:1: expected a path here, as a rev manifest has/,
    );
  });

  it("take an entry's styles and chunks from a real Vite build", async () => {
    const root = folderWith({
      'src/a.js': "import './a.css'; import { n } from './shared.js'; console.log(n()); import('./lazy.js');",
      'src/b.js': "import { n } from './shared.js'; console.log(n(), 2);",
      'src/shared.js': "import './shared.css'; export const n = () => Math.random();",
      'src/lazy.js': 'console.log(3);',
      'src/a.css': 'a { color: red }',
      'src/shared.css': 'b { color: blue }',
    });
    const input = ['a', 'b'].map((name) => join(root, `src/${name}.js`));
    await build({
      root,
      configFile: false,
      logLevel: 'silent',
      build: { manifest: true, rollupOptions: { input } },
    });
    const site = new Site(
      { manifests: [{ type: 'vite', baseUrl: '/built', file: 'dist/.vite/manifest.json' }] },
      { root },
    );
    const page = site.page().script('src/a.js').script('/built/src/b.js');
    const shown = elementsOf(page.render()).map(
      ({ rel, type, src, href }) => `${rel ?? type} ${(src ?? href).replace(/-[\w-]{8}\./, '.')}`,
    );
    expect(shown).toEqual([
      'stylesheet /built/assets/shared.css',
      'stylesheet /built/assets/a.css',
      'modulepreload /built/assets/shared.js',
      'module /built/assets/a.js',
      'module /built/assets/b.js',
    ]);
    expect(page.csp({ origin: 'https://site.example' })).toContain('https://site.example/built/assets/lazy-');
  });
});

describe('the config file', () => {
  const load = (content, options) =>
    Site.load(
      join(folderWith({ 'dé jà/assetry.config.json': content }), 'dé jà/assetry.config.json'),
      options,
    );

  it.each(Object.entries(SAVED_FORMS))('is the same with %s', (_, save) => {
    const text = JSON.stringify({ Bundles: { café: { JS: [' a.js '], baseurl: '/é' } } }, null, 2);
    expect(load(save(text)).page().add('café').urls('js')).toEqual(['/é/a.js']);
  });

  it('gives the file, the line and the fix of a mistake', () => {
    expect(thrownBy(() => load({ bundles: { a: { order: 'first' } } })).message).toMatch(
      /assetry\.config\.json:4:7: field "bundles.a.order" must be of type number\. A number/,
    );
    const site = load({ bundles: { jquery: {}, a: { requires: 'jqeury' } } });
    expect(thrownBy(() => site.page().add('a')).message).toMatch(
      /assetry\.config\.json:5:7: .*Did you mean "jquery"\?/,
    );
  });

  it('gives the line of a base that is not there', () => {
    expect(thrownBy(() => load({ base: 'vendr' }))).toMatchObject({
      code: 'ERR_BASE_NOT_FOUND',
      message: expect.stringMatching(/json:2:3: The base .*vendr/),
    });
  });

  it('tells of a field that it ignores', () => {
    const messages = [];
    load({ bundles: { a: { require: 'b' } } }, { onError: ({ message }) => messages.push(message) });
    expect(messages).toEqual([expect.stringContaining('Did you mean "requires"?')]);
  });

  it('is refused past its limit', () => {
    expect(thrownBy(() => load(Buffer.alloc(32 * 1024 * 1024 + 1, ' '))).message).toContain(
      'limit of 32 MiB',
    );
  });
});

describe('validate on a config', () => {
  const codesOf = (config, files = under('vendor', release())) => {
    const root = folderWith({ 'assetry.config.json': config, 'public/a.js': '', ...files });
    return validate([], { config: join(root, 'assetry.config.json') }).findings.map(({ code }) => code);
  };
  const js = (source, rest) => ({ namespaces: APP, bundles: { a: { js: [source] } }, ...rest });
  const cdn = (fields) =>
    under('vendor', {
      ...release(),
      'acme/lib/etc/lib-1.json': descriptor({
        checksum: integrityOf('/* lib-1.0.0 */\n'),
        srcurl: 'https://cdn.example/a.js',
        ...fields,
      }),
    });

  it.each([
    ['unknown-bundle', { bundles: { a: { requires: 'b' } } }],
    ['unknown-bundle', { bundles: { a: { before: 'b' } } }],
    ['unknown-bundle', js('@b')],
    ['bundle-cycle', { bundles: { a: { requires: 'b', before: 'b' }, b: {} } }],
    ['bundle-cycle', js('@a')],
    ...['acme/lib@2', '{APP}/b.js', 'vendor://acme/lib/b.js', './src/*.ts'].map((source) => [
      'source-not-found',
      js(source),
    ]),
    ['invalid-source', js('{B}/a.js')],
    ['unsafe-url', js('http://cdn.example/a.js')],
    ['unknown-attribute', js({ src: '/a.js', defered: true })],
    ['invalid-manifest', { manifests: [{ type: 'rev', file: 'gone.json' }] }],
    [
      'source-not-found',
      js('{APP}/a.js', { manifests: [{ type: 'rev', baseUrl: '/app', map: { 'a.js': 'gone.js' } }] }),
    ],
    ['not-built', js('src/a.ts')],
    ...[
      ['file-missing', 'gone.js'],
      ['checksum-mismatch', 'a.js'],
    ].map(([code, file]) => [
      code,
      { build: { outDir: 'public', files: 'a' } },
      { 'public/manifest.json': { format: 1, files: { [file]: integrityOf('built') }, outputs: {} } },
    ]),
    ['path-not-found', { base: ['vendor', 'gone'] }],
    ['invalid-prefix', { prefix: 'static' }],
    ['reserved-url', { namespaces: { A: { url: '/assets/acme/lib/x', dir: 'public' } } }],
    ['reserved-url', {}, under('vendor', release({ srcurl: '/assets/acme/lib/a.js' }))],
    ['no-fallback', { fallback: true }, cdn({ defer: true })],
    ['no-fallback', js({ src: 'acme/lib@1', defer: true }, { fallback: true }), cdn()],
  ])('finds %s (%#)', (code, config, files) => {
    expect(codesOf(config, files)).toEqual([code]);
  });

  it('finds all mistakes in one run', () => {
    expect(
      codesOf({ bundles: { a: { order: 'x', requires: 'b', js: ['{B}/a.js', 'acme/lib@2'] } } }),
    ).toEqual(['invalid-field', 'unknown-bundle', 'invalid-source', 'source-not-found']);
  });

  it('is clean for a site without a base', () => {
    expect(codesOf(js('{APP}/a.js'), {})).toEqual([]);
  });
});
