import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Site } from 'assetry';
import { ResourceServer } from 'assetry/server';
import { describe, expect, it } from 'vitest';
import { folderWith } from '../helpers/files.js';
import { listen } from '../helpers/http.js';
import { npmPackage, project, umd } from '../helpers/npm-packages.js';
import { projectWith } from './projects.js';

const ASSETS = 'npm/lib/assets/1.0.0';
const HERE = 'var base = document.currentScript.src; var tag = document.createElement("script");';
const filled = (content, ...paths) => Object.fromEntries(paths.map((path) => [path, content]));

async function added(files, manifest = {}, ...flags) {
  const site = project();
  const folder = folderWith(npmPackage('lib@1.0.0', manifest, files));
  const add = async (...more) => {
    const { releases, warnings } = await site.json('add', folder, ...more);
    return { site, add, warnings, bundle: releases.at(-1).bundle, copied: site.files(ASSETS) };
  };
  return add(...flags);
}

describe('what a script loads at run time', () => {
  const others = {
    ...filled('window.a = 1;', 'dist/plugins/a/plugin.js', 'dist/unnamed/b.js'),
    ...filled('x', 'dist/plugins/a/icon.svg', 'dist/plugins/a/plugin.d.ts', 'dist/plugins/a/help.html'),
    ...filled('x', 'icons/a.svg', 'wasm/core.wasm', 'wasm/other.wasm'),
  };
  const plugins = ['dist/plugins/a/icon.svg', 'dist/plugins/a/plugin.js'];

  it.each([
    ['a folder in a chain of strings', `${HERE} load(base + "/plugins/" + name);`, plugins],
    ['a folder in a template', `${HERE} load(\`\${base}/plugins/\${name}/plugin.js\`);`, plugins],
    ['a folder as one word', `${HERE} load([base, "plugins", name].join("/"));`, plugins],
    ['a folder further up', `${HERE} load(base + "../icons/" + name);`, ['icons/a.svg']],
    ['WebAssembly', 'fetch(folder + "core.wasm");', ['wasm/core.wasm']],
    ['nothing where it does not know its URL', 'load("plugins/" + name);', []],
    ['nothing of another host', 'document.currentScript.src; load("https://a.example/plugins/" + name);', []],
  ])('takes %s', async (_title, code, expected) => {
    const { copied, warnings } = await added({ 'dist/lib.js': code, ...others });
    expect({ copied, warnings }).toEqual({ copied: ['dist/lib.js', ...expected], warnings: [] });
  });

  it('takes the workers beside a module, with all that they import and name', async () => {
    const { site, copied } = await added({
      'dist/lib.mjs': 'export const start = (url) => new Worker(url);',
      'dist/lib.worker.mjs': 'import "./parts/tool.mjs";',
      'dist/parts/tool.mjs': 'export default fetch("tool.wasm");',
      'dist/parts/tool.wasm': 'x',
    });
    expect(copied).toHaveLength(4);
    const page = new Site({ base: site.base }).page({ nonce: 'bm9uY2U=' }).script('npm/lib@1');
    expect(page.csp({ origin: 'https://a.example' })).toMatch(/worker-src [^;]*lib\.worker\.mjs/);
  });

  it('takes what a computed import can match', async () => {
    const { copied } = await added({
      'dist/lib.mjs': 'export const load = (name) => import("./locales/" + name + ".mjs");',
      'dist/locales/de.mjs': 'import "../shared.mjs";',
      ...filled('export default 1;', 'dist/shared.mjs', 'dist/other.mjs', 'dist/locales/de.js'),
    });
    expect(copied).toEqual(['dist/lib.mjs', 'dist/locales/de.mjs', 'dist/shared.mjs']);
  });

  it('puts the loader of custom elements on the page, and maps only the modules that it can import', async () => {
    const { site, bundle, copied } = await added(
      {
        'index.js': 'export {};',
        'cdn/auto.js': `const at = import.meta.url; export const load = (tag) => import(beside(\`parts/\${tag}/\${tag}.js\`));`,
        'cdn/parts/a/a.js': 'export const icon = (name) => beside("icons/" + name + ".svg");',
        'cdn/parts/a/a.styles.js': 'export {};',
        'cdn/icons/x.svg': 'x',
      },
      { jsdelivr: 'cdn/auto.js', module: 'index.js' },
    );
    expect(bundle).toEqual({ js: ['npm/lib/auto@1'] });
    expect(copied).toEqual(['cdn/auto.js', 'cdn/icons/x.svg', 'cdn/parts/a/a.js', 'index.js']);
    const head = new Site({ base: site.base }).page().add(bundle).render('head');
    expect(head).toMatch(/parts\/a\/a\.js":"sha384-/);
  });

  it.each([
    [HERE, { 'dist/extras/a.js': 'a();' }, 'dist/extras'],
    ['new Worker(url);', { 'dist/jobs/a.worker.js': 'a();' }, 'dist/jobs/a.worker.js'],
    ['fetch(name + ".wasm");', { 'bin/a.wasm': 'x' }, 'bin/a.wasm'],
  ])('warns of a doubt about %s, until the --include that it prints is given', async (code, files, glob) => {
    const { warnings, add } = await added({ 'dist/lib.js': code, ...files });
    expect(warnings).toEqual([expect.stringContaining(`again with --include ${glob}`)]);
    expect(await add('--include', glob)).toMatchObject({
      warnings: [],
      copied: ['dist/lib.js', ...Object.keys(files)].sort(),
    });
  });

  it('warns where it is on a public CDN', async () => {
    const { warnings } = await added({ 'dist/lib.js': 'new Worker("https://unpkg.com/lib/job.js");' });
    expect(warnings).toEqual([expect.stringContaining('may load https://unpkg.com/lib/job.js')]);
  });

  it.each([
    ['https://cdn.jsdelivr.net/npm/lib-data@^1/en.json', 'add them too'],
    ['https://cdn.lib.example/1.0/icons.svg', 'add them too'],
    ['https://unpkg.com/lib@1.0.0/get.js', "The package's get.js was copied too"],
  ])('warns of %s where one module names it and another fetches it', async (url, fix) => {
    const files = {
      'index.js': `import get from './get.js'; get('${url}');`,
      'get.js': 'export default (url) => fetch(url);',
    };
    const { warnings } = await added(files);
    expect(warnings).toEqual([expect.stringContaining(`may load ${url}, without an integrity check`)]);
    expect(warnings[0]).toContain(fix);
  });

  it('is not taken from a URL in a script that makes no request', async () => {
    expect((await added({ 'dist/lib.js': 'say("https://unpkg.com/lib/job.js");' })).warnings).toEqual([]);
  });

  it('is listed in further descriptors where one cannot hold it', async () => {
    const folder = `icons/${['a', 'b', 'c'].map((letter) => letter.repeat(250)).join('/')}`;
    const icons = Array.from({ length: 1300 }, (_, index) => `${folder}/${index}.svg`);
    const { site } = await added({ 'lib.js': `${HERE} load("icons/" + name);`, ...filled('', ...icons) });
    const listed = ['', '-files1', '-files2'].map(
      (variant) => Object.keys(site.read(`npm/lib/etc/lib-1${variant}.json.dist`).files).length,
    );
    expect([listed[0], listed[1] + listed[2]]).toEqual([0, 1300]);
    const origin = await listen(new ResourceServer(new Site({ base: site.base })).handle);
    expect((await fetch(`${origin}/assets/npm/lib/1.0.0/${icons[999]}`)).status).toBe(200);
    await site.ok('remove', 'npm/lib');
    expect(site.files()).toEqual([]);
  });
});

