import { describe, expect, it } from 'vitest';
import { buildIn, built, failureOf, projectWith, runScripts } from '../helpers/building.js';
import { release, under } from '../helpers/files.js';

const MODES = [[[]], [['minify']]];

describe.each(MODES)('classic scripts, with the filters %j', (filters) => {
  const scripts = async (files, options) => (await built(files, { js: './s/*', filters }, options)).js;

  it('do not run into each other', async () => {
    const js = await scripts({
      's/a.js': '#!/usr/bin/env node\nvar a = function () { return 1 } // no semicolon',
      's/b.js': '#!/usr/bin/env node\n(function () { log.push(a()) })()\n//# sourceMappingURL=b.js.map',
      's/c.ts': '[2].forEach((n: number) => log.push(n))',
      's/d.ts': '`x`.length; log.push(3)',
    });
    expect(js).toHaveLength(1);
    expect(runScripts(js).log).toEqual([1, 2, 3]);
    expect(js[0].text).not.toContain('b.js.map');
  });

  it('keep their top-level names global', async () => {
    const js = await scripts({
      's/a.js': 'var plain = 1; function helper() { return 2 } const fixed = 3;',
      's/b.ts': 'function typed(): number { return 4 } enum Colour { Red = 5 }',
    });
    const { log } = runScripts([...js, 'log.push(plain, helper(), fixed, typed(), Colour.Red)']);
    expect(log).toEqual([1, 2, 3, 4, 5]);
  });

  it('start a new output where strictness changes', async () => {
    const report = 'log.push((function () { return !this })());';
    const js = await scripts({
      's/0.js': '// only a comment',
      's/a.js': `/* first */ 'use strict'\n${report}`,
      's/b.ts': `"use strict";${report}`,
      's/c.js': `${report} leaked = 1;`,
      's/d.js': `"use strict".length; ${report}`,
      's/e.js': `"other"; "use strict"; ${report}`,
    });
    expect(js).toHaveLength(3);
    expect(runScripts(js).log).toEqual([true, true, false, false, true]);
  });

  it('are strict only by their own directive, whatever tsconfig.json says', async () => {
    const report = 'log.push((function () { return !this })());';
    const js = await scripts({
      'tsconfig.json': '{ "extends": "./base", /* comment */ }',
      'base.json': { compilerOptions: { strict: true, alwaysStrict: true } },
      's/a.ts': report,
      's/b.js': report,
    });
    expect(js).toHaveLength(1);
    expect(runScripts(js).log).toEqual([false, false]);
  });

  it('stay classic where "import" and "export" are only words', async () => {
    const js = await scripts({
      's/a.js':
        '// import x from "y"\nvar a = { export: "import" }; if (typeof exports === "object") exports.a = a;',
      's/b.ts':
        'namespace N { export const b = 1 }\nimport c = N.b;\nvar later = () => import("/x.js"), d = c;',
      's/c.tsx': 'var view = () => <p>please import "this" and\nexport that</p>;',
    });
    expect(js.map(({ module }) => module)).toEqual([undefined]);
    expect(runScripts([...js, 'log.push(a.export, d, typeof view)']).log).toEqual(['import', 1, 'function']);
  });

  it.each([
    [{ 's/a.js': 'var a;\nvar = 1;' }, /a\.js:2:5: /],
    [{ 's/a.ts': 'var a;', 's/b.ts': 'let é: string = "é" +;' }, /b\.ts:1:22: /],
    [{ 's/a.ts': 'function f() {\n', 's/b.ts': 'var b;' }, /a\.ts:2:1: /],
    [{ 's/a.ts': 'var a; /* open', 's/b.ts': 'var b; /* closed */' }, /a\.ts:1:\d+: /],
    [{ 's/a.js': 'let twice;', 's/b.js': '\nlet twice;' }, /b\.js:2:5: .*already been declared/],
    [{ 's/a.js': 'import "./b.js";\nvar = 1;' }, /a\.js:2:5: /],
    [{ 's/a.ts': '\nimport { x } from "./gone";\nx();' }, /a\.ts:2:19: .*\.\/gone/],
    [{ 's/a.ts': 'import "../lib/b";', 'lib/b.ts': '\n\nlet = = 1' }, /b\.ts:3:\d+: /],
  ])('name the place of the mistake in %j', async (files, message) => {
    const error = await failureOf(scripts(files));
    expect(error.code).toBe('ERR_COMPILE_FAILED');
    expect(error.message).toMatch(message);
  });

  it('are each their own file in debug mode, while modules stay one', async () => {
    const files = {
      's/a.js': 'log.push(1)',
      's/b.ts': 'log.push(2 as number)',
      's/m.ts': 'import { n } from "../lib/n"; log.push(n())',
      's/n.js': 'import { n } from "../lib/n.ts"; log.push(n())',
      'lib/n.ts': 'let count = 2; export const n = () => ++count;',
    };
    const js = await scripts(files, { debug: true });
    expect(js.map(({ file }) => file.replace(/-[\da-f]{12}/, ''))).toEqual([
      'app-a.js',
      'app-b.js',
      'app.js',
    ]);
    expect(js.map(({ module }) => module)).toEqual([undefined, undefined, true]);
    expect(runScripts(js).log).toEqual([1, 2, 3, 4]);
  });
});

