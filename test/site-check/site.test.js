import { cpSync, existsSync, readdirSync, readFileSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { build, FilterManager } from 'assetry/pipeline';
import { NunjucksFormulaLoader } from 'assetry/templates';
import { describe, expect, it } from 'vitest';
import { lastBuild, projectWith, snapshotOf } from '../helpers/building.js';
import { assetry, assetryProcess } from '../helpers/command.js';
import { descriptor, folderWith, integrityOf, release, under, writeFiles } from '../helpers/files.js';

const CONFIG = 'assetry.config.json';
const APP_FOLDER = { namespaces: { APP: { url: '/app', dir: 'public/app' } } };
const PICKER = under('vendor', {
  ...release({ name: 'picker' }),
  'acme/picker/p.css': '.p {}',
  'acme/picker/assets/a.css': '.a {}',
});

/** The findings of `validate --site`, each with the text of its line. */
async function check(root, ...args) {
  const { stdout, stderr, status } = await assetry(root, ['validate', '--site', '--format', 'json', ...args]);
  expect(stderr).toBe('');
  const { findings } = JSON.parse(stdout);
  expect(status).toBe(findings.some(({ severity }) => severity === 'error') ? 1 : 0);
  return findings.map((finding) => ({
    ...finding,
    text: readFileSync(join(root, finding.file), 'utf8').split('\n')[finding.line - 1].trim(),
  }));
}

const codesIn = async (root, ...args) => (await check(root, ...args)).map(({ code }) => code);
const finding = (code, text, message, file = CONFIG) =>
  expect.objectContaining({
    code,
    file,
    text: expect.stringContaining(text),
    message: expect.stringMatching(message),
  });

async function builtSite(files, app, config, options) {
  const root = projectWith(files, app, config);
  await build(root, options);
  return root;
}

function changeConfig(root, change) {
  const config = JSON.parse(readFileSync(join(root, CONFIG), 'utf8'));
  change(config);
  writeFiles(root, { [CONFIG]: config });
}

/** The project in another folder, with new times and without the cache. */
function cloneOf(root) {
  const clone = join(folderWith(), 'elsewhere');
  cpSync(root, clone, { recursive: true, filter: (path) => !path.includes('.assetry-cache') });
  for (const name of readdirSync(clone, { recursive: true })) utimesSync(join(clone, name), 1e9, 2e9);
  return clone;
}

const SOURCES = {
  'js/main.js': "import { count } from '../lib/count.js';\nconsole.log(count);\n",
  'lib/count.js': 'export const count = 1;\n',
  'css/main.css': '@import "../lib/part.css";\na { background: url(../lib/dot.svg) }\n',
  'lib/part.css': 'b { color: red }\n',
  'lib/dot.svg': '<svg/>',
  'img/logo.svg': '<svg id="logo"/>',
};
const APP = { js: './js/*.js', css: './css/main.css', filters: ['?minify'] };
const COPIES = { build: { files: ['./img/*'] } };

describe('the build', () => {
  it('is current in a fresh clone, where validate writes nothing and a build gives the same manifest', async () => {
    const root = await builtSite(SOURCES, APP, COPIES);
    const clone = cloneOf(root);
    for (const folder of [root, clone]) {
      const before = snapshotOf(folder);
      expect(await check(folder)).toEqual([]);
      expect(snapshotOf(folder)).toEqual(before);
    }
    expect(existsSync(join(clone, '.assetry-cache'))).toBe(false);
    await build(clone);
    expect(lastBuild(clone).read('manifest.json')).toBe(lastBuild(root).read('manifest.json'));
  });

  it('must be there, which plain validate does not ask', async () => {
    const root = projectWith({ 'a.css': 'a {}' }, { css: './a.css' });
    expect(await check(root)).toEqual([finding('no-build', './a.css', /public.build.*Run "assetry build"/)]);
    expect((await assetry(root, ['validate'])).status).toBe(0);
    expect(readdirSync(root).sort()).toEqual(['a.css', CONFIG]);
  });

  it('is not needed by a site with nothing to build, or with no config', async () => {
    expect(await check(projectWith(PICKER, { js: 'acme/picker@1' }))).toEqual([]);
    expect(await check(folderWith(PICKER))).toEqual([]);
  });

  it.each([
    ['an imported module', { 'lib/count.js': 'export const count = 2;\n' }, './js/*.js'],
    ['a new file under a glob', { 'js/more.js': 'var more;' }, './js/*.js'],
    ['an imported stylesheet', { 'lib/part.css': 'b { color: blue }\n' }, './css/main.css'],
    ['a copied file', { 'img/logo.svg': '<svg id="new"/>' }, '"files"'],
    ['a new file to copy', { 'img/more.svg': '<svg id="more"/>' }, '"files"'],
  ])('is stale after a change of %s', async (_, change, line) => {
    const root = writeFiles(await builtSite(SOURCES, APP, COPIES), change);
    expect(await check(root)).toEqual([finding('stale-build', line, /Run "assetry build"/)]);
  });

  it('is stale after a change of a Sass partial, or of an image that it names', async () => {
    const files = { 'a.scss': '@use "part";', '_part.scss': 'a { top: url(dot.svg) }', 'dot.svg': '<svg/>' };
    const root = await builtSite(files, { css: './a.scss' });
    for (const change of [{ 'dot.svg': '<svg id="a"/>' }, { '_part.scss': 'b { top: 0 }' }])
      expect(await check(writeFiles(cloneOf(root), change))).toEqual([
        finding('stale-build', './a.scss', /"app"/),
      ]);
  });

  it.each([
    ['filters', ({ bundles }) => delete bundles.app.filters],
    [
      'options',
      ({ bundles }) => bundles.app.filters.splice(0, 1, { name: 'minify', options: { minify: false } }),
    ],
    ['source maps', (config) => Object.assign(config, { build: { sourceMaps: 'none' } })],
    ['a bundle more', ({ bundles }) => Object.assign(bundles, { more: { css: './a.css' } })],
    ['a bundle less', ({ bundles }) => delete bundles.other],
  ])('is stale after a change in the config: %s', async (_, change) => {
    const bundles = { other: { css: './b.css' } };
    const files = { 'a.css': 'a { color: #ff0000 }', 'b.css': 'b {}' };
    const root = await builtSite(files, { css: './a.css', filters: ['minify'] }, { bundles });
    changeConfig(root, change);
    expect(new Set(await codesIn(root))).toEqual(new Set(['stale-build']));
  });

  it("is stale after a template's tag has changed", async () => {
    const files = { 'a.css': 'a {}', 'b.css': 'b {}', 'v.njk': "{{ stylesheets('a.css') }}" };
    const root = projectWith(files, null, { build: { templates: '*.njk' } });
    await assetry(root, ['build']);
    expect(await check(root)).toEqual([]);
    writeFiles(root, { 'v.njk': "{{ stylesheets('b.css') }}" });
    expect(await check(root)).toEqual([finding('stale-build', '"templates"', /not in the last build/)]);
  });

  it('covers the service worker, whose URL has no prefix', async () => {
    const root = await builtSite({ 'sw.js': 'self.a = 1;' }, null, {
      prefix: '/static',
      build: { serviceWorker: './sw.js' },
    });
    expect(await check(root)).toEqual([]);
    expect(await check(writeFiles(root, { 'sw.js': 'self.a = 2;' }))).toEqual([
      finding('stale-build', 'serviceWorker', /service worker/),
    ]);
  });

  it("passes on the build's warnings", async () => {
    const root = await builtSite(
      { 'a.js': "export {};\nimport('./gone.js').catch(() => {});" },
      { js: './a.js' },
    );
    expect(await check(root)).toEqual([
      finding('build-warning', 'gone.js', /does not exist/, 'a.js'),
      finding('not-served', 'gone.js', /build\/gone/, 'a.js'),
    ]);
  });

  it('must not be a debug build, even one with the same files', async () => {
    const root = await builtSite({ 'img/a.svg': '<svg/>' }, null, COPIES, { debug: true });
    expect(lastBuild(root).manifest.debug).toBe(true);
    expect(await check(root)).toEqual([finding('debug-build', '"build"', /without --debug/)]);
    await build(root);
    expect(lastBuild(root).manifest).not.toHaveProperty('debug');
    expect(await check(root)).toEqual([]);
  });

  it('must have all its files, unchanged', async () => {
    const root = await builtSite({ 'a.css': 'a {}', 'a.js': 'var a;' }, { css: './a.css', js: './a.js' });
    const { outDir, js, css } = lastBuild(root);
    rmSync(join(outDir, js[0].file));
    writeFiles(outDir, { [css[0].file]: 'b {}' });
    expect((await codesIn(root)).sort()).toEqual(['checksum-mismatch', 'file-missing']);
    writeFiles(outDir, { 'manifest.json': '{"format":2,' });
    expect(await codesIn(root)).toEqual(['invalid-manifest']);
  });

  it.each([
    ['current', {}, {}, []],
    ['stale', {}, { 'a.css': 'b { top: 0 }' }, ['stale-build']],
    ['a debug build', { debug: true }, {}, ['debug-build']],
  ])('in format 1 is known to be %s', async (_, options, change, codes) => {
    const files = { 'a.css': 'a { top: url(a.svg) }', 'a.svg': '<svg/>' };
    const root = await builtSite(files, { css: './a.css', filters: ['?minify'] }, {}, options);
    const { files: built, outputs } = lastBuild(root).manifest;
    writeFiles(root, { 'public/build/manifest.json': { format: 1, files: built, outputs }, ...change });
    expect(await codesIn(root)).toEqual(codes);
  });
});

it('plain validate loads neither a compiler nor ajv', async () => {
  const spy = "process.on('exit', () => console.error(Object.keys(require.cache).join()));";
  const root = projectWith({ ...SOURCES, ...PICKER, 'spy.cjs': spy }, APP);
  const { status, stderr } = await assetryProcess(root, ['validate'], {
    env: { NODE_OPTIONS: '--require ./spy.cjs' },
  });
  expect([status, stderr]).toEqual([0, expect.stringContaining('commander')]);
  expect(stderr).not.toMatch(/node_modules.(?:esbuild|sass|ajv)|check-site/);
});

describe('a build from code', () => {
  const filters = new FilterManager();
  filters.set('banner', { name: 'banner', apply: ({ text }) => `/*! ours */\n${text}` });
  const app = { ...APP, filters: ['banner'] };

  it('with its own filter is current in a fresh clone, where it gives the same manifest', async () => {
    const root = await builtSite(SOURCES, app, COPIES, { filters });
    const clone = cloneOf(root);
    expect(await check(clone)).toEqual([]);
    await build(clone, { filters });
    expect(lastBuild(clone).read('manifest.json')).toBe(lastBuild(root).read('manifest.json'));
  });

  it('with its own filter is stale after a change of a source or the config', async () => {
    const root = await builtSite(SOURCES, app, COPIES, { filters });
    for (const [file, named] of [
      ['lib/count.js', /^lib\/count\.js changed/],
      ['lib/dot.svg', /^lib\/dot\.svg changed/],
      ['js/more.js', /^js\/\*\.js changed/],
    ])
      expect(await check(writeFiles(cloneOf(root), { [file]: '' }))).toEqual([
        finding('stale-build', '"build"', named),
      ]);
    changeConfig(root, ({ bundles }) => bundles.app.filters.push('minify'));
    expect(await check(root)).toEqual([finding('stale-build', '"build"', /^the config changed.*build\(\)/)]);
  });

  it('with its own loader is judged by its sources too', async () => {
    const loaders = { njk: new NunjucksFormulaLoader({ tags: { variableStart: '<$', variableEnd: '$>' } }) };
    const files = { 'a.css': 'a {}', 'v.njk': "<$ stylesheets('a.css') $>" };
    const root = await builtSite(files, null, { build: { templates: '*.njk' } }, { loaders });
    expect(await check(root)).toEqual([]);
    expect(await codesIn(writeFiles(root, { 'a.css': 'b {}' }))).toEqual(['stale-build']);
  });
});

describe('a bundle that cannot be built', () => {
  const failuresIn = async (root) => (await check(root)).filter(({ code }) => code !== 'no-build');

  it('has each misspelt filter reported', async () => {
    const bundles = { other: { css: './a.css', filters: ['?postcs'] } };
    expect(
      await failuresIn(projectWith({ 'a.css': '' }, { css: './a.css', filters: ['minfy'] }, { bundles })),
    ).toEqual([
      finding('build-failed', 'minfy', /Did you mean "minify"/),
      finding('build-failed', 'postcs', /Did you mean "postcss"/),
    ]);
  });

  it('has a missing source reported once', async () => {
    expect(await failuresIn(projectWith({}, { css: './gone.css' }))).toEqual([
      finding('source-not-found', 'gone.css', /no file/),
    ]);
  });

  it('names a missing engine', async () => {
    const filters = [{ name: 'postcss', options: { plugins: ['postcss-absent'] } }];
    const [{ code, message }, ...others] = await failuresIn(
      projectWith({ 'a.css': 'a {}' }, { css: './a.css', filters }),
    );
    expect([code, message, others]).toEqual([
      'build-failed',
      expect.stringContaining('npm install --save-dev postcss-absent'),
      [],
    ]);
  });

  it("has each compile error at its source's line, in every format", async () => {
    const root = await builtSite(SOURCES, APP);
    writeFiles(root, {
      'lib/count.js': '\nexport const count = ;',
      'css/main.css': '\n\na { top: url(gone.png) }',
    });
    expect(await check(root)).toEqual([
      finding('build-failed', 'gone.png', /does not exist/, 'css/main.css'),
      finding('build-failed', 'count = ;', /^Unexpected[^\n|]*$/, 'lib/count.js'),
    ]);
    expect((await assetry(root, ['validate', '--site'])).stdout).toMatch(
      /^lib\/count\.js:2:22: error: .*\[build-failed\]$/m,
    );
    expect((await assetry(root, ['validate', '--site', '--format', 'github'])).stdout).toMatch(
      /^::error file=css\/main\.css,line=3,col=\d+,title=build-failed::/m,
    );
  });
});

describe('a bundle that cannot be rendered', () => {
  const majors = under('vendor', { ...release({ version: '1.0.0' }), ...release({ version: '2.0.0' }) });

  it('has two majors reported where they meet, also before the first build', async () => {
    const bundles = { top: { requires: 'app' }, base: { js: 'acme/lib@1' } };
    const app = { requires: 'base', js: ['acme/lib@2', './a.js'] };
    expect(await check(projectWith({ ...majors, 'a.js': '' }, app, { bundles }))).toEqual([
      finding('no-build', './a.js', /./),
      finding('version-conflict', '"app": {', /acme\/lib/),
    ]);
  });

  it("has two majors through a descriptor's requires reported", async () => {
    const plugin = under('vendor', release({ name: 'plugin', requires: { js: ['acme/lib@1'] } }));
    expect(
      await codesIn(projectWith({ ...majors, ...plugin }, { js: ['acme/lib@2', 'acme/plugin@1'] })),
    ).toEqual(['version-conflict']);
  });

  it('is fine where the majors are on different pages', async () => {
    expect(
      await check(projectWith(majors, { js: 'acme/lib@1' }, { bundles: { b: { js: 'acme/lib@2' } } })),
    ).toEqual([]);
  });

  it('has an import conflict reported', async () => {
    const module = (name) =>
      release({ name, type: 'module', imports: { kit: `acme/${name}/js/${name}-1.0.0.js` } });
    const root = projectWith(under('vendor', { ...module('a'), ...module('b') }), {
      js: ['acme/a@1', 'acme/b@1'],
    });
    expect(await check(root)).toEqual([finding('import-conflict', '"app": {', /both map "kit"/)]);
  });

  it.each([
    ['bundle-cycle', { requires: 'b' }, { b: { requires: 'app' } }],
    ['unknown-bundle', { js: '@gone' }, { b: { requires: 'app' } }],
    ['source-not-found', { js: 'acme/lib@3' }, { b: { requires: 'app' } }],
    ['unsafe-url', { js: 'http://cdn.example/a.js' }, {}],
  ])('has a fault that plain validate finds reported once: %s', async (code, app, bundles) => {
    expect(await codesIn(projectWith(majors, app, { bundles }))).toEqual([code]);
  });

  it('is reported when paths choose the descriptors', async () => {
    const root = projectWith(majors, { js: ['acme/lib@1', 'acme/lib@2'], css: './gone.css' });
    expect(await codesIn(root, 'vendor/acme/lib')).toEqual([
      'source-not-found',
      'no-build',
      'version-conflict',
    ]);
  });
});

describe('a URL', () => {
  const files = { ...PICKER, 'public/app/a.css': 'a {}', 'own/b.css': '' };

  it.each([
    ['picker/p.css', 'Write "vendor://acme/picker/p.css"'],
    ['acme/picker/a.css', 'Write "vendor://acme/picker/assets/a.css"'],
    ['app/a.css', 'Write "{APP}/a.css"'],
    ['own/b.css', 'Write "./own/b.css"'],
    ['other/c.css', '"/other/c.css" for a URL'],
  ])('must not be relative: %s', async (css, fix) => {
    const root = projectWith(files, { css }, APP_FOLDER);
    expect(await check(root)).toEqual([finding('relative-url', css, fix)]);
    expect((await assetry(root, ['validate', '--strict'])).status).toBe(0);
  });

  it.each([
    ['/app/b.css', /public.app.b\.css\. Did you mean "a\.css"/],
    ['/build/app.css', /the build makes no such file/],
    ['/assets/acme/picker/gone.css', /acme\/picker has no "assets\/gone\.css"/],
    ['/assets/acme/pickr/a.css', /no package acme\/pickr/],
    ['/vendor/acme/picker/p.css', /Add "acme\/picker\/p\.css" to "expose"/],
  ])('under a path of ours must be served: %s', async (css, cause) => {
    const root = projectWith(files, { css }, { ...APP_FOLDER, bundles: { other: { requires: 'app' } } });
    expect(await check(root)).toEqual([finding('not-served', css, cause)]);
  });

  it("is fine where it is served, or is the application's or another host's", async () => {
    const css = [
      '/app/a.css?v=1#x',
      '{APP}/a.css',
      '/assets/acme/picker/a.css',
      '/theme.css',
      '/assets/img/x/y.css',
      'https://cdn.example/app/b.css',
      'mapped.css',
    ];
    const manifests = [{ type: 'rev', map: { 'mapped.css': 'app/m.css' } }];
    expect(
      await check(projectWith({ ...files, 'public/app/m.css': '' }, { css }, { ...APP_FOLDER, manifests })),
    ).toEqual([]);
  });

  it('is looked for under the prefix', async () => {
    for (const prefix of ['/static', 'https://cdn.example/site']) {
      const css = ['{APP}/a.css', `${prefix}/app/a.css`, `${prefix}/app/gone.css`, '/app/a.css'];
      expect(await check(projectWith(files, { css }, { ...APP_FOLDER, prefix }))).toEqual([
        finding('not-served', 'gone.css', /no public file/),
        finding('not-served', '"/app/a.css"', `Write "${prefix}/app/a.css"`),
      ]);
    }
  });

  it('is only a warning in a folder at the root, where the application has routes', async () => {
    const root = projectWith(
      files,
      { css: '/theme.css' },
      { namespaces: { WEB: { url: '/', dir: 'public' } } },
    );
    expect(await check(root)).toEqual([expect.objectContaining({ code: 'not-served', severity: 'warning' })]);
  });

  it('must lead to the bytes that its integrity names', async () => {
    const css = { src: '/app/a.css', integrity: integrityOf('b {}') };
    expect(await codesIn(projectWith(files, { css: [css] }, APP_FOLDER))).toEqual(['checksum-mismatch']);
  });

  it('of a descriptor without a file must be served', async () => {
    const file = 'vendor/acme/lib/etc/lib-1.0.0.json';
    const lib = descriptor({ srcurl: '/app/lib.js', checksum: integrityOf('var lib;') });
    const root = projectWith({ ...files, [file]: lib }, { js: 'acme/lib@1' }, APP_FOLDER);
    expect(await check(root)).toEqual([finding('not-served', '"srcurl"', /"\/app\/lib\.js"/, file)]);
    expect(await check(writeFiles(root, { 'public/app/lib.js': 'var lib;' }))).toEqual([]);
  });

  it('that a built stylesheet loads must be served', async () => {
    const sources = {
      'a.css': '@import "part.css";\na { top: url(/app/a.css); left: url(/logo.png) }',
      'part.css': '\nb { top: url("/app/gone.png") }',
    };
    const root = await builtSite({ ...files, ...sources }, { css: './a.css' }, APP_FOLDER);
    expect(await check(root)).toEqual([finding('not-served', 'gone.png', /no public file/, 'part.css')]);
    expect(await check(writeFiles(root, { 'public/app/gone.png': '' }))).toEqual([]);
  });

  it('that no source spells out is reported at its bundle', async () => {
    const root = await builtSite(
      { ...files, 'a.css': 'a { top: url(/app/\\67 one.png) }' },
      { css: './a.css' },
      APP_FOLDER,
    );
    expect(await check(root)).toEqual([
      finding('not-served', './a.css', /^in the built file app-.*gone\.png/),
    ]);
  });

  it('that a built module loads must be served', async () => {
    const source = "export {};\nimport('/app/gone.js');\nimport('https://cdn.example/a.js');";
    const filters = [{ name: 'minify', options: { external: ['/app/*'] } }];
    const root = await builtSite({ ...files, 'a.js': source }, { js: './a.js', filters }, APP_FOLDER);
    expect(await check(root)).toEqual([finding('not-served', 'gone.js', /no public file/, 'a.js')]);
  });
});

it('finds a name that a built module leaves to an import map which no longer has it', async () => {
  const kit = (name) =>
    under('vendor', release({ type: 'module', imports: { [name]: 'acme/lib/js/lib-1.0.0.js' } }));
  const root = await builtSite({ ...kit('kit'), 'a.js': "import 'kit';" }, { js: ['acme/lib@1', './a.js'] });
  expect(await check(root)).toEqual([]);
  expect(await check(writeFiles(root, kit('other')))).toContainEqual(
    finding('unmapped-import', './a.js', /imports "kit"/),
  );
});
