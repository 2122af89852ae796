import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Site } from 'assetry';
import { describe, expect, it } from 'vitest';
import { buildIn, built, failureOf, originOf, projectWith, runScripts } from '../helpers/building.js';
import { assetry } from '../helpers/command.js';
import { integrityOf, release, under, writeFiles } from '../helpers/files.js';
import { failWith } from '../helpers/fs-faults.js';
import { runBundles, scriptsOf } from '../helpers/modules.js';
import { elementsOf } from '../helpers/pages.js';

const site = (files, bundles, config) =>
  projectWith({ 'package.json': { type: 'module' }, ...files }, null, { bundles, ...config });
const load = (root, options) => Site.load(join(root, 'assetry.config.json'), options);
const named = ({ manifest }, pattern) =>
  Object.keys(manifest.files).filter((file) => pattern.test(file) && !file.endsWith('.map'));
const holding = (build, text) => named(build, /./).filter((file) => build.read(file).includes(text));
const options = (name, given) => [{ name, options: given }];

const SHOP = {
  'cart.js': 'export const items = []; log.push("cart");',
  'base.js': 'import { items } from "./cart.js"; items.push(1);',
  'app.js':
    'import { items } from "./cart.js"; log.push(items.length); later.push(() => import("./chart.js"));',
  'chart.js': 'import { items } from "./cart.js"; log.push("chart " + items.length);',
};
const SHOP_BUNDLES = { base: { js: './base.js' }, app: { js: './app.js' } };

