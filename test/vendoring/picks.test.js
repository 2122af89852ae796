import { describe, expect, it } from 'vitest';
import { folderWith } from '../helpers/files.js';
import { npmPackage, project, umd } from '../helpers/npm-packages.js';

const CLASSIC = umd('lib');
const COMMON = 'module.exports = 1;';
const MODULE = 'export default 1;';
const filled = (content, ...paths) => Object.fromEntries(paths.map((path) => [path, content]));

/** What is picked from `lib@1.0.0`, with the references cut short. */
async function picksOf(manifest, files, ...flags) {
  const site = project();
  await site.add(npmPackage('lib@1.0.0', manifest, files), ...flags);
  const picks = Object.entries(await site.picks());
  return Object.fromEntries(
    picks.map(([key, path]) => [key.replace(' npm/lib', '').replace('@1.0.0', ''), path]),
  );
}

describe('the main script', () => {
  const manifest = {
    jsdelivr: './a/x.js',
    unpkg: 'b/x',
    browser: { './d/x.js': './c/x.js' },
    main: 'd/x.js',
    type: 'module',
  };
  const order = ['a/x.js', 'b/x.js', 'dist/lib.js', 'c/x.js', 'd/x.js'];
  it.each(order)('is %s when those before it are not classic', async (path) => {
    const files = { ...filled(CLASSIC, ...order), ...filled(COMMON, ...order.slice(0, order.indexOf(path))) };
    expect(await picksOf(manifest, files)).toEqual({ js: path });
  });

  it('comes with its twin, also from a folder of minified files', async () => {
    expect(await picksOf({ main: 'x.js' }, filled(CLASSIC, 'x.js', 'min/x.min.js'))).toEqual({
      js: 'x.js',
      'js:min': 'min/x.min.js',
    });
    expect(await picksOf({ unpkg: 'x-min.js' }, filled(CLASSIC, 'x.js', 'x-min.js'))).toEqual({
      js: 'x.js',
      'js:min': 'x-min.js',
    });
  });

  it('is the file spelt like the package, of two that differ in case', async () => {
    expect(await picksOf({}, filled(CLASSIC, 'dist/LIB.js', 'dist/lib.js'))).toEqual({
      js: 'dist/lib.js',
      'js:alt': 'dist/LIB.js',
    });
  });

  it('is found by its name where the package declares none', async () => {
    expect(await picksOf({}, { 'index.js': COMMON, 'umd/lib.production.min.js': CLASSIC })).toEqual({
      'js:min': 'umd/lib.production.min.js',
    });
  });

  it('leaves its name to the module where the classic build is undeclared', async () => {
    const files = { 'index.js': MODULE, ...filled(CLASSIC, 'lib.js', 'lib.umd.js') };
    expect(await picksOf({}, files)).toEqual({
      js: 'index.js',
      'js:classic': 'lib.js',
      'js:umd': 'lib.umd.js',
    });
  });

  it('is the module where there is no classic build, and beside one only with --module', async () => {
    const both = { 'dist/lib.js': CLASSIC, 'dist/lib.mjs': MODULE };
    expect(await picksOf({ exports: './dist/lib.mjs' }, { ...both, 'dist/lib.js': COMMON })).toEqual({
      js: 'dist/lib.mjs',
    });
    expect(await picksOf({ exports: './dist/lib.mjs' }, both)).toEqual({ js: 'dist/lib.js' });
    expect(await picksOf({ exports: './dist/lib.mjs' }, both, '--module')).toEqual({
      js: 'dist/lib.js',
      'js:module': 'dist/lib.mjs',
    });
  });
});

it("tells a script's format from its content", async () => {
  const filler = 'var filler = [1, 2, 3].map(function (x) { return x / 2; });\n'.repeat(1000);
  const classic = {
    global: 'var lib = { require: 1, module: 2 }; lib.exports = lib.define;',
    words: '// module.exports = 1\nwindow.text = "export default require(1)"; /import x/.test(text);',
    guarded: 'function lib() {} if (typeof module !== "undefined") module.exports = lib;',
    tried: 'try { module.exports = 1; } catch { window.lib = 1; }',
    minified:
      '!function(e,t){typeof exports=="object"&&typeof module<"u"?t(exports):typeof define=="function"?define(["exports"],t):t(e.lib={})}(this,function(e){e.a=1})',
    bundled:
      '(function () { var module = { exports: {} }; function require() {} module.exports = require(); window.lib = module; })();',
    lazy: 'window.load = () => import("https://example.com/x.js");',
    regex: 'run(function () { async function f() { await /}/.test(""); } });',
    long: umd('lib').replace('return {}', `${filler} return {}`),
    plain: filler,
  };
  const others = {
    common: '"use strict"; Object.defineProperty(exports, "__esModule", { value: true });',
    requires: 'var other = require("./other"); window.lib = other;',
    amd: 'define(["x"], function () { return 1; });',
    wrapped: '(function () { module.exports = 1; }).call(this);',
    fallback: 'if (typeof define === "function") define(function () {}); else module.exports = 1;',
    loaders:
      '(function (factory) { if (typeof module === "object") factory(require, exports); else if (typeof define === "function" && define.amd) define(["require"], factory); })(function () {});',
    env: 'if (process.env.NODE_ENV) window.lib = 1;',
    late: `${filler}exports.filler = filler;`,
    module: `${filler}export { filler };`,
    shell: '#!/usr/bin/env node\nconsole.log(1);',
    empty: '"use strict"; // nothing',
    broken: 'const view = <div />;',
  };
  const files = Object.entries({ lib: CLASSIC, ...classic, ...others }).map(([name, code]) => [
    `dist/${name}.js`,
    code,
  ]);
  const picked = Object.values(await picksOf({}, Object.fromEntries(files)));
  expect(picked.sort()).toEqual(['lib', ...Object.keys(classic)].map((name) => `dist/${name}.js`).sort());
});