describe("a stylesheet that names files from the site's root", () => {
  const css =
    '@import "parts/a.css"; a{src:url(/assets/fonts/a.woff?#x),url(//b.example/a.woff),url(/gone.png)}/*# sourceMappingURL=lib.map */';
  const files = {
    'dist/lib.min.css': css,
    'dist/parts/a.css': 'a{content:"é";background:url("/static/a b.png")}',
    ...filled('x', 'dist/assets/fonts/a.woff', 'old/a.woff', 'images/a b.png'),
  };

  it('gets a copy whose URLs lead into the package, and keeps its own reference and bytes', async () => {
    const { site, bundle, warnings } = await added(files);
    const text = (path) => readFileSync(join(site.base, ASSETS, path), 'utf8');
    expect(bundle).toEqual({ css: ['npm/lib@1:local.min'] });
    expect(text('dist/lib.local.min.css')).toBe(
      '@import "parts/a.local.css"; a{src:url("assets/fonts/a.woff?#x"),url(//b.example/a.woff),url(/gone.png)}',
    );
    expect(text('dist/parts/a.local.css')).toBe(
      '\uFEFFa{content:"é";background:url("../../images/a%20b.png")}',
    );
    expect(site.read('npm/lib/etc/lib-1-local.min.json.dist')['x-assetry'].made).toEqual({
      [`${ASSETS}/dist/lib.local.min.css`]: { by: 'assetry', from: ['dist/lib.min.css'] },
      [`${ASSETS}/dist/parts/a.local.css`]: { by: 'assetry', from: ['dist/parts/a.css'] },
    });
    expect([text('dist/lib.min.css'), text('images/a b.png')]).toEqual([css, 'x']);
    expect((await site.ok('tag', 'npm/lib@1:min')).stdout).toContain('dist/lib.min.css');
    expect(warnings.filter((warning) => warning.includes('"/gone.png"'))).toHaveLength(1);
    await site.ok('validate', '--strict');
  });

  it.each(['url(\n  /-/a.png\n)', 'url(/-/a.png)'])('gets the copy also for %j', async (url) => {
    const { site, bundle } = await added({ 'lib.css': `a{background:${url}}`, 'images/a.png': 'x' });
    expect(bundle).toEqual({ css: ['npm/lib@1:local'] });
    expect(readFileSync(join(site.base, ASSETS, 'lib.local.css'), 'utf8')).toBe(
      'a{background:url("images/a.png")}',
    );
  });
});

