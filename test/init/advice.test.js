import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { assetry } from '../helpers/command.js';
import { folderWith, ROOT, writeFiles } from '../helpers/files.js';
import { init, initIn } from './projects.js';

const printed = async (files) => (await assetry(folderWith(files), ['init'])).stdout;

describe('the install line', () => {
  const pkg = { dependencies: { assetry: '*' } };

  it.each([
    [{}, 'npm install --save-dev esbuild sass'],
    [{ 'pnpm-lock.yaml': '', 'package-lock.json': '' }, 'pnpm add --save-dev esbuild sass'],
    [{ 'pnpm-workspace.yaml': 'packages:\n  - a\n' }, 'pnpm add --save-dev -w esbuild sass'],
    [
      { 'package.json': { ...pkg, devDependencies: { bootstrap: '^5.3.9' } } },
      'npm install --save-dev esbuild sass@1',
    ],
    [{ 'yarn.lock': '' }, 'yarn add --dev esbuild sass'],
    [{ 'yarn.lock': '', 'package.json': { ...pkg, workspaces: ['a'] } }, 'yarn add --dev -W esbuild sass'],
    [
      { 'package.json': { ...pkg, workspaces: ['a'], packageManager: 'yarn@4.5.0' } },
      'yarn add --dev esbuild sass',
    ],
    [
      { 'package.json': { ...pkg, devEngines: { packageManager: { name: 'bun' } } } },
      'bun add --dev esbuild sass',
    ],
    [{ 'node_modules/sass-embedded/package.json': {}, 'b.less': '' }, 'npm install --save-dev esbuild less'],
    [
      { 'assetry.config.json': { bundles: { a: { filters: '?svg' } } } },
      'npm install --save-dev esbuild sass svgo',
    ],
  ])('for %j is %s', async (files, line) => {
    const { install } = await init({ 'package.json': pkg, 'src/a.ts': '', 'src/a.scss': '', ...files });
    expect(install).toEqual([line]);
  });

  it('names the tarball of assetry, which is not on npm', async () => {
    const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
    expect((await init()).install[0]).toBe(`npm install ./assetry-${version}.tgz`);
    expect(await printed({})).toContain(`not on npm, so copy assetry-${version}.tgz here first`);
  });

  it('is absent where nothing is missing', async () => {
    const files = {
      'package.json': { ...pkg, devDependencies: { esbuild: '*' } },
      'node_modules/a/a.scss': '',
    };
    expect((await init(files)).install).toEqual([]);
  });

  it("follows the workspace's lock file, else the package manager that runs it", async () => {
    const env = { npm_config_user_agent: 'yarn/1.22.22 npm/? node/v20.19.0' };
    const top = folderWith({ 'pnpm-lock.yaml': '', 'web/package.json': {} });
    expect((await initIn(join(top, 'web'), [], env)).install[0]).toMatch(/^pnpm add \.\/assetry-/);
    expect((await initIn(folderWith({ '.git/HEAD': '' }), [], env)).run).toEqual([
      'yarn run build',
      'yarn run check',
    ]);
  });
});