describe('a module that bundles share', () => {
  it.each([
    ['no filters', [], []],
    ['one of them minified', ['minify'], []],
    [
      'different options',
      options('typescript', { define: { A: '1' } }),
      options('minify', { target: 'es2017' }),
    ],
  ])('runs once, with %s', async (_, ofBase, ofApp) => {
    const bundles = { base: { js: './base.js', filters: ofBase }, app: { js: './app.js', filters: ofApp } };
    const build = await buildIn(site(SHOP, bundles));
    expect(await runBundles(build, 'base', 'app')).toEqual(['cart', 1, 'chart 1']);
    expect(build.warnings).toEqual([]);
  });

  it('runs once where one bundle includes the other', async () => {
    const build = await buildIn(site(SHOP, { ...SHOP_BUNDLES, app: { js: ['@base', './app.js'] } }));
    expect(await runBundles(build, 'base', 'app')).toEqual(['cart', 1, 'chart 1']);
  });

  it("leaves each bundle's own modules its own options, and warns where it would need both", async () => {
    const files = {
      'a.js': 'import "./plain.js"; import "./named.js"; log.push(NAME);',
      'b.js': 'import "./plain.js"; import "./named.js"; log.push(NAME);',
      'plain.js': 'log.push("plain");',
      'named.js': 'log.push("shared " + NAME);',
    };
    const bundle = (name) => ({
      js: `./${name}.js`,
      filters: options('typescript', { define: { NAME: `"${name}"` } }),
    });
    const build = await buildIn(site(files, { a: bundle('a'), b: bundle('b') }));
    expect(await runBundles(build, 'a', 'b')).toEqual(['plain', 'shared a', 'a', 'b']);
    expect(build.warnings).toEqual([expect.stringMatching(/named\.js: the bundles .*same options/)]);
  });

  it('waits for what the sources put before it, also with CommonJS and a top-level await', async () => {
    const files = {
      'a.js':
        'import "./first.js"; import "./old.cjs"; import "./shared.js"; import "./slow.js"; log.push("a");',
      'b.js': 'import "./slow.js"; import "./shared.js"; log.push("b");',
      'first.js': 'log.push("first");',
      'old.cjs': 'module.exports = log.push("old");',
      'shared.js': 'log.push("shared");',
      'slow.js': 'log.push("slow"); await 0;',
    };
    const build = await buildIn(site(files, { a: { js: './a.js' }, b: { js: './b.js' } }));
    expect(await runBundles(build, 'a', 'b')).toEqual(['first', 'old', 'shared', 'slow', 'a', 'b']);
    expect(await runBundles(build, 'b')).toEqual(['slow', 'shared', 'b']);
  });

  it("brings of a package's index only what the page uses", async () => {
    const files = {
      ...under('node_modules/kit', {
        'package.json': { type: 'module', sideEffects: false },
        'index.js': 'export { default as one } from "./one.js"; export * from "./more.js";',
        'more.js': 'import { two } from "./two.js"; export { two }; export * from "./three.js";',
        'one.js': 'export default () => "ONE";',
        'two.js': 'export const two = () => "TWO";',
        'three.js': 'export const three = () => "THREE";',
      }),
      'a.ts': 'import { one, type T, two as second } from "kit"; log.push(one(), second() as T);',
      'b.js': 'import { one, three } from "kit"; log.push(one(), three());',
    };
    const build = await buildIn(site(files, { a: { js: './a.ts' }, b: { js: './b.js' } }));
    expect(await runBundles(build, 'a', 'b')).toEqual(['ONE', 'TWO', 'ONE', 'THREE']);
    expect([holding(build, 'TWO'), holding(build, 'THREE')]).toEqual([
      scriptsOf(build, 'a'),
      scriptsOf(build, 'b'),
    ]);
  });

  it('takes its vendored import to the page of a bundle that does not name it', async () => {
    const files = {
      ...under('vendor', release({ type: 'module', imports: { lib: 'acme/lib/js/lib-1.0.0.js' } })),
      'node_modules/lib/index.js': 'export const n = "from npm";',
      'shared.js': 'export { n } from "lib"; log.push(1);',
      'a.js': 'import { n } from "./shared.js"; log.push(n);',
      'b.js': 'import "./shared.js"; import { n } from "lib"; log.push(n);',
      'c.js': 'import { n } from "lib"; log.push(n);',
    };
    const build = await buildIn(
      site(files, { a: { js: ['acme/lib@1', './a.js'] }, b: { js: './b.js' }, c: { js: './c.js' } }),
    );
    expect(holding(build, 'from npm')).toEqual(scriptsOf(build, 'c'));
    expect(load(build.root).page().add('b').render()).toContain('"imports":{"lib":');
    expect(load(build.root).page().add('c').render()).not.toContain('importmap');
  });

  it('is a warning where one bundle has it as a classic script', async () => {
    const files = { 'old.js': 'var old = 1;', 'app.js': 'import "./old.js";' };
    const build = (old) => buildIn(site(files, { base: { js: [old] }, app: { js: './app.js' } }));
    expect((await build('./old.js')).warnings).toEqual([expect.stringMatching(/old\.js:1:1: .*runs twice/)]);
    expect((await build({ src: './old.js', type: 'module' })).warnings).toEqual([]);
  });

  it('is told apart by the names of the bundles, also where their files get the same name', async () => {
    const files = { 'old.js': 'var old = 1;', 'app.js': 'import "./old.js";', 'cart.js': 'export {};' };
    const bundles = { магазин: { js: './app.js' }, корзина: { js: ['./old.js', './cart.js'] } };
    expect((await buildIn(site(files, bundles))).warnings).toEqual([
      expect.stringMatching(/old\.js:1:1: the bundle "корзина" .* "магазин" imports it/),
    ]);
  });

  it('is built again, with all that names it, when it changes', async () => {
    const root = site(SHOP, SHOP_BUNDLES);
    const before = await buildIn(root);
    expect((await buildIn(root)).files.filter(({ written }) => written)).toEqual([]);
    writeFiles(root, { 'cart.js': 'export const items = [0]; log.push("new");' });
    const after = await buildIn(root, { prune: true });
    expect(await runBundles(after, 'base', 'app')).toEqual(['new', 2, 'chart 2']);
    expect(readdirSync(after.outDir).filter((file) => named(before, /./).includes(file))).toEqual([]);
  });
});