describe('a theme or a plugin', () => {
  it.each([
    ['themes/dark/lib.js', 'npm/lib/themes-dark@1', 'npm/lib@1:dark'],
    ['dist/lib.theme.dark.js', 'npm/lib/theme.dark@1', 'npm/lib@1:theme.dark'],
    ['dist/locales/lib.de.min.js', 'npm/lib/locales-de@1:min', 'npm/lib@1:de.min'],
    ['plugins/lists/plugin.js', 'npm/lib/plugins-lists@1', 'npm/lib/plugin@1'],
  ])('in %s goes on a page with the main script, and its alias resolves', async (path, reference, alias) => {
    const { add } = await added({ 'dist/lib.js': umd('lib'), [path]: 'lib.a = 1;' });
    const { site, bundle } = await add('--file', path);
    expect(bundle.js).toEqual(['npm/lib@1', reference]);
    const tags = new Site({ base: site.base }).page().add(bundle).render('footer');
    expect(tags.match(/(?<=1\.0\.0\/)[^"]+/g)).toEqual(['dist/lib.js', path]);
    expect((await site.ok('tag', alias)).stdout).toContain(path);
    await site.ok('validate', '--strict');
  });

  it('that is asked for as a variant gets its name, and the command that writes it, from the conflict', async () => {
    const { site, add } = await added({ 'dist/lib.js': umd('lib'), 'themes/dark/lib.js': 'lib.a = 1;' });
    await add('--file', 'themes/dark/lib.js');
    const render = (theme) => () =>
      new Site({ base: site.base })
        .page()
        .add({ js: ['npm/lib@1', theme] })
        .render('footer');
    expect(render('npm/lib@1:dark')).toThrow('Ask for it as npm/lib/themes-dark@1.');
    const etc = join(site.base, 'npm/lib/etc');
    for (const name of readdirSync(etc)) if (name.startsWith('themes-dark')) rmSync(join(etc, name));
    expect(render('npm/lib@1:dark')).toThrow(
      'Run "assetry add lib@1.0.0" again, and ask for it as npm/lib/themes-dark@1.',
    );
  });

  it('is asked for in a warning where no stylesheet is the main one', async () => {
    const { warnings } = await added({
      'dist/lib.js': umd('lib'),
      ...filled('a{}', 'dist/lib.snow.css', 'dist/lib.rain.css'),
    });
    expect(warnings).toEqual([expect.stringContaining('npm/lib@1.0.0:rain, npm/lib@1.0.0:snow')]);
  });
});

it('tells the format of a very long script from its minified twin only where both start alike', async () => {
  const long = `(function () { function a() { ${'/*'.padEnd(1_100_000)}*/ } module.exports = 1; })();`;
  const { site } = await added({
    'dist/other.js': long,
    'dist/other.min.js': umd('other'),
    'dist/lib.js': 'a();',
  });
  expect(Object.values(await site.picks()).sort()).toEqual(['dist/lib.js', 'dist/other.min.js']);
});

describe('a classic script that reads a global', () => {
  it.each([
    ['(function ($) {})(window.Zepto || window.jQuery);', ['npm/jquery@>=1']],
    ['$.fn.a = function () { return Chart.version; };', ['npm/jquery@>=1', 'npm/chart.js@2']],
    ['(function ($) { $.fn.a = function (b) { return $.type(b); }; })(jQuery);', ['npm/jquery@>=1.0.0 <4']],
    ['(function () { var Chart = {}; Chart.a = "jQuery()"; })(); // jQuery.fn', undefined],
    ['window.Chart = {}; Chart.a = 1;', undefined],
  ])('as in %s requires %j', async (code, requires) => {
    const dependencies = { jquery: '>=1', 'chart.js': '^2' };
    const site = await projectWith([
      npmPackage('lib@1.0.0', { dependencies }, { 'dist/lib.js': code }),
      npmPackage('jquery@3.0.0'),
      npmPackage('chart.js@2.0.0'),
    ]);
    await site.ok('add', './node_modules/lib');
    expect(site.read('npm/lib/etc/lib-1.json.dist').requires?.js).toEqual(requires);
  });

  it('takes the range of jQuery from the twin whose names can be read', async () => {
    const files = { 'dist/lib.js': 'jQuery(cell.type(1));', 'dist/lib.min.js': 'jQuery(c.type(1));' };
    const site = await projectWith([
      npmPackage('lib@1.0.0', { dependencies: { jquery: '>=1' } }, files),
      npmPackage('jquery@4.0.0'),
    ]);
    await site.ok('add', './node_modules/lib');
    expect(site.read('npm/lib/etc/lib-1-min.json.dist').requires.js).toEqual(['npm/jquery@>=1']);
  });

  it.each([
    ['jQuery.fn.a = 1;', 1],
    ['if (window.jQuery) jQuery.fn.a = 1;', 0],
  ])('as in %s, undeclared, gives %i warnings', async (code, count) => {
    expect((await added({ 'dist/lib.js': code })).warnings).toHaveLength(count);
  });
});
