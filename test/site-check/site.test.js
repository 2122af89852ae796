import { readdirSync } from 'node:fs';
import { build } from 'assetry/pipeline';
import { describe, expect, it } from 'vitest';
import { lastBuild, projectWith } from '../helpers/building.js';
import { assetry } from '../helpers/command.js';
import { descriptor, folderWith, integrityOf, release, under, writeFiles } from '../helpers/files.js';
import { builtSite, CONFIG, COPIES, check, codesIn, finding, PICKER } from '../helpers/site-check.js';

const APP_FOLDER = { namespaces: { APP: { url: '/app', dir: 'public/app' } } };
describe('the build', () => {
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

  it('is stale also where the cache is warm', async () => {
    const root = await builtSite({ 'a.css': 'a {}' }, { css: './a.css' });
    expect(await codesIn(writeFiles(root, { 'a.css': 'b {}' }))).toEqual(['stale-build']);
  });

  it('must not be a debug build, even one with the same files', async () => {
    const root = await builtSite({ 'img/a.svg': '<svg/>' }, null, COPIES, { debug: true });
    expect(lastBuild(root).manifest.debug).toBe(true);
    expect(await check(root)).toEqual([finding('debug-build', '"build"', /without --debug/)]);
    await build(root);
    expect(lastBuild(root).manifest).not.toHaveProperty('debug');
    expect(await check(root)).toEqual([]);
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

  it.each([
    [undefined, false],
    ['/static', true],
    ['https://cdn.example/site', false],
  ])("that a namespace's file loads must be served, under the prefix %s", async (prefix, fingerprint) => {
    const sources = {
      'app/a.css':
        '@import "parts/b.css"; a { top: url(#x); left: url(data:,); right: url(https://a.example/a.png) }',
      'app/parts/b.css': '@import "../a.css";\n@import "gone.css";\nb { top: url(../gone.png) }',
      'app/a.js': 'import "./b.js"; import("lit");',
      'app/b.js': 'import "./a.js";\nimport "./gone.js";',
    };
    const bundle = { css: '{APP}/a.css', js: [{ src: '{APP}/a.js', type: 'module' }] };
    const namespaces = { APP: { url: '/app', dir: 'app', fingerprint } };
    const root = projectWith(sources, bundle, { prefix, namespaces });
    const found = (await check(root)).map(
      ({ file, line, severity, code }) => `${file}:${line} ${severity} ${code}`,
    );
    expect(found.sort()).toEqual([
      'app/b.js:2 error not-served',
      'app/parts/b.css:2 error not-served',
      'app/parts/b.css:3 warning not-served',
    ]);
    writeFiles(root, { 'app/gone.js': '', 'app/gone.png': '', 'app/parts/gone.css': '' });
    expect(await check(root)).toEqual([]);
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