describe('a page with chunks', () => {
  it('has their integrity in its import map, and then preloads those that load at once', async () => {
    const build = await buildIn(site(SHOP, SHOP_BUNDLES, { prefix: 'https://cdn.example/x' }));
    const [[shared], [lazy]] = [holding(build, '"cart"'), named(build, /^chart-/)];
    const url = (file) => `https://cdn.example/x/build/${file}`;
    const { head, footer } = load(build.root).page().add('base', 'app').toJSON();
    const tags = [...head, ...footer];
    expect(tags.map(({ attributes }) => attributes.type ?? attributes.rel)).toEqual([
      'importmap',
      'modulepreload',
      'module',
      'module',
    ]);
    expect(JSON.parse(tags[0].text).integrity).toMatchObject({
      [url(shared)]: integrityOf(build.read(shared)),
      [url(lazy)]: integrityOf(build.read(lazy)),
    });
    expect(tags[1].attributes).toMatchObject({
      href: url(shared),
      integrity: integrityOf(build.read(shared)),
    });
    expect(originOf(build, { file: shared, text: build.read(shared) }, '"cart"')).toBe('cart.js:1');
  });

  it.each([[[]], [['base']]])(
    'runs a bundle that comes after the head with %j, and reports its chunks',
    async (early) => {
      const build = await buildIn(site(SHOP, SHOP_BUNDLES));
      const errors = [];
      const page = load(build.root, { onError: (error) => errors.push(error.message) })
        .page()
        .add(...early);
      page.render('head');
      const late = elementsOf(page.add('app').render('footer'));
      expect(late.at(-1).src).toBe(`/build/${scriptsOf(build, 'app')}`);
      page.render('footer');
      expect(errors).toEqual([expect.stringMatching(/unchecked: .*\/build\/chart-/)]);
    },
  );
});

it('publishes each file after those that it loads', async () => {
  const { root, manifest } = await buildIn(site(SHOP, SHOP_BUNDLES));
  const placed = [];
  failWith('renameSync', 'EIO', (_, to) => placed.push(basename(to)) < 0);
  expect((await assetry(root, ['publish', 'out'])).status).toBe(0);
  const pairs = Object.entries(manifest.references).flatMap(([file, lists]) =>
    Object.values(lists)
      .flat()
      .map((other) => [other, file]),
  );
  expect(pairs).toHaveLength(4);
  for (const pair of pairs) expect(placed.filter((file) => pair.includes(file))).toEqual(pair);
});

describe('import()', () => {
  it('leads to a chunk that imports its importer, and each file still has the hash of its bytes', async () => {
    const files = {
      'app.js': 'import { go } from "./router.js"; later.push(go);',
      'router.js': 'export const name = String("router"); export const go = () => import("./view.js");',
      'view.js': 'import { name } from "./router.js"; log.push(name);',
    };
    const build = await buildIn(site(files, { app: { js: './app.js' } }));
    expect(await runBundles(build, 'app')).toEqual(['router']);
    for (const [file, integrity] of Object.entries(build.manifest.files))
      expect(file).toContain(Buffer.from(integrity.slice('sha384-'.length), 'base64').toString('hex', 0, 6));
    expect(load(build.root).page().add('app').render()).toContain(named(build, /^view-/)[0]);
  });

  it.each([
    ['a module', 'app.js', 'export {};', 'made'],
    ['a classic script', 'app.js', '', 'made'],
    ["a module that follows Node's rules", 'app.mjs', '', { __esModule: true, default: 'made' }],
  ])('of CommonJS gives its names to %s', async (_, name, start, made) => {
    const files = {
      'src/package.json': {},
      [`src/${name}`]: `${start} later.push(async () => {
        const [plain, compiled] = [await import("./plain.js"), await import("./compiled.js")];
        log.push(plain.size, plain.default(), compiled.default);
      });`,
      'src/plain.js': 'module.exports = Object.assign(() => "called", { size: 2 });',
      'src/compiled.js': 'exports.__esModule = true; exports.default = "made";',
    };
    const build = await buildIn(site(files, { app: { js: `./src/${name}`, filters: 'minify' } }));
    expect(await runBundles(build, 'app')).toEqual([2, 'called', made]);
  });

  it.each([
    ['a module', 'export {};', 'minify'],
    ['a classic script', '', []],
  ])('gives %s the names that "export *" takes from CommonJS', async (_, start, filters) => {
    const files = {
      'app.js': `${start} later.push(async () => {
        const { size, own, default: main } = await import("./lazy.ts");
        log.push(size, own, main);
      });`,
      'other.js': 'import { own } from "./lazy.ts"; log.push(own);',
      'lazy.ts': 'export * from "./more.js"; export const own: number = 1; export default log.push("lazy");',
      'more.js': 'export * from "./old.cjs";',
      'old.cjs': 'Object.assign(exports, { size: 2 });',
    };
    const build = await buildIn(
      site(files, { app: { js: './app.js', filters }, other: { js: './other.js' } }),
    );
    expect(await runBundles(build, 'app', 'other')).toEqual(['lazy', 1, 2, 1, 1]);
    expect(build.warnings).toEqual([]);
  });

  it('with a computed name is a warning where it would miss such names', async () => {
    const files = {
      'app.js': 'export {}; import("./views/" + name + ".js");',
      'views/home.js': 'export * from "../old.cjs";',
      'old.cjs': 'exports.size = 2;',
    };
    const { warnings } = await buildIn(site(files, { app: { js: './app.js' } }));
    expect(warnings).toEqual([expect.stringMatching(/home\.js: .*"export \*"/)]);
  });

  it("with a computed name gives its matches the bundle's filters", async () => {
    const files = {
      'app.js': 'export {}; import("./views/" + name + ".js");',
      'views/home.js': 'import "./home.css";',
      'views/home.css': 'p { color: #ff0000 }',
    };
    const build = await buildIn(site(files, { app: { js: './app.js', filters: 'minify' } }));
    expect(holding(build, 'p{color:red}')).toHaveLength(1);
  });

  it('keeps two chunks with the same code apart', async () => {
    const files = {
      'app.js': 'export {}; later.push(() => import("./a/index.js"), () => import("./b/index.js"));',
      'a/index.js': 'export {}; log.push(1);',
      'b/index.js': 'export {}; log.push(1);',
    };
    const bundles = { app: { js: './app.js', filters: 'minify' } };
    expect(
      await runBundles(await buildIn(site(files, bundles, { build: { sourceMaps: 'none' } })), 'app'),
    ).toEqual([1, 1]);
  });

  it('leaves a script classic, and a listed script that it names in its place', async () => {
    const build = await built(
      {
        'a.ts': 'type T = typeof import("./types"); var load = () => import("./b.js");',
        'b.js': 'var b = 2;',
      },
      { js: ['./a.ts', './b.js'], filters: options('minify', { target: 'es2015' }) },
    );
    expect(build.js.map(({ module }) => module)).toEqual([undefined]);
    expect(runScripts(build.js)).toMatchObject({ load: expect.any(Function), b: 2 });
    expect(build.js[0].text).toContain(`import("./${named(build, /^b-/)}")`);
    expect(build.warnings).toEqual([]);
  });
});