describe('modules', () => {
  it('form one graph across a URL that stands between them', async () => {
    const files = { 'a.js': 'import "./h.js"', 'b.js': 'import "./h.js"', 'h.js': 'log.push("helper")' };
    const { js } = await built(files, { js: ['./a.js', '/other.js', './b.js', './h.js'] });
    expect(runScripts(js).log).toEqual(['helper']);
  });

  it('run although package.json says that they have no side effects', async () => {
    const files = { 'package.json': { sideEffects: false }, 'a.js': 'export {}; log.push(1)' };
    expect(runScripts((await built(files, { js: './a.js' })).js).log).toEqual([1]);
  });

  it('import packages, JSON and CoffeeScript', async () => {
    const { js } = await built(
      {
        'a.coffee':
          'import one from "one"\nimport two from "./two.json"\nimport { three } from "./three.coffee"\nlog.push one, two, three',
        'node_modules/one/index.js': 'module.exports = 1',
        'two.json': '2',
        'three.coffee': 'export three = 3',
      },
      { js: './a.coffee' },
    );
    expect(runScripts(js).log).toEqual([1, 2, 3]);
  });

  it.each([
    ['a.mjs', 'var a = 1; log.push(a)', {}],
    ['a.js', 'var a = 1; log.push(a)', { type: 'module' }],
    ['a.ts', 'await Promise.resolve(1 as number)', {}],
    ['a.ts', 'log.push(import.meta.url)', {}],
    ['a.ts', '@((c: any) => c) class A {}\nexport { A }', {}],
  ])('include %s with %j', async (name, text, attributes) => {
    const { js } = await built({ [name]: text }, { js: [{ src: `./${name}`, ...attributes }] });
    expect(js[0].module).toBe(true);
  });

  it('leave the imports that the option "external" names', async () => {
    const filters = [{ name: 'typescript', options: { external: ['lit'] } }];
    const { js } = await built({ 'a.js': 'import { html } from "lit"; html``' }, { js: './a.js', filters });
    expect(js[0].text).toContain('from "lit"');
  });
});

it('makes no short global names for the helpers of decorators', async () => {
  const files = {
    'a.ts': '@((c: any) => c) class A {}',
    'tsconfig.json': { compilerOptions: { experimentalDecorators: true } },
  };
  const { js } = await built(files, { js: './a.ts', filters: 'minify' });
  expect(Object.keys(runScripts(js)).filter((name) => !name.startsWith('__'))).toEqual(['log']);
});

it.each([
  ['a classic script', '', []],
  ['a minified script', '', ['minify']],
  ['a module', 'export {};', ['minify']],
])('compiles the standard decorators of %s, which no browser runs', async (_, start, filters) => {
  const code = `${start} { @((_: any, { name }: any) => void log.push(name)) class A { accessor b = 2; } log.push(new A().b); }`;
  const window = runScripts(
    (await built({ 'a.ts': code }, { js: './a.ts', filters })).js.map(({ text }) =>
      start ? `{${text}\n}` : text,
    ),
  );
  expect(window.log).toEqual(['A', 2]);
  if (!start) expect(Object.keys(window).filter((name) => !name.startsWith('_'))).toEqual(['log']);
});

it('makes no short global names for the helpers that an older target needs', async () => {
  const filters = [{ name: 'minify', options: { target: 'es2017' } }];
  const { js } = await built({ 'a.js': 'var merged = { ...{ a: 1 }, b: 2 };' }, { js: './a.js', filters });
  expect(js[0].text).not.toContain('...');
  expect(Object.keys(runScripts(js)).filter((name) => !name.startsWith('__'))).toEqual(['log', 'merged']);
});

describe('a vendored module', () => {
  const files = {
    'a.ts': "import { n } from 'lib'; console.log(n);",
    ...under('vendor', release({ type: 'module', imports: { lib: 'acme/lib/js/lib-1.0.0.js' } })),
  };

  it('is left to the import map where a required bundle names it', async () => {
    const { js } = await buildIn(
      projectWith(files, { js: './a.ts', requires: 'lib' }, { bundles: { lib: { js: 'acme/lib@1' } } }),
    );
    expect(js[0].text).toContain('from "lib"');
  });

  it('is pointed to where the bundle does not name it', async () => {
    expect((await failureOf(built(files, { js: './a.ts' }))).message).toMatch(
      /a\.ts:1:19: .*must be in the bundle's "js"/,
    );
  });
});
