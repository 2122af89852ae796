import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { Site } from 'assetry';
import { describe, expect, it } from 'vitest';
import { definedGlobal } from '../../src/syntax/js/defined-global.js';
import { folderWith, under } from '../helpers/files.js';
import { npmPackage, project, umd } from '../helpers/npm-packages.js';

const CLASSIC = { 'dist/lib.js': umd('Lib'), 'dist/lib.min.js': 'window.Lib={};' };
const STYLES = { 'dist/lib.css': 'a {}', 'dist/lib.min.css': 'a{}' };
const MODULE = { 'esm/lib.js': 'export default 1;' };

describe('what add prints', () => {
  it('leads with the bundle, and ends with the dependencies and the size', async () => {
    const files = {
      ...CLASSIC,
      ...STYLES,
      ...MODULE,
      'dist/lib.js': umd('Lib', ['dep']),
      'dist/other.js': 'a();',
    };
    const site = project({
      files: {
        ...under(
          'node_modules/lib',
          npmPackage('lib@1.0.0', { module: 'esm/lib.js', dependencies: { dep: '2' } }, files),
        ),
        ...under('node_modules/dep', npmPackage('dep@2.0.0')),
      },
    });
    const { stdout } = await site.ok('add', './node_modules/lib');
    const sizes = site.files().map((path) => statSync(join(site.base, path)).size);
    expect(stdout.split('\n')).toEqual([
      'npm/lib 1.0.0 (MIT)',
      '  { "css": ["npm/lib@1:min"], "js": ["npm/lib@1:min"] }',
      "  rm.getCSS('npm', 'lib', 'lib', 1, 'min')",
      "  rm.getJavaScript('npm', 'lib', 'lib', 1, 'min')",
      '  Global: Lib',
      '  To import it as a module instead, add it with --module.',
      '  And 3 more files: see "assetry list".',
      'With 1 dependency: npm/dep 2.0.0 (MIT).',
      `Wrote ${sizes.length} files, ${(sizes.reduce((a, b) => a + b) / 1000).toFixed(1)} kB.`,
      '',
    ]);

    const again = await site.ok('add', './node_modules/lib', '--module');
    expect(again.stdout).toContain(`"js": ["npm/lib@1:module"] }`);
    expect(again.stdout).toContain("\n  Import: 'lib'\n");
    expect(again.stdout).not.toMatch(/--module|Global/);
    expect((await site.ok('add', './node_modules/lib')).stdout).not.toContain('Wrote');
  });
});

describe('the bundle of a release', () => {
  const locales = { 'l10n/de.js': 'de();', 'l10n/fr.js': 'fr();' };
  it.each([
    [
      'a build for production counts as minified',
      {},
      { 'dist/lib.js': umd('Lib'), 'dist/lib.prod.js': 'a();' },
      [],
      { js: ['npm/lib@1:prod'] },
    ],
    ['a module runs', { main: 'esm/lib.js' }, MODULE, [], { js: ['npm/lib@1'] }],
    [
      'a module without side effects is only mapped',
      { main: 'esm/lib.js', sideEffects: false },
      MODULE,
      [],
      { imports: ['npm/lib@1'] },
    ],
    [
      'a file that is singled out is in it',
      {},
      { ...CLASSIC, ...locales },
      ['--file', 'l10n/de.js', '--file', 'dist/lib.js'],
      { js: ['npm/lib@1', 'npm/lib/de@1'] },
    ],
    [
      'the matches of a wide glob are not',
      {},
      { ...CLASSIC, ...locales },
      ['--file', 'l10n', '--file', 'dist/lib.*'],
      { js: ['npm/lib@1:min'] },
    ],
  ])('%s', async (_, manifest, files, flags, bundle) => {
    const site = project();
    const { releases } = await site.json(
      'add',
      folderWith(npmPackage('lib@1.0.0', manifest, files)),
      ...flags,
    );
    expect(releases[0].bundle).toEqual(bundle);
    expect(new Site({}, { root: site.root }).page().add(bundle).render()).toContain('/assets/npm/lib/1.0.0/');
  });

  it('has the module where another package of the command imports that', async () => {
    const plugin = { 'index.js': "import 'lib';" };
    const files = {
      ...under(
        'node_modules/lib',
        npmPackage('lib@1.0.0', { module: 'esm/lib.js' }, { ...CLASSIC, ...MODULE }),
      ),
      ...under('node_modules/plugin', npmPackage('plugin@1.0.0', { peerDependencies: { lib: '1' } }, plugin)),
    };
    const { releases } = await project({ files }).json('add', './node_modules/lib', './node_modules/plugin');
    expect(releases.map(({ bundle }) => bundle)).toEqual([
      { js: ['npm/lib@1:module'] },
      { js: ['npm/plugin@1'] },
    ]);
  });
});

describe("a script's global", () => {
  const long = `var pad = "${'x'.repeat(20_000)}";`;
  it.each([
    ['!function(e,t){"object"==typeof exports?exports.No=t():e.Yes=t()}(self,()=>1)', 'Yes'],
    [
      '!function(e,t){t((e="undefined"!=typeof globalThis?globalThis:e||self)["Yes"]={})}(this,function(e){e.no=1})',
      'Yes',
    ],
    [
      '(function(f){var g;if(typeof window!=="undefined"){g=window}else{g=this}g.Yes=f()})(function(){})',
      'Yes',
    ],
    ['(function(){var root=this;root.Yes={}}).call(this)', 'Yes'],
    [`"use strict";var Yes=(()=>{${long}return {}})();`, 'Yes'],
    ['var helper=1;function MyLib(){}', 'MyLib'],
    [`(()=>{${long}window.other=1;window.myLib={};${long}})()`, 'myLib'],
    [`(function(root){${long}root._=1;root.onload=null})(this)`, '_'],
    [
      '(function(g,f){f(g.window=g.window||{})})(this,function(exports){exports.a=1;exports.myLib=2})',
      'myLib',
    ],
    ['window.a=1;window.b=2', null],
    ['(function($){$.fn.myLib=1})({fn:{}})', null],
    ['(function(myself){myself.myLib=1;return window.myLib===1})({})', null],
  ])('case %#', (code, name) => {
    expect(definedGlobal(code, ['my-lib'])).toBe(name);
    const window = {};
    runInNewContext(`window = self = this; ${code}`, window);
    expect(name === null || name in window).toBe(true);
  });

  it.each([
    ['htmx.org/dist/htmx.min.js', 'htmx'],
    ['trix/dist/trix.umd.min.js', 'Trix'],
  ])('of %s is %s', (path, name) => {
    const text = readFileSync(join(import.meta.dirname, '../../node_modules', path), 'utf8');
    expect(definedGlobal(text, [name.toLowerCase()])).toBe(name);
  });
});