describe('the lines to paste', () => {
  it.each([
    [{ dependencies: { express: '*' }, devDependencies: { koa: '*' } }, {}, 'express'],
    [{ devDependencies: { hono: '*' } }, {}, 'hono'],
    [{ dependencies: { express: '*', fastify: '*' } }, {}, 'fastify'],
    [{ dependencies: { express: '*', fastify: '*' } }, { 'app.js': "require('express')" }, 'express'],
    [{ dependencies: null }, {}, null],
  ])('for %j and %j are for %s', async (pkg, files, framework) => {
    expect(await init({ 'package.json': pkg, ...files })).toMatchObject({ framework });
  });

  it.each([
    [{}, {}, 'const', 'require'],
    [{ type: 'module' }, {}, 'import', 'await import'],
    [{ scripts: { start: 'node web.mjs' } }, { 'web.mjs': '' }, 'import', 'await import'],
    [{}, { 'server.js': "import 'a';" }, 'import', 'await import'],
    [{ type: 'module', main: 'web.cjs' }, { 'web.cjs': '' }, 'const', 'require'],
    [{ main: 'dist/app.js' }, { 'dist/app.js': '', 'src/app.ts': '' }, 'import', 'require'],
  ])('for %j and %j start with %s, and load DevServer with %s', async (pkg, files, start, load) => {
    const { code } = await init({ 'package.json': pkg, ...files });
    expect(code.split(' ')[0]).toBe(start);
    expect(code).toContain(`=== 'development'\n  ? new (${load}('assetry/dev')`);
  });

  it.each([
    ['app.use(helmet());', 'expressPages(site, { csp: { merge: true } })'],
    ['app.use(helmet({ contentSecurityPolicy: false }));', 'expressPages(site)'],
    ['// app.use(helmet());', 'expressPages(site)'],
  ])('for an app with %s mount %s', async (line, call) => {
    const { code } = await init({
      'package.json': { dependencies: { express: '*', helmet: '*' } },
      'app.js': line,
    });
    expect(code.split('\n').at(-1)).toBe(`app.use(${call});`);
    expect(code).toContain('{ csp: { merge: true } }');
  });

  it.each([
    ['hono', 'src/index.tsx', true],
    ['hono', 'src/index.js', false],
    ['koa', 'src/index.ts', false],
  ])("for %s and %s declare the type of Hono's page: %s", async (name, entry, isDeclared) => {
    const { code } = await init({ 'package.json': { dependencies: { [name]: '*' } }, [entry]: '' });
    expect(code.includes("declare module 'hono'")).toBe(isDeclared);
  });

  it("list the project's templates", async () => {
    const files = [
      'src/views/a/b.pug',
      'src/views/c.pug',
      "it's (old)/a.njk",
      'index.html',
      'dist/a.html',
      'a.tsx',
    ];
    const { code } = await init(Object.fromEntries(files.map((name) => [name, ''])));
    expect(code).toContain(String.raw`templates: ['*.html', 'it\'s \\(old\\)/**/*.njk', 'src/views/**']`);
  });
});

describe('the first steps', () => {
  it.each([
    [{ pug: '*' }, {}, "= page.render('head')"],
    [{ pug: '*' }, { 'views/a.ejs': '' }, "<%= page.render('head') %>"],
    [{ nunjucks: '*' }, { 'views/a.html': '' }, "{{ page.render('head') }}"],
    [{}, { 'views/a.hbs': '' }, '{{page.render "head"}}'],
    [{}, {}, "page.render('head')"],
  ])('for %j and %j have %s', async (engines, files, line) => {
    const text = await printed({ 'package.json': { dependencies: { express: '*', ...engines } }, ...files });
    expect(text).toContain(`\n  ${line}\n`);
  });

  it("give a bundle that builds the project's stylesheet, and end once the config has one", async () => {
    const folder = folderWith({ 'css/main.css': 'a { top: 0 }', 'css/other.css': '' });
    const { stdout } = await assetry(folder, ['init']);
    const bundles = JSON.parse(`{${/^ {2}"site".*/m.exec(stdout)[0]}}`);
    expect(bundles.site.css).toEqual(['./css/main.css']);
    writeFiles(folder, { 'assetry.config.json': { bundles } });
    expect(await assetry(folder, ['build', '--debug'])).toMatchObject({ status: 0 });
    expect((await assetry(folder, ['init'])).stdout).not.toContain('"bundles"');
  });
});