describe('the main stylesheet', () => {
  it.each([
    [{ style: 'x/a.css', main: 'y/b.css' }, 'x/a.css'],
    [{ main: 'y/b.css' }, 'y/b.css'],
    [{ exports: { '.': { style: './x/a.css' } } }, 'x/a.css'],
    [{}, 'dist/css/lib.css'],
  ])('with %j is %s', async (manifest, path) => {
    expect((await picksOf(manifest, filled('a{}', 'x/a.css', 'y/b.css', 'dist/css/lib.css'))).css).toBe(path);
  });
});

describe('other files', () => {
  it('become variants or names of their own', async () => {
    const files = {
      ...filled(
        CLASSIC,
        'dist/lib.js',
        'dist/lib.slim.min.js',
        'dist/extra plugin.js',
        'dist/karma.conf.js',
        'dist/i18n/de.js',
      ),
      ...filled('a{}', 'dist/lib.dark.css', 'dist/all.min.css'),
    };
    expect(await picksOf({}, files)).toEqual({
      js: 'dist/lib.js',
      'js:slim.min': 'dist/lib.slim.min.js',
      'js/extra-plugin': 'dist/extra plugin.js',
      'css:dark': 'dist/lib.dark.css',
      'css/all:min': 'dist/all.min.css',
    });
  });

  it('get their folder as variant where they share a name, and never the place of another', async () => {
    const files = filled(
      'a{}',
      'dist/themes/dark/lib.min.css',
      'dist/themes/light/lib.css',
      'dist/old/light/lib.css',
      'demo/lib.css',
    );
    expect(
      await picksOf(
        { main: 'dist/x.js' },
        { ...files, ...filled(CLASSIC, 'dist/x.js', 'dist/x.cjs', 'dist/X.js') },
      ),
    ).toEqual({
      js: 'dist/x.js',
      'js:alt': 'dist/X.js',
      'js:alt2': 'dist/x.cjs',
      'css:dark.min': 'dist/themes/dark/lib.min.css',
      'css:dist.old.light': 'dist/old/light/lib.css',
      'css:dist.themes.light': 'dist/themes/light/lib.css',
    });
  });
});

describe('--file', () => {
  const files = {
    ...filled(CLASSIC, 'dist/lib.js', 'dist/i18n/de.js', 'dist/i18n/fr.js'),
    'dist/i18n/index.js': COMMON,
  };

  it('picks instead of the main files, and takes backslashes and exceptions', async () => {
    expect(await picksOf({}, files, '--file', '.\\dist\\i18n\\*.js', '--file', '!**/fr.js')).toEqual({
      'js/de': 'dist/i18n/de.js',
    });
  });

  it('adds to what was picked before', async () => {
    const site = project();
    await site.add(npmPackage('lib@1.0.0', {}, files));
    await site.add(npmPackage('lib@1.0.0', {}, files), '--file', 'dist/i18n/de.js');
    expect(Object.values(await site.picks())).toEqual(['dist/lib.js', 'dist/i18n/de.js']);
  });

  it('is offered with the candidates where nothing fits, and then names the main file', async () => {
    const odd = { 'index.js': 'module.exports = require("fs");', 'out/odd.js': CLASSIC };
    await project().refuses(['add', folderWith(npmPackage('lib@1.0.0', {}, odd))], /--file: out\/odd.js\.$/m);
    expect(await picksOf({}, odd, '--file', 'out/odd.js')).toEqual({ js: 'out/odd.js' });
  });

  it.each([
    [['--file', 'dist/i18n/index.js'], /matches --file dist\/i18n\/index.js/],
    [['--include', 'fonts'], /matches --include fonts/],
    [['--module'], /no module build/],
  ])('fails like the other flags where it gives nothing: %j', async (flags, message) => {
    await project().refuses(['add', folderWith(npmPackage('lib@1.0.0', {}, files)), ...flags], message);
  });
});