describe('imported stylesheets', () => {
  it("go through the bundle's filters, and reach a page once and in order", async () => {
    const files = {
      'a.js': 'import "./shared.js"; import "./own.scss";',
      'b.js': 'import "./shared.js";',
      'shared.js': 'import "./one.css"; import "./two.css";',
      'one.css': '@import "https://fonts.example/a.css"; .one { background: url(dot.png) }',
      'two.css': '.two { top: 0 }',
      'own.scss': '$top: 1px; .own { top: $top }',
      'dot.png': 'png',
    };
    const build = await buildIn(site(files, { a: { js: './a.js', filters: 'minify' }, b: { js: './b.js' } }));
    const styles = load(build.root)
      .page()
      .add('b', 'a')
      .urls('css')
      .map((url) => url.slice('/build/'.length));
    expect(styles.map((file) => build.read(file).match(/\.\w+\{/g))).toEqual([['.one{', '.two{'], ['.own{']]);
    expect(build.manifest.references[styles[0]]).toEqual({
      styles: ['https://fonts.example/a.css'],
      assets: named(build, /^dot-/),
    });
  });

  it.each(['scss', 'css'])('name the scripts that lead to a mistake in %s', async (type) => {
    const files = { 'a.js': 'import "./b.js";', 'b.js': `import "./c.${type}";`, [`c.${type}`]: 'a {' };
    expect((await failureOf(built(files, { js: './a.js' }))).message).toMatch(/c\.s?css:1:.*b\.js.*a\.js/s);
  });

  it('are not what an import without an extension means', async () => {
    const files = { 'a.js': 'import "./menu";', 'menu.css': 'p { top: 0 }' };
    expect((await failureOf(built(files, { js: './a.js' }))).message).toContain('Could not resolve "./menu"');
    const build = await built({ ...files, 'menu/index.js': 'log("menu");' }, { js: './a.js' });
    expect(build.js[0].text).toContain('log("menu")');
  });

  it('give no names', async () => {
    const error = await failureOf(
      built({ 'a.js': 'import s from "./a.module.css"; log.push(s);', 'a.module.css': '' }, { js: './a.js' }),
    );
    expect(error.message).toMatch(/a\.js:1:8: No matching export/);
  });
});

describe('a file that a script names', () => {
  it('is copied under a hashed name, from the folder of the file that names it', async () => {
    const files = {
      'a.js':
        'import one from "./one.png"; import { two } from "kit"; import "./sub/b.ts"; log.push(one, two.href);',
      'sub/b.ts': 'export {}; log.push(new URL(`./é 3.svg#bell`, import.meta.url).href as string);',
      'one.png': '1',
      'sub/é 3.svg': '3',
      'node_modules/kit/index.js':
        'export const two = new URL("two.wasm", import.meta.url);\n//# sourceMappingURL=index.js.map',
      'node_modules/kit/index.js.map': { version: 3, sources: ['src/index.ts'], names: [], mappings: 'AAAA' },
      'node_modules/kit/two.wasm': '2',
    };
    const build = await buildIn(site(files, { app: { js: './a.js', filters: 'minify' } }));
    const urls = (await runBundles(build, 'app')).map((href) => new URL(href));
    expect(urls.map(({ pathname, hash }) => build.read(pathname.split('/').at(-1)) + hash)).toEqual([
      '3#bell',
      '1',
      '2',
    ]);
    expect(build.warnings).toEqual([]);
  });

  it('is recorded as it is written where its URL starts at the root', async () => {
    const build = await built(
      { 'a.js': 'new Worker("/app/w.js"); log.push(new URL("/app/x.png", import.meta.url));' },
      { js: './a.js' },
    );
    expect(build.manifest.references[build.js[0].file]).toEqual({
      workers: ['/app/w.js'],
      assets: ['/app/x.png'],
    });
    expect(load(build.root).page().add('app').csp({ origin: 'https://a.example' })).toContain(
      'worker-src https://a.example/app/w.js',
    );
  });

  it.each([
    [undefined, [expect.stringContaining('wasm-unsafe-eval')]],
    [{ 'script-src': "'wasm-unsafe-eval'" }, []],
  ])(
    'is reported where it is WebAssembly that the policy with %j would not compile',
    async (csp, expected) => {
      const { root } = await built(
        { 'a.js': 'import url from "./a.wasm"; log.push(url);', 'a.wasm': '' },
        { js: './a.js', csp },
      );
      const errors = [];
      load(root, { onError: ({ message }) => errors.push(message) })
        .page()
        .add('app')
        .csp();
      expect(errors).toEqual(expected);
    },
  );

  it.each([
    [
      'const base = import.meta.url;\nlog(new URL("./x.png", base));',
      /a\.js:2:13: "\.\/x\.png" is not copied/,
    ],
    [
      'const at = (base) => new URL(`x.png`, base);\nlog(at(import.meta.url));',
      /a\.js:1:30: "x\.png" is not/,
    ],
    ['const { url } = import.meta;\nlog(new URL("./x.png", url));', /a\.js:2:13: /],
    ['const base = import.meta.url;\nlog(new URL(name, base));', /a\.js:1:14: .*through a variable/],
    ['log(import.meta.url, a === import.meta.url, new URL("x.png", location), new URL("api", base));', null],
  ])('is a warning only where import.meta.url reaches it through a variable: %j', async (code, message) => {
    const { warnings } = await built({ 'a.js': code, 'x.png': '' }, { js: './a.js', filters: 'minify' });
    expect(warnings).toEqual(message ? [expect.stringMatching(message)] : []);
  });

  it('is admitted by its URL where it is a worklet, or else reported', async () => {
    const files = {
      'a.js':
        'const url = new URL("./tone.js", import.meta.url); audio.addModule(url); audio.addModule("/b.js");',
      'tone.js': 'registerProcessor("tone", class {});',
    };
    const build = await built(files, { js: './a.js' });
    const errors = [];
    const pageOf = () =>
      load(build.root, { onError: ({ message }) => errors.push(message) })
        .page({ nonce: 'abcdefghijklmnopqrstuv' })
        .add('app');
    const scripts = /script-src [^;]*/.exec(pageOf().csp({ origin: 'https://a.example' }))[0].split(' ');
    expect(scripts.slice(2).sort()).toEqual([
      'https://a.example/b.js',
      `https://a.example/build/${named(build, /^tone-/)}`,
    ]);
    expect(errors).toEqual([]);
    pageOf().csp();
    expect(errors).toContainEqual(expect.stringMatching(/blocks the worklet "\/build\/tone-.*origin/));
  });

  it('keeps its globals where it is a classic worker that mentions import() in a comment', async () => {
    const files = {
      'a.js': 'new Worker(new URL("./work.js", import.meta.url));',
      'work.js': '// No import() here.\nvar ready = true;',
    };
    const build = await built(files, { js: './a.js' });
    expect(runScripts(named(build, /^work-/).map(build.read)).ready).toBe(true);
  });

  it('is refused where it is hidden', async () => {
    const error = await failureOf(
      built({ 'a.js': 'log.push(new URL("./.env", import.meta.url))', '.env': 'A=1' }, { js: './a.js' }),
    );
    expect(error.code).toBe('ERR_UNSAFE_LINK');
  });

  it('is one classic script with all its imports where it is a worker', async () => {
    const files = {
      ...SHOP,
      'base.js': 'import "./cart.js"; new Worker(new URL("./work.ts", import.meta.url));',
      'work.ts':
        'import "./cart.js"; import("./chart.js"); log.push(new URL("./dot.png", import.meta.url).pathname as string);',
      'dot.png': 'png',
    };
    const build = await buildIn(site(files, SHOP_BUNDLES));
    const [worker] = build.manifest.references[scriptsOf(build, 'base')].workers;
    const { log } = runScripts([build.read(worker)], {
      URL,
      location: { href: `https://a.example/build/${worker}` },
    });
    await expect.poll(() => log).toEqual(['cart', `/build/${named(build, /^dot-/)}`, 'chart 0']);
  });
});

describe('what cannot be followed', () => {
  it.each([
    ['export {};\nimport(name);', /a\.js:2:8: .*import\(\).*computed/],
    ['var a;\nimport("./" + name + ".js");', /a\.js:2:8: .*computed/],
    ['var a;\nimport("./gone.js");', /a\.js:2:8: "\.\/gone\.js" does not exist/],
    ['var a;\nimport("kit");', /a\.js:2:8: "kit" is neither installed/],
    ['\nlog.push(new URL(name, import.meta.url));', /a\.js:2:18: .*new URL\(\).*computed/],
    ['\nlog.push(new URL("./gone.png", import.meta.url));', /a\.js:2:18: .*gone\.png, which does not exist/],
    ['export {};\nimport("./a.js");', /a\.js:2:8: .*itself/],
    ['\nimport "lib/more.js";', /a\.js:2:8: .*not in the "imports" of acme\/lib@1/],
  ])('is a warning with its place: %j', async (code, message) => {
    const vendored = under(
      'vendor',
      release({ type: 'module', imports: { lib: 'acme/lib/js/lib-1.0.0.js' } }),
    );
    const { warnings } = await built({ 'a.js': code, ...vendored }, { js: ['acme/lib@1', './a.js'] });
    expect(warnings).toEqual([expect.stringMatching(message)]);
  });

  it("is a warning where an import has another bundler's query", async () => {
    const files = {
      'a.js': `import icon from "./icon.svg?raw";
        import "./job.js?worker&inline";
        import note from "./note.txt?raw";
        import url from "./icon.svg?v=2";
        log(icon, note, url);`,
      ...{ 'icon.svg': '<svg/>', 'job.js': 'log(1);', 'note.txt': 'note' },
    };
    expect((await built(files, { js: './a.js' })).warnings).toEqual([
      expect.stringMatching(/a\.js:1:18: "\?raw" has no effect.*type: "text"/),
      expect.stringMatching(/a\.js:2:16: "\?worker" has no effect.*new Worker/),
    ]);
  });

  it('is no warning where the address is a whole URL, or a comment says so', async () => {
    const code = 'export {}; import("https://a.example/" + name);\n\nimport(/* assetry-ignore */ name);';
    expect((await built({ 'a.js': code }, { js: './a.js' })).warnings).toEqual([]);
  });
});

it('names the importers of a module with a mistake', async () => {
  const files = {
    'a.js': 'import "./b.js";',
    'b.js': 'import "kit";',
    'node_modules/kit/index.js': 'let = = 1;',
  };
  expect((await failureOf(built(files, { js: './a.js' }))).message).toMatch(
    /kit.index\.js:1:.*b\.js.*a\.js/s,
  );
});