describe('tags for CDNs', () => {
  const [JSDELIVR, CDNJS] = ['https://cdn.jsdelivr.net', 'https://cdnjs.cloudflare.com/ajax/libs'];
  const script = (url) => `<script src="${url}"></script>\n`;
  const argsOf = ({ command }) => command?.replace(/^npx assetry add (.*) --save$/, '$1') ?? null;
  const found = async (files) => (await init(files)).cdn.map(argsOf);

  it.each([
    [`${JSDELIVR}/npm/bootstrap@5.3.3/dist/js/bootstrap.bundle.min.js`, 'bootstrap@5.3.3'],
    ['//cdn.jsdelivr.net/npm/chart.js', 'chart.js'],
    ['http://FASTLY.jsdelivr.net/npm/@popperjs/core@2?v=1#a', '@popperjs/core@2'],
    [`${JSDELIVR}/npm/@hotwired/turbo@8.0.0-beta.2/+esm`, '@hotwired/turbo@8.0.0-beta.2 --module'],
    [`${JSDELIVR}/npm/kit@1/lib/tabs.js/+esm`, 'kit@1 --module --include lib/tabs.js'],
    [`${JSDELIVR}/npm/preact/hooks/+esm`, 'preact --module'],
    [`${JSDELIVR}/npm/alpinejs@3.x.x/dist/cdn.min.js`, 'alpinejs@3.x.x --file "dist/cdn{,.min}.js"'],
    [`${JSDELIVR}/npm/icons@1/svg/bell.svg`, 'icons@1 --include svg/bell.svg'],
    [`${JSDELIVR}/combine/npm/jquery@3,npm/trix@latest/dist/trix.umd.js`, 'jquery@3', 'trix@latest'],
    [`${JSDELIVR}/gh/twbs/bootstrap@v5.3.3/dist/js/bootstrap.js`, 'bootstrap@5.3.3'],
    [`${JSDELIVR}/gh/someone/jquery@1/a.js`, null],
    [`${JSDELIVR}/wp/plugins/a/tags/1/a.js`, null],
    [`${JSDELIVR}/jquery/3.2.1/jquery.min.js`, 'jquery@3.2.1'],
    ['https://esm.run/d3@7', 'd3@7 --module'],
    ['https://unpkg.com/htmx.org@2.0.4/dist/htmx.min.js', 'htmx.org@2.0.4'],
    ['https://unpkg.com/lit@%5E3.1?module', '"lit@^3.1" --module'],
    ['https://unpkg.com/%40acme/tabs/dist/l10n/de.min.js', '@acme/tabs --file dist/l10n/de.min.js'],
    [`${CDNJS}/lodash.js/4.17.21/lodash.min.js`, 'lodash@4.17.21'],
    [`${CDNJS}/twitter-bootstrap/4.6.2/js/bootstrap.min.js`, 'bootstrap@4.6.2'],
    [`${CDNJS}/Chart.js/4.4.1/chart.umd.js`, 'chart.js@4.4.1'],
    [`${CDNJS}/three.js/r128/three.min.js`, 'three@0.128'],
    [`${CDNJS}/font-awesome/4.7.0/css/font-awesome.min.css`, 'font-awesome@4.7.0'],
    [
      `${CDNJS}/font-awesome/6.5.1/css/all.min.css`,
      '@fortawesome/fontawesome-free@6.5.1 --file "**/css/all{,.min}.css"',
    ],
  ])('replaces %s', async (url, ...args) => {
    expect(await found({ 'views/a.html': script(url) })).toEqual(args);
  });

  it('finds them in each language, with their lines', async () => {
    const url = (name) => `https://unpkg.com/${name}`;
    const { cdn } = await init({
      'a.pug': `//- script(src='${url('no')}')\r\na(href='${url('no')}')\r\nscript(type='module' src='${url('pug')}')`,
      'b.ejs': `<%# ${script(url('no'))} %><link rel=stylesheet href=${url('ejs')}>`,
      'c.njk': `{# ${script(url('no'))} #}{{ page.script('${url('njk')}') }}`,
      'd.hbs': Buffer.from(`\uFEFF{{!-- ${script(url('no'))} --}}<SCRIPT\nSRC = '${url('hbs')}'>`, 'utf16le'),
      'e.tsx': `<>{/* ${script(url('no'))} */}<script src={"${url('tsx')}"} /></>`,
      'f.html': `<!-- ${script(url('no'))} --><script type="importmap">{ "imports": { "map": "${url('map')}" } }</script>`,
      'g.twig': `<style>@import url(${url('twig')});</style><script type="module">import a from '${url('esm')}'</script>`,
      'h.liquid': `<link rel="preconnect" href="https://unpkg.com/"><a href="${url('no')}">${url('no')}</a>
        &lt;script src="${url('no')}"&gt; ${script('https://unpkg.com.example/no')} ${script('/unpkg.com/no')}`,
    });
    expect(cdn.map((one) => `${one.tags[0].file}:${one.tags[0].line} ${argsOf(one)}`)).toEqual([
      'a.pug:3 pug --module',
      'b.ejs:2 ejs',
      'c.njk:2 njk',
      'd.hbs:3 hbs',
      'e.tsx:2 tsx',
      'f.html:2 map --module',
      'g.twig:1 twig',
      'g.twig:1 esm --module',
    ]);
  });

  it('gives one command for the files of a release', async () => {
    const tags = ['@4/dist/flatpickr.js', '@4/dist/l10n/de.js', '@3'].map((end) =>
      script(`//unpkg.com/flatpickr${end}`),
    );
    expect(await found({ 'a.html': tags.join(''), 'b.html': tags[0] })).toEqual([
      'flatpickr@4 --file dist/flatpickr.js --file dist/l10n/de.js',
      'flatpickr@3',
    ]);
  });

  it('keeps the main file on the page, where another tag needs --file', async () => {
    const folder = folderWith({
      'a.html': script('//unpkg.com/kit') + script('//unpkg.com/kit/ext/ws.js'),
      'kit/package.json': { name: 'kit', version: '1.0.0', license: 'MIT', unpkg: 'main.js' },
      'kit/main.js': 'var Kit = {};',
      'kit/ext/ws.js': 'Kit.ws = 1;',
    });
    const { cdn, read } = await initIn(folder);
    for (const line of cdn[0].command.split(' && '))
      await assetry(folder, line.replace('npx assetry add kit', 'add ./kit').split(' '));
    expect(JSON.parse(read('assetry.config.json')).bundles).toEqual({
      kit: { js: ['npm/kit@1', 'npm/kit/ws@1'] },
    });
  });

  it.each([
    [script('//unpkg.com/a@{{ versions["a"] }}/dist/a.js'), 'a', /the version/],
    [script('//unpkg.com/a@<%= version %>'), 'a', /the version/],
    ["script(src='//unpkg.com/a@' + version)", 'a', /the version/],
    ['script(src="//unpkg.com/a@1/l10n/#{lang}.js")', 'a@1', /the file/],
    [script('//unpkg.com/{{ name }}@1'), null, /no package/],
    [script(`${CDNJS}/Rare.js/1.0.0/rare.js`), 'rare.js@1.0.0', /same library/],
  ])('says what to check for %s', async (tag, args, note) => {
    const { cdn } = await init({ 'a.njk': tag });
    expect(cdn.map((one) => [argsOf(one), ...one.notes])).toEqual([[args, expect.stringMatching(note)]]);
  });

  it('looks in no packages, output or ignored files', async () => {
    const folders = [
      'node_modules/a',
      'views/node_modules',
      'dist',
      'web/build',
      'made',
      'libs/a',
      '.next',
      'tmp',
      'web/gen',
    ];
    const files = Object.fromEntries(folders.map((name) => [`${name}/a.html`, script('//unpkg.com/no')]));
    const commands = await found({
      ...files,
      'assetry.config.json': { base: 'libs', build: { outDir: 'made' } },
      '.gitignore': 'tmp/',
      'web/.gitignore': '/gen',
      'views/loop': { link: '..' },
      'views/build/status.html': script('//unpkg.com/yes'),
    });
    expect(commands).toEqual(['yes']);
  });

  it('keeps the text of a template as text, in a shell and on a terminal', async () => {
    const ends = [
      'a;echo%20no',
      'a@1;echo%20no',
      'a@%3E=1%20||%202',
      '--force',
      '.%2Fa',
      'a/--force.js',
      'b/%27$(echo%20no%29.js',
      'c/\x1b[2J.js',
      'd@file:..',
    ];
    const folder = folderWith({
      'a\necho no\n.html': ends.map((end) => script(`//unpkg.com/${end}`)).join(''),
    });
    const { stdout } = await assetry(folder, ['init'], { env: { npm_config_user_agent: undefined } });
    expect(stdout).not.toContain('\x1b');
    const block = /^Replace the tags.*?\n(.*)^To develop/ms.exec(stdout)[1];
    const ran = execFileSync('sh', ['-c', `npx() { printf '[%s]' "$@"; echo; }\n${block}`], {
      cwd: folder,
      encoding: 'utf8',
    });
    expect(ran.trim().split('\n')).toEqual(
      ['a', 'a@>=1 || 2', 'b', 'c', 'd'].map((spec) => `[assetry][add][${spec}][--save]`),
    );
  });
});
